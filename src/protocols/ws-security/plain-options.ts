// Checks the options for services other than WCF's: the form of a password, and the parts that are signed.
import { exposesCredentials } from '../../authentication/channel-security.js';
import { misconfigured } from '../../authentication/errors.js';
import type { BindingSettings } from '../../channel/binding-settings.js';
import type { OptionsCheck } from '../../channel/option-owner.js';
import { hasUserName, sendsUserNameInClear, type BindingSecurity } from '../../channel/security-settings.js';
import { passwordFormOf } from './tokens/password-proof.js';

/** Throws if one of them would be ignored, or if together they leave nothing signed. */
export function checkPlainOptions({ name, security, encoding }: BindingSettings): void {
  const problem = userNameProblem(security) ?? signingProblem(security, encoding.version.addressing !== 'none');
  if (problem) throw misconfigured(`The security of ${name}: ${problem}`);
}

/** Throws if a user name that the message does not encrypt would travel without TLS, unless that is the user's choice. */
export function checkUserNameIsHidden({ security, address }: OptionsCheck): void {
  if (!sendsUserNameInClear(security) || security.allowInsecureTransport) return;
  if (!exposesCredentials(security, address)) return;
  throw misconfigured(
    `The password would travel unencrypted to ${address}, since the message is only signed. Use an https address, ` +
      `or set "allowInsecureTransport: true" in the binding's security.`,
  );
}

function userNameProblem(security: BindingSecurity): string | undefined {
  if (security.supportingCredential && security.clientCredential !== 'certificate')
    return '"supportingCredential" goes with the clientCredential "certificate".';
  if (security.mode === 'message' && security.allowInsecureTransport && !sendsUserNameInClear(security))
    return '"allowInsecureTransport" is for a password that the message does not encrypt, and this one has none.';
  const given = (['passwordType', 'includeNonce', 'includeCreated'] as const).find((key) => key in security);
  if (given && !hasUserName(security)) return `"${given}" is for a user name, and this binding sends none.`;
  const { type, hasNonce, hasCreated } = passwordFormOf(security);
  if (type !== 'text' && !(hasNonce && hasCreated))
    return 'anybody could replay a digest without its nonce and time, so "includeNonce" and "includeCreated" cannot be false.';
  return undefined;
}

function signingProblem(security: BindingSecurity, hasAddressing: boolean): string | undefined {
  const { mode, signedParts, protectionLevel = 'encryptAndSign', keyReference = 'binarySecurityToken' } = security;
  if (security.keyReference && security.clientCredential !== 'certificate')
    return '"keyReference" is for the clientCredential "certificate".';
  if (mode !== 'message') return undefined;
  const { replyProtectionLevels: levels } = security;
  if (levels !== undefined) {
    const isLevel = (level: unknown): boolean => ['none', 'sign', 'encryptAndSign'].includes(level as string);
    if (typeof levels !== 'object' || !levels || Array.isArray(levels) || !Object.values(levels).every(isLevel))
      return '"replyProtectionLevels" must give each action one of none, sign, encryptAndSign.';
    // Otherwise anybody on the way could choose the level.
    if (!hasAddressing || signedParts?.includes('headers') === false)
      return '"replyProtectionLevels" goes by the Action header, so it needs WS-Addressing with signed headers.';
  }
  const hasTimestamp = security.includeTimestamp !== false;
  const lacking = {
    body: protectionLevel === 'none' && `"protectionLevel" is 'none'`,
    timestamp: !hasTimestamp && '"includeTimestamp" is false',
    headers: false,
    token:
      security.asymmetric && keyReference !== 'binarySecurityToken' && `"keyReference" sends no BinarySecurityToken`,
    userName: !hasUserName(security) && 'the binding sends none',
  };
  const unsignable = signedParts?.find((part) => lacking[part]);
  if (unsignable) return `"signedParts" has '${unsignable}', but ${lacking[unsignable]}.`;
  const isPresent = { body: protectionLevel !== 'none', timestamp: hasTimestamp, headers: hasAddressing };
  const signsSome = (['body', 'timestamp', 'headers'] as const).some(
    (part) => isPresent[part] && (signedParts?.includes(part) ?? true),
  );
  if (signsSome || protectionLevel === 'encryptAndSign') return undefined;
  return 'nothing of the message would be signed. "signedParts" and "protectionLevel" must leave its body, its timestamp or its addressing headers.';
}
