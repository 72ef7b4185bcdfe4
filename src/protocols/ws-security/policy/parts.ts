// What a policy has signed and encrypted in each message, as the settings of a whole binding.
import type { ImportContext, ProtectedParts } from '../../../channel/policy.js';
import {
  hasUserName,
  type BindingSecurity,
  type ProtectionLevel,
  type SignedPartName,
} from '../../../channel/security-settings.js';
import { groupBy } from '../../../group-by.js';
import type { AssertionReader } from '../../../message/policy-assertions.js';
import type { XmlElement } from '../../../xml/tree.js';
import { SECURITY_POLICY } from './names.js';

const LEVELS: readonly ProtectionLevel[] = ['none', 'sign', 'encryptAndSign'];

const highest = (levels: readonly ProtectionLevel[]): ProtectionLevel =>
  LEVELS.findLast((level) => levels.includes(level)) ?? 'none';

/** Takes the lists of parts. .NET writes them for every mode, but only Message security has to heed them. */
export function readProtectedParts(assertions: AssertionReader): ProtectedParts {
  const signed = assertions.takeAll(SECURITY_POLICY, 'SignedParts');
  const encrypted = assertions.takeAll(SECURITY_POLICY, 'EncryptedParts');
  // An empty list stands for all that it could hold.
  const have = (lists: XmlElement[], part: string): boolean =>
    lists.some((list) => list.elements().length === 0 || list.element(part) !== undefined);
  return {
    level: have(encrypted, 'Body') ? 'encryptAndSign' : have(signed, 'Body') ? 'sign' : 'none',
    signsHeaders: have(signed, 'Header'),
  };
}

/** The `signedParts` of a binding that signs all that its messages have, but for these. Absent if that is the default. */
export function signedPartsOf(
  security: BindingSecurity,
  { headers = true, userName = true, token = false }: Partial<Record<SignedPartName, boolean>>,
): SignedPartName[] | undefined {
  if (headers && userName && !token) return undefined;
  const signs = {
    body: security.protectionLevel !== 'none',
    timestamp: security.includeTimestamp !== false,
    headers,
    userName: userName && hasUserName(security),
    token,
  };
  return (Object.keys(signs) as SignedPartName[]).filter((part) => signs[part]);
}

/** What protects every message at least as it asks. `shared` is what the endpoint asks of them all. */
export function protectionOf(
  shared: ProtectedParts,
  context: ImportContext,
): ProtectedParts & Pick<BindingSecurity, 'replyProtectionLevels'> {
  const messages = context.messages().map((each) => ({
    ...each,
    level: highest([shared.level, each.parts?.level ?? 'none']),
    signsHeaders: shared.signsHeaders || each.parts?.signsHeaders,
  }));
  const protectionLevel = highest([shared.level, ...messages.map(({ level }) => level)]);
  if (messages.some(({ level }) => level === 'none'))
    context.notify('The policy leaves a body unsigned, so anybody on the way can change it.');

  const signsHeaders = messages.some((each) => each.signsHeaders) || !messages.some((each) => each.hasHeaders);

  const fromService = messages.filter(({ isFromService }) => isFromService);
  const byAction = [...groupBy(fromService, ({ action }) => action)].flatMap(([action, all]) => {
    const level = highest(all.map((each) => each.level));
    return action && signsHeaders && level !== protectionLevel ? [[action, level] as const] : [];
  });
  const demanded = new Map<string | undefined, ProtectionLevel>(byAction);
  const lower = fromService.filter(({ action, level }) => level !== (demanded.get(action) ?? protectionLevel));
  if (lower.length > 0) {
    const names = [...new Set(lower.map(({ operation }) => operation))];
    context.notify(
      `The policy protects what the service sends for ${names.join(', ')} less than other messages. The binding asks ` +
        `"${protectionLevel}" of all. For these, use a binding with a lower "protectionLevel".`,
    );
  }
  const replyProtectionLevels = byAction.length > 0 ? Object.fromEntries(byAction) : undefined;
  return { level: protectionLevel, signsHeaders, replyProtectionLevels };
}
