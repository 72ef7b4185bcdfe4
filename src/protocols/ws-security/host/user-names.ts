// Checks UsernameTokens: a password by the host's `authenticate`, and a digest by its `passwordOf`.
import { askHook, authenticatePassword, HookFailure, secretsEqual } from '../../../authentication/callers.js';
import { securityFailed } from '../../../authentication/errors.js';
import type {
  AuthenticationContext,
  HostSecurityOptions,
  Identity,
  SecurityDetails,
} from '../../../channel/security-settings.js';
import type { XmlElement } from '../../../xml/index.js';
import { checkTimestamp, onlyChild, PASSWORD_TEXT } from '../header.js';
import { invalidSecurity, securityFault, WSSE, WSU } from '../names.js';
import { DEFAULT_MAX_CACHED_NONCES, ReplayCache } from '../protection/replay-cache.js';
import { passwordDigestOf, passwordFormOf, type PasswordForm } from '../tokens/password-proof.js';
import type { Token, TokenAuthenticator } from '../tokens/token.js';
import { digestOf } from '../xml/keys.js';
import { base64In } from '../xml/signature.js';

interface UserNameToken extends Token {
  readonly userName: string;
  /** Or its digest. */
  readonly password: string;
  /** These two are read only if the binding asks for them. */
  readonly nonce: Uint8Array | undefined;
  readonly created: { readonly text: string; readonly time: number } | undefined;
}

/** A hook that takes longer than `timeoutMs` refuses its caller. */
export function userNameAuthenticator(
  options: HostSecurityOptions,
  timeoutMs: number | undefined,
  security: SecurityDetails = {},
): TokenAuthenticator<UserNameToken> {
  const form = passwordFormOf(security);
  const { maxCachedNonces = DEFAULT_MAX_CACHED_NONCES } = options;
  const seen = form.hasNonce && security.detectReplays !== false && new ReplayCache(maxCachedNonces, security);

  async function checkDigest(token: UserNameToken, context: AuthenticationContext): Promise<Identity> {
    const name = token.userName;
    const backslash = name.indexOf('\\');
    const account = { userName: name.slice(backslash + 1), domain: name.slice(0, Math.max(backslash, 0)) };
    const password = await askHook('passwordOf', () => options.passwordOf?.(account, context), timeoutMs);
    if (password && typeof password !== 'string')
      throw new HookFailure('passwordOf', 'must give a PasswordDigest the password as text');
    // An unknown caller takes as long as a known one.
    const expected = passwordDigestOf(form.type, token.nonce!, token.created!.text, password || '');
    const isRight = secretsEqual(token.password.trim(), expected);
    if (!password) throw securityFailed(`The host's "passwordOf" refused the caller.`);
    if (!isRight) throw securityFailed('The PasswordDigest is that of a wrong password.');
    return { name, authenticationType: 'userName' };
  }

  return {
    description: 'a UsernameToken with a Username and a Password',
    read: (element) =>
      element.localName === 'UsernameToken' && element.namespace === WSSE
        ? readUserNameToken(element, form, security)
        : undefined,
    async identify(token, context) {
      const { userName, password, nonce, created } = token;
      const identity = await (form.type === 'text'
        ? authenticatePassword(options, { userName, password }, 'userName', timeoutMs, context)
        : checkDigest(token, context));
      // Only now, so that a stranger cannot fill the cache.
      if (seen) seen.admit({ signatureValues: [digestOf('sha1', nonce!)], createdAt: created?.time ?? Date.now() });
      return identity;
    },
  };
}

function readUserNameToken(token: XmlElement, form: PasswordForm, security: SecurityDetails): UserNameToken {
  const userName = onlyChild(token, 'Username', WSSE)?.text;
  const password = onlyChild(token, 'Password', WSSE);
  if (!userName || password === undefined) {
    throw invalidSecurity('The Security header needs a UsernameToken with a Username and a Password.');
  }
  if ((password.attribute('Type') ?? PASSWORD_TEXT) !== form.typeUri) {
    const wanted = form.type === 'text' ? 'PasswordText, not a digest' : 'PasswordDigest';
    throw securityFault('UnsupportedSecurityToken', `This endpoint's "passwordType" takes only a ${wanted}.`);
  }
  const required = (name: string, namespace: string): XmlElement => {
    const element = onlyChild(token, name, namespace);
    if (!element?.text.trim()) throw invalidSecurity(`The UsernameToken needs a ${name}.`);
    return element;
  };
  return {
    userName,
    password: password.text,
    nonce: form.hasNonce ? base64In(required('Nonce', WSSE)) : undefined,
    created: form.hasCreated
      ? { text: required('Created', WSU).text.trim(), time: checkTimestamp(token, security) }
      : undefined,
  };
}
