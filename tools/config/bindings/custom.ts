// <customBinding>: a stack of binding elements, which must add up to something that we have.
import type { BindingSecurity } from '../../../src/channel/security-settings.js';
import { readSecurityElement } from '../../../src/protocols/ws-security/config.js';
import { MAX_INCOMING_BYTES } from '../../../src/xml/binary/string-table.js';
import { FEATURES, NO_SECURITY, notSupported, type BindingPlan } from '../../bindings/plan.js';
import { invalidAt } from '../../files/read.js';
import type { SettingsReader } from '../reader.js';
import { readWebEncoding } from '../web.js';
import {
  readHttpCredential,
  readProxyCredential,
  readTcpProtection,
  readTlsVersions,
  readWindowsStream,
  refuse,
  type Credential,
  type SecurityContext,
} from './security.js';
import {
  readHttpSettings,
  readQuotas,
  readTimeouts,
  readTransfer,
  readWebSocketUsage,
  TCP_DEFAULTS,
  type BindingElement,
} from './settings.js';

const VERSIONS = {
  Default: ['soap12', 'addressing10'],
  Soap11: ['soap11', 'none'],
  Soap12: ['soap12', 'none'],
  Soap11WSAddressing10: ['soap11', 'addressing10'],
  Soap12WSAddressing10: ['soap12', 'addressing10'],
  Soap11WSAddressingAugust2004: ['soap11', 'august2004'],
  Soap12WSAddressingAugust2004: ['soap12', 'august2004'],
} as const;

const LACKING = {
  reliableSession: FEATURES.reliableSession,
  transactionFlow: FEATURES.transactions,
  compositeDuplex: FEATURES.dualHttp,
  namedPipeTransport: FEATURES.namedPipe,
  msmqTransport: FEATURES.msmq,
};

const SCHEMES = [
  'Anonymous',
  'Basic',
  'Digest',
  'Ntlm',
  'Negotiate',
  'IntegratedWindowsAuthentication',
  'None',
] as const;

/** Reads the `<binding>` of a `<customBinding>`. Its reader must count an unknown element as unsupported. */
export function readCustomBinding(binding: SettingsReader, context: SecurityContext): BindingElement {
  for (const [name, feature] of Object.entries(LACKING)) {
    const element = binding.child(name);
    if (element.exists) element.report('unsupported', notSupported(feature).message);
    element.skip();
  }
  const timeouts = readTimeouts(binding);
  const [kind, transport] = oneOf(binding, {
    http: 'httpTransport',
    https: 'httpsTransport',
    'net.tcp': 'tcpTransport',
  });
  if (!kind) {
    binding.skip();
    if (binding.findings.length === 0)
      binding.report('unsupported', 'This binding has no HTTP, HTTPS or TCP transport.');
    return { plan: undefined, scheme: 'http' };
  }
  const transfer = readTransfer(transport);
  const encoding = readEncoding(binding, kind === 'net.tcp' ? 'binary' : 'text', transfer.maxMessageBytes);
  const common = { ...encoding, ...transfer, ...timeouts };
  if (kind === 'net.tcp') {
    transport.accept(TCP_DEFAULTS);
    readTcpProtection(transport);
    const stream = readStreamSecurity(binding);
    const security = combine(binding, stream, stream !== undefined, context);
    if (stream && security.mode === 'message') refuse(binding, 'Message security inside a secured stream');
    return { plan: { ...common, transport: 'tcp', security }, scheme: kind };
  }

  transport.accept({
    keepAliveEnabled: 'true',
    decompressionEnabled: 'true',
    unsafeConnectionNtlmAuthentication: 'false',
  });
  readProxyCredential(transport, 'proxyAuthenticationScheme');
  let credential = readHttpCredential(transport, transport.choice('authenticationScheme', SCHEMES) ?? 'Anonymous');
  if (transport.flag('requireClientCertificate')) {
    if (credential.clientCredential !== 'none') refuse(transport, 'A client certificate beside HTTP authentication');
    credential = { clientCredential: 'certificate' };
  }
  const web = binding.child('webMessageEncoding', 'ignored');
  if (web.exists) {
    readWebEncoding(web);
    Object.assign(common, readQuotas(web, transfer.maxMessageBytes));
    transport.skip('manualAddressing');
  }
  const { proxy, allowCookies } = readHttpSettings(transport);
  const { upgradesWhenDuplex, ...usage } = readWebSocketUsage(transport, 'Never');
  const security = combine(binding, credential, kind === 'https', context);
  return {
    plan: { ...common, ...usage, allowCookies, security },
    upgradesWhenDuplex,
    scheme: kind,
    proxy,
    isWeb: web.exists,
  };
}

