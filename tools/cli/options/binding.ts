// The binding for an address: the metadata's or the scheme's, with whatever the flags change.
import { InvalidArgumentError, type Command } from 'commander';
import type { Binding } from '../../../src/channel/binding.js';
import type {
  BindingSecurity,
  ClientCredentialType,
  SecurityDetails,
  SecurityMode,
} from '../../../src/channel/security-settings.js';
import type { Compression, TransferMode } from '../../../src/channel/settings.js';
import { SOAP11, SOAP12_ADDRESSING10 } from '../../../src/message/version.js';
import { exposesCredentials } from '../../../src/authentication/channel-security.js';
import type { EncodingName } from '../../../src/packet/encoding.js';
import { chooseBinding, createBinding, defined } from '../../bindings/choice.js';
import { NO_SECURITY, type BindingPlan, type TransportName } from '../../bindings/plan.js';
import { shownAddress } from '../../reports.js';
import { notice, usageError } from '../output.js';
import type { CredentialFlags } from './credentials.js';
import { oneOf, positive } from './parsers.js';

const MODES = ['none', 'transport', 'message', 'transportWithMessageCredential', 'transportCredentialOnly'] as const;
const CREDENTIALS = ['windows', 'ntlm', 'digest', 'basic', 'bearer', 'certificate', 'userName'] as const;

const KINDS = {
  basicHttp: { transport: 'http', encoding: 'text', ...SOAP11 },
  wsHttp: { transport: 'http', encoding: 'text', ...SOAP12_ADDRESSING10 },
  soap12: { transport: 'http', encoding: 'text', envelope: 'soap12', addressing: 'none' },
  netTcp: { transport: 'tcp', encoding: 'binary', ...SOAP12_ADDRESSING10 },
  webSocket: { transport: 'websocket', encoding: 'binary', ...SOAP12_ADDRESSING10 },
} as const;

const KIND_OF_SCHEME = new Map<string, keyof typeof KINDS>([
  ['http:', 'basicHttp'],
  ['https:', 'basicHttp'],
  ['net.tcp:', 'netTcp'],
  ['ws:', 'webSocket'],
  ['wss:', 'webSocket'],
]);

/** The values of the options that `addBindingOptions` adds. */
export interface BindingFlags extends CredentialFlags {
  readonly security?: SecurityMode | ClientCredentialType;
  readonly clientCredential?: ClientCredentialType;
  readonly securityContext?: boolean;
  readonly securitySetting?: SecurityDetails;
  readonly binding?: keyof typeof KINDS;
  readonly encoding?: EncodingName;
  readonly transferMode?: TransferMode;
  readonly compression?: Compression;
  readonly maxMessageBytes?: number;
  readonly timeout?: number;
}

/** Adds the options. */
export function addBindingOptions(command: Command): Command {
  const words = (list: readonly string[]): [string, (text: string) => string] => [list.join(', '), oneOf(list)];
  return command
    .optionsGroup("Binding (these outrank the metadata's):")
    .option(
      '--security <mode>',
      `none, transport (TLS), message, or a credential: ${CREDENTIALS.join(', ')}; WCF's mode names work too`,
      oneOf([...MODES, ...CREDENTIALS]),
    )
    .option(
      '--client-credential <type>',
      'the credential, beside a mode',
      oneOf(['none', ...CREDENTIALS, 'issuedToken']),
    )
    .option('--no-security-context', 'log on in every message, without WS-SecureConversation')
    .option(
      '--security-setting <name=value>',
      "one of the binding's security settings, such as negotiateServiceCredential=false (repeatable)",
      addSetting,
    )
    .option('--binding <kind>', ...words(Object.keys(KINDS)))
    .option('--encoding <name>', ...words(['text', 'binary', 'mtom', 'protobuf']))
    .option('--transfer-mode <mode>', ...words(['buffered', 'streamed', 'streamedRequest', 'streamedResponse']))
    .option('--compression <format>', ...words(['none', 'gzip', 'deflate']))
    .option('--max-message-bytes <count>', 'the largest message (default: 16 MiB)', positive);
}

/** The binding checks the name and the value. */
function addSetting(text: string, earlier: SecurityDetails = {}): SecurityDetails {
  const [, name, value] = /^(\w+)=(.+)$/s.exec(text) ?? [];
  if (!name || !value) throw new InvalidArgumentError('It must be NAME=VALUE.');
  if (name === 'signedParts') return { ...earlier, signedParts: value.split(',') as never };
  try {
    // Versions such as 1.0 are text.
    return { ...earlier, [name]: /^(true$|false$|\d+$|[{[])/.test(value) ? JSON.parse(value) : value };
  } catch {
    throw new InvalidArgumentError('A value that begins with a bracket must be JSON.');
  }
}

/** Whether nothing that is sent to an address leaves the machine. */
export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(hostname);
}

/** Checks an address from the command line. */
export function parseAddress(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.username || url?.password)
    throw usageError('An address must not hold a user name or password. Give --user NAME.');
  if (url?.host && KIND_OF_SCHEME.has(url.protocol)) return url;
  throw usageError(
    `"${shownAddress(address)}" is not an address. One begins with http://, https://, net.tcp://, ws:// or wss://.`,
  );
}

