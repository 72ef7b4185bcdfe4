import {
  transportSecurityOf,
  type BindingSecurity,
  type ClientCredentialType,
  type SecurityDetails,
  type SecurityMode,
} from '../channel/security-settings.js';
import { refuseUnknownOptions, ServiceModelError } from '../errors.js';
import { misconfigured } from './errors.js';

/** The `security` option of a binding. A mode alone stands for that mode with the binding's default credential. */
export type SecurityOption =
  SecurityMode | (SecurityDetails & { readonly mode: SecurityMode; readonly clientCredential?: ClientCredentialType });

/** Which security a kind of binding has. */
export interface SecurityRules {
  /** Whether the option must be given, because .NET's default for the binding is a secured mode. */
  readonly required: boolean;
  /** The credentials of each mode that the binding has. The first is the default. `none` needs no entry. */
  readonly credentials: Partial<Record<SecurityMode, readonly ClientCredentialType[]>>;
  /** Needed if a mode has credentials in the message. */
  readonly messages?: MessageSecurityRules;
}

/** What the protocol that secures messages adds to the `security` option. */
export interface MessageSecurityRules {
  readonly details: Details;
  /** Fills in its defaults, and throws if the details do not go together. `owner` begins the error's message. */
  complete(owner: string, security: BindingSecurity): BindingSecurity;
}

type Details = { readonly [Name in keyof SecurityDetails]?: Detail };

interface Detail {
  /** It is for these credentials of a transport, and for any credential in these modes. */
  readonly belongsTo?: readonly ClientCredentialType[];
  readonly modes?: readonly SecurityMode[];
  readonly takes: 'boolean' | 'duration' | 'text' | 'object' | readonly string[];
  /** It takes a list of those words. */
  readonly isList?: boolean;
}

const AUTHENTICATION_DETAILS: Details = {
  protectionLevel: { belongsTo: ['windows', 'ntlm'], modes: ['message'], takes: ['none', 'sign', 'encryptAndSign'] },
  extendedProtection: {
    belongsTo: ['windows', 'ntlm'],
    modes: ['transportWithMessageCredential'],
    takes: ['never', 'whenSupported', 'always'],
  },
  realm: { belongsTo: ['basic', 'digest', 'bearer'], takes: 'text' },
};

/** What WCF has and we do not, by the lower-case word that a user would write for it. */
const unsupported = new Map([
  ['both', 'The mode Both, which only MSMQ has,'],
  ['reliablesession', 'A reliable session (WS-ReliableMessaging)'],
  ['transactionflow', 'Transaction flow'],
]);

/** Checks the `security` option of a binding, and fills in its defaults. */
export function resolveSecurity(
  bindingName: string,
  option: SecurityOption | undefined,
  rules: SecurityRules,
): BindingSecurity {
  const modes = [...new Set(['none', ...Object.keys(rules.credentials)])];
  if (option === undefined && rules.required) {
    throw misconfigured(
      `${bindingName} needs the option "security", since .NET secures this binding by default. Give ` +
        `{ mode, clientCredential } as the service has them (modes: ${modes.join(', ')}), or 'none' for no security.`,
    );
  }
  const given =
    typeof option === 'string' ? { mode: option } : option === undefined ? { mode: 'none' as const } : option;
  const owner = `The security of ${bindingName}`;
  if (typeof given === 'object' && given !== null) {
    for (const word of [given.mode, given.clientCredential, ...Object.keys(given)])
      refuseUnsupported(bindingName, word);
  }
  const details = { ...AUTHENTICATION_DETAILS, ...rules.messages?.details };
  refuseUnknownOptions(owner, given, ['mode', 'clientCredential', ...Object.keys(details)]);

  const { mode, clientCredential: chosen, ...rest } = given;
  if (!modes.includes(mode)) {
    throw misconfigured(`${bindingName} has no security mode "${String(mode)}". It has: ${modes.join(', ')}.`);
  }
  const credentials = mode === 'none' ? (['none'] as const) : (rules.credentials[mode] ?? []);
  const clientCredential = chosen ?? credentials[0] ?? 'none';
  if (!(credentials as readonly string[]).includes(clientCredential)) {
    throw misconfigured(
      `${bindingName} does not support clientCredential "${String(clientCredential)}" in mode "${mode}". ` +
        `It takes: ${credentials.join(', ')}.`,
    );
  }
  const entries = Object.entries(rest).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    checkDetail(owner, name, details[name as keyof Details]!, value, { mode, clientCredential });
  }

  const security: BindingSecurity = { mode, clientCredential, ...Object.fromEntries(entries) };
  return Object.freeze(rules.messages?.complete(owner, security) ?? security);
}

function refuseUnsupported(bindingName: string, word: unknown): void {
  const feature = typeof word === 'string' ? unsupported.get(word.toLowerCase()) : undefined;
  if (feature === undefined) return;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    `${feature} is not supported (${bindingName}, "${String(word)}"). The service needs an endpoint without it, ` +
      `such as one in mode "transport" or "transportWithMessageCredential".`,
  );
}

function checkDetail(
  owner: string,
  name: string,
  { belongsTo, modes, takes, isList }: Detail,
  value: unknown,
  security: BindingSecurity,
): void {
  const { mode, clientCredential } = security;
  if (!modes?.includes(mode) && !belongsTo?.includes(transportSecurityOf(security).clientCredential)) {
    const uses = [
      belongsTo && `clientCredential ${belongsTo.join(' or ')} on a transport`,
      modes && `the mode ${modes.join(' or ')}`,
    ];
    throw misconfigured(
      `${owner}: "${name}" is for ${uses.filter(Boolean).join(', or ')}, not "${clientCredential}" in mode "${mode}".`,
    );
  }
  // Its owner looks inside.
  if (takes === 'object') return;
  const [fits, expected] =
    takes === 'boolean'
      ? [typeof value === 'boolean', 'true or false']
      : takes === 'duration'
        ? [typeof value === 'number' && value >= 0, 'a number of milliseconds']
        : takes === 'text'
          ? [typeof value === 'string' && /^[ -~]*$/.test(value), 'printable ASCII text']
          : [
              (isList ? Array.isArray(value) : !Array.isArray(value)) &&
                [value].flat().every((word) => takes.includes(word as string)),
              `${isList ? 'a list' : 'one'} of ${takes.join(', ')}`,
            ];
  if (!fits) throw misconfigured(`${owner}: "${name}" must be ${expected}, not ${String(value)}.`);
}