/** The one child that has one of these names, with its key. */
function oneOf<Key extends string>(
  binding: SettingsReader,
  names: Record<Key, string>,
): [Key | undefined, SettingsReader] {
  const all = Object.entries<string>(names).map(([key, name]) => [key as Key, binding.child(name, 'ignored')] as const);
  const [first, second] = all.filter(([, reader]) => reader.exists);
  if (first && second)
    throw invalidAt(second[1].element, `A binding cannot have both <${first[1].element.name}> and this.`);
  return first ? [...first] : [undefined, all[0]![1]];
}

function readEncoding(
  binding: SettingsReader,
  usual: 'text' | 'binary',
  maxMessageBytes: number | undefined,
): Pick<BindingPlan, 'encoding' | 'envelope' | 'addressing' | 'compression' | 'maxDepth'> {
  const names = { text: 'textMessageEncoding', binary: 'binaryMessageEncoding', mtom: 'mtomMessageEncoding' };
  const [encoding = usual, element] = oneOf(binding, names);
  const version =
    element.choice('messageVersion', [...(Object.keys(VERSIONS) as (keyof typeof VERSIONS)[]), 'None']) ?? 'Default';
  if (version === 'None') element.report('unsupported', notSupported('Plain XML with no SOAP envelope').message);
  const [envelope, addressing] = VERSIONS[version === 'None' ? 'Default' : version];
  element.accept({ writeEncoding: 'utf-8', maxReadPoolSize: '64', maxWritePoolSize: '16' });
  // We send no more than .NET's default, and read far more.
  if ((element.count('maxSessionSize') ?? 0) > MAX_INCOMING_BYTES.host) {
    const { client, host } = MAX_INCOMING_BYTES;
    element.report('ignored', `maxSessionSize: a host reads ${host} bytes of session strings, and a client ${client}.`);
  }
  const format = element.choice('compressionFormat', ['None', 'GZip', 'Deflate']) ?? 'None';
  const compression = format.toLowerCase() as Lowercase<typeof format>;
  return { encoding, envelope, addressing, compression, ...readQuotas(element, maxMessageBytes) };
}

function readStreamSecurity(binding: SettingsReader): Credential | undefined {
  const windows = binding.child('windowsStreamSecurity', 'security');
  const tls = binding.child('sslStreamSecurity', 'security');
  if (windows.exists && tls.exists) refuse(tls, 'TLS beside Windows stream security');
  if (windows.exists) return readWindowsStream(windows);
  if (!tls.exists) return undefined;
  readTlsVersions(tls);
  return { clientCredential: tls.flag('requireClientCertificate') ? 'certificate' : 'none' };
}

function combine(
  binding: SettingsReader,
  credential: Credential | undefined,
  isProtected: boolean,
  context: SecurityContext,
): BindingSecurity {
  const message = binding.child('security', 'security');
  const clientCredential = credential?.clientCredential ?? 'none';
  if (!message.exists) {
    if (!isProtected && clientCredential === 'none') return NO_SECURITY;
    return { ...credential, clientCredential, mode: isProtected ? 'transport' : 'transportCredentialOnly' };
  }
  if (clientCredential !== 'none') refuse(message, 'A message credential beside a transport credential');
  const security = readSecurityElement(message, context);
  const isAllowed = message.flag('allowInsecureTransport');
  if (!security || security.mode === 'message') return security ?? NO_SECURITY;
  if (!isProtected && !isAllowed) {
    const credential = security.clientCredential === 'userName' ? 'A user name' : 'This authenticationMode';
    message.report('security', `${credential} needs a transport with TLS, or allowInsecureTransport="true".`);
  }
  return { ...security, allowInsecureTransport: !isProtected && isAllowed };
}
