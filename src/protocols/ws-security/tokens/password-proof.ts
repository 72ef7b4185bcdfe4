// What the UsernameToken profile adds to a plain password, and WCF does not have: a nonce, a time and a digest.
import { qualifiedUserName } from '../../../authentication/http/authorization.js';
import type { ClientSecurityOptions, PasswordType, SecurityDetails } from '../../../channel/security-settings.js';
import { newElementId, PASSWORD_TEXT, USER_NAME_PROFILE, userNameTokenXml } from '../header.js';
import { BASE64_BINARY } from '../names.js';
import { nodeCrypto } from '../xml/keys.js';
import type { Token } from './token.js';

const NONCE_BYTES = 16;

/** What a binding's user name tokens hold. */
export interface PasswordForm {
  readonly type: PasswordType;
  /** The Type of the Password element. */
  readonly typeUri: string;
  readonly hasNonce: boolean;
  readonly hasCreated: boolean;
}

/** Fills in the defaults. */
export function passwordFormOf({
  passwordType: type = 'text',
  includeNonce,
  includeCreated,
}: SecurityDetails): PasswordForm {
  const hasNonce = includeNonce ?? type !== 'text';
  const typeUri = type === 'text' ? PASSWORD_TEXT : `${USER_NAME_PROFILE}PasswordDigest`;
  return { type, typeUri, hasNonce, hasCreated: includeCreated ?? hasNonce };
}

/** Whether each token differs from the last. If not, `userNameToken` is all that a client needs. */
export function hasFreshTokens(security: SecurityDetails): boolean {
  const { hasNonce, hasCreated } = passwordFormOf(security);
  return hasNonce || hasCreated;
}

/** The text of a PasswordDigest. */
export function passwordDigestOf(type: PasswordType, nonce: Uint8Array, created: string, password: string): string {
  const sha1 = () => nodeCrypto().createHash('sha1');
  const secret = type === 'digestOfSha1' ? sha1().update(password).digest() : password;
  return sha1().update(nonce).update(created).update(secret).digest('base64');
}

/** A token for one message. */
export function freshUserNameToken(form: PasswordForm, { credentials = {} }: ClientSecurityOptions): Token {
  const { password = '' } = credentials;
  const nonce = nodeCrypto().randomBytes(NONCE_BYTES);
  const created = new Date().toISOString();
  const text = form.type === 'text' ? password : passwordDigestOf(form.type, nonce, created, password);
  const rest =
    (form.hasNonce ? `<o:Nonce EncodingType="${BASE64_BINARY}">${nonce.toString('base64')}</o:Nonce>` : '') +
    (form.hasCreated ? `<u:Created>${created}</u:Created>` : '');
  const id = newElementId();
  return { id, xml: userNameTokenXml(id, qualifiedUserName(credentials), text, form.typeUri, rest) };
}