/** The binding to use at an address. `known` is what metadata or a config file says of it. */
export function bindingFor(address: URL, flags: BindingFlags, known?: Binding): Binding {
  const base = known && planOf(known);
  const isInMessage = flags.security === 'message' || flags.clientCredential === 'issuedToken';
  const needsSoap12 =
    (flags.encoding === 'binary' || isInMessage) && KIND_OF_SCHEME.get(address.protocol) === 'basicHttp';
  const kind = flags.binding ?? (base ? undefined : needsSoap12 ? 'wsHttp' : KIND_OF_SCHEME.get(address.protocol));
  const shape = kind ? KINDS[kind] : base!;
  const { encoding, transferMode, compression, maxMessageBytes, timeout } = flags;
  const timeoutMs = timeout && timeout * 1000;
  const chosen = base && agrees(flags, base.security) ? base.security : securityOf(address, flags, shape);
  const security: BindingSecurity = {
    ...chosen,
    ...(flags.securityContext === false && /message/i.test(chosen.mode) && { establishSecurityContext: false }),
    ...(flags.allowWeakAlgorithms && chosen.mode === 'message' && { allowWeakAlgorithms: true }),
    ...flags.securitySetting,
  };
  const plan: BindingPlan = {
    ...base,
    ...shape,
    encoding: encoding ?? shape.encoding,
    ...defined({
      transferMode,
      compression,
      maxMessageBytes,
      sendTimeoutMs: timeoutMs,
      openTimeoutMs: timeoutMs,
    }),
    security,
  };
  // A service's own metadata is not the user's consent.
  if (
    exposesCredentials(security, address.href) &&
    !flags.allowInsecure &&
    flags.security !== 'transportCredentialOnly'
  ) {
    throw usageError(
      `With ${address.href}, the ${security.clientCredential} credentials would travel unencrypted. Use TLS, or give --allow-insecure.`,
    );
  }
  return createBinding(chooseBinding(plan));
}

/** Whether the flags leave the known security as it is. In Message security, naming it again keeps its settings. */
function agrees(flags: BindingFlags, { mode, clientCredential }: BindingSecurity): boolean {
  if (flags.security === undefined && flags.clientCredential === undefined) return true;
  const hasSettings = mode === 'message' || clientCredential === 'issuedToken';
  const named = [flags.security, flags.clientCredential];
  return hasSettings && named.every((word) => [undefined, mode, clientCredential].includes(word));
}

function planOf({ name, transport, encoding, layers, protocol, ...settings }: Binding): BindingPlan {
  const { allowCookies } = (transport.recipe?.options ?? {}) as { allowCookies?: boolean };
  return {
    ...settings,
    ...encoding.version,
    transport: transport.name as TransportName,
    encoding: encoding.name as EncodingName,
    allowCookies,
  };
}

function securityOf(
  address: URL,
  flags: BindingFlags,
  { transport, addressing }: Pick<BindingPlan, 'transport' | 'addressing'>,
): BindingSecurity {
  const isTcp = transport === 'tcp';
  const hasAccount = flags.user !== undefined || flags.kerberos === true;
  const isMode = (word: string | undefined): word is SecurityMode => MODES.some((mode) => mode === word);
  const word = flags.security;
  const named = flags.clientCredential ?? (isMode(word) ? undefined : word);
  if (word === 'none') return NO_SECURITY;
  const establishSecurityContext = transport !== 'websocket' && addressing !== 'none';
  // The rest is left to the kind of binding, whose defaults are .NET's.
  if (word === 'message' || (word === undefined && named === 'issuedToken'))
    return { mode: 'message', clientCredential: named ?? (addressing === 'none' ? 'certificate' : 'windows') };
  if (word === undefined && named === undefined && !hasAccount) {
    if (isTcp) checkUnsecured(address);
    return NO_SECURITY;
  }
  const clientCredential =
    named ??
    (word === 'transportWithMessageCredential'
      ? 'userName'
      : !hasAccount
        ? 'none'
        : isTcp || flags.kerberos
          ? 'windows'
          : undefined);
  if (clientCredential === undefined) {
    throw usageError(`Say how ${address.href} takes the user: --security windows, ntlm, digest, basic or userName.`);
  }
  const hasTls = isTcp || /^(https|wss):$/.test(address.protocol);
  if (clientCredential === 'userName' || word === 'transportWithMessageCredential') {
    return {
      mode: 'transportWithMessageCredential',
      clientCredential,
      establishSecurityContext,
      allowInsecureTransport: !hasTls,
    };
  }
  const needsTls = clientCredential === 'none' || clientCredential === 'certificate';
  return { mode: isMode(word) ? word : hasTls || needsTls ? 'transport' : 'transportCredentialOnly', clientCredential };
}

/** .NET secures net.tcp by default, so going without must be said, unless nothing leaves the machine. */
function checkUnsecured(address: URL): void {
  const { href } = address;
  if (!isLoopback(address)) {
    throw usageError(
      `Say how ${href} is secured: --security windows (the default in .NET), transport (TLS), message, userName, certificate or none.`,
    );
  }
  notice(`${href} is on this machine and --security was not given, so it is "none".`);
}
