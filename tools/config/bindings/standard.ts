// WCF's standard bindings, each with the defaults that .NET gives it.
import type { BindingSecurity } from '../../../src/channel/security-settings.js';
import { readMessageElement } from '../../../src/protocols/ws-security/config.js';
import { FEATURES, NO_SECURITY, notSupported, type BindingPlan } from '../../bindings/plan.js';
import { uncapitalize, type SettingsReader } from '../reader.js';
import {
  readHttpCredential,
  readProxyCredential,
  readTcpProtection,
  readTlsVersions,
  readWindowsStream,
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

const MODES = ['None', 'Transport', 'Message', 'TransportWithMessageCredential', 'TransportCredentialOnly'] as const;
const HTTP_CREDENTIALS = ['None', 'Basic', 'Digest', 'Ntlm', 'Windows', 'Certificate', 'InheritedFromHost'] as const;

interface Kind {
  readonly family: 'basicHttp' | 'netHttp' | 'wsHttp' | 'netTcp';
  /** When `<security>` does not say. */
  readonly mode: (typeof MODES)[number];
  readonly hasContext?: boolean;
}

const KINDS = new Map<string, Kind>([
  ['basichttpbinding', { family: 'basicHttp', mode: 'None' }],
  ['basichttpsbinding', { family: 'basicHttp', mode: 'Transport' }],
  ['basichttpcontextbinding', { family: 'basicHttp', mode: 'None', hasContext: true }],
  ['nethttpbinding', { family: 'netHttp', mode: 'None' }],
  ['nethttpsbinding', { family: 'netHttp', mode: 'Transport' }],
  ['wshttpbinding', { family: 'wsHttp', mode: 'Message' }],
  ['ws2007httpbinding', { family: 'wsHttp', mode: 'Message' }],
  ['wshttpcontextbinding', { family: 'wsHttp', mode: 'Message', hasContext: true }],
  ['wsfederationhttpbinding', { family: 'wsHttp', mode: 'Message' }],
  ['ws2007federationhttpbinding', { family: 'wsHttp', mode: 'Message' }],
  ['nettcpbinding', { family: 'netTcp', mode: 'Transport' }],
  ['nettcpcontextbinding', { family: 'netTcp', mode: 'Transport', hasContext: true }],
  ['mexhttpbinding', { family: 'wsHttp', mode: 'None' }],
  ['mexhttpsbinding', { family: 'wsHttp', mode: 'Transport' }],
  ['mextcpbinding', { family: 'netTcp', mode: 'None' }],
]);

const OTHERS: readonly [names: RegExp, scheme: string, feature: string][] = [
  [/NamedPipe/i, 'net.pipe', FEATURES.namedPipe],
  [/Msmq/i, 'net.msmq', FEATURES.msmq],
  [/wsDualHttp/i, 'http', FEATURES.dualHttp],
];

/** Reads a `<binding>` of the kind that an endpoint's `binding` attribute names. */
export function readStandardBinding(name: string, binding: SettingsReader, context: SecurityContext): BindingElement {
  const kind = KINDS.get(name.toLowerCase());
  if (!kind) {
    const [, scheme = 'http', feature] = OTHERS.find(([names]) => names.test(name)) ?? [];
    binding.skip();
    binding.report(
      'unsupported',
      feature ? `${name}: ${notSupported(feature).message}` : `${name} is not supported in a config file.`,
    );
    return { plan: undefined, scheme };
  }
  const { family } = kind;
  const transfer = readTransfer(binding);
  const security = readSecurity(binding.child('security', 'security'), kind, name, context);
  readProtocols(binding, kind);
  const plan: BindingPlan = {
    transport: 'tcp',
    encoding: 'binary',
    envelope: family === 'basicHttp' ? 'soap11' : 'soap12',
    addressing: family === 'basicHttp' ? 'none' : 'addressing10',
    security,
    ...(kind.hasContext && { contextExchange: family === 'basicHttp' ? 'httpCookie' : 'soapHeader' }),
    ...transfer,
    ...readQuotas(binding, transfer.maxMessageBytes),
    ...readTimeouts(binding),
  };
  if (family === 'netTcp') {
    binding.accept(TCP_DEFAULTS);
    return { plan, scheme: 'net.tcp' };
  }

  binding.accept({ textEncoding: 'utf-8' });
  const encoding = binding.choice(
    'messageEncoding',
    family === 'netHttp' ? ['Binary', 'Text', 'Mtom'] : ['Text', 'Mtom'],
  );
  const { proxy, allowCookies = kind.hasContext && family === 'basicHttp' } = readHttpSettings(binding);
  const usage = family === 'netHttp' ? readWebSocketUsage(binding, 'WhenDuplex') : undefined;
  return {
    plan: {
      ...plan,
      transport: usage?.transport ?? 'http',
      webSocket: usage?.webSocket,
      encoding: uncapitalize(encoding ?? (family === 'netHttp' ? 'Binary' : 'Text')),
      allowCookies,
    },
    upgradesWhenDuplex: usage?.upgradesWhenDuplex,
    scheme: ['transport', 'transportWithMessageCredential'].includes(security.mode) ? 'https' : 'http',
    proxy,
  };
}

function readProtocols(binding: SettingsReader, { family, hasContext }: Kind): void {
  const reliableSession = binding.child('reliableSession');
  if (reliableSession.flag('enabled'))
    reliableSession.report('unsupported', notSupported(FEATURES.reliableSession).message);
  reliableSession.skip();
  if (binding.flag('transactionFlow')) binding.report('unsupported', notSupported(FEATURES.transactions).message);
  binding.skip('transactionProtocol');
  if (hasContext && family !== 'basicHttp') binding.report('ignored', 'The exchange of a context header is left out.');
}

function readSecurity(security: SettingsReader, kind: Kind, name: string, context: SecurityContext): BindingSecurity {
  const mode = security.choice('mode', MODES) ?? kind.mode;
  // Tools write both children out in full, and .NET reads only the one that the mode calls for.
  security.skip('transport', 'message');
  if (mode === 'None') return NO_SECURITY;
  if (/^mex/i.test(name)) return { mode: 'transport', clientCredential: 'none' };
  if (mode === 'TransportWithMessageCredential') readTlsTransport(security.child('transport'));
  if (mode === 'Message' || mode === 'TransportWithMessageCredential')
    return readMessageElement(security.child('message'), name, uncapitalize(mode), context);

  const credential = readTransportCredential(security.child('transport'), kind);
  if (mode === 'TransportCredentialOnly' && credential.clientCredential === 'none') return NO_SECURITY;
  return { mode: uncapitalize(mode), ...credential };
}

function readTransportCredential(transport: SettingsReader, { family }: Kind): Credential {
  if (family !== 'netTcp') {
    readProxyCredential(transport, 'proxyCredentialType');
    const usual = family === 'wsHttp' ? 'Windows' : 'None';
    return readHttpCredential(transport, transport.choice('clientCredentialType', HTTP_CREDENTIALS) ?? usual);
  }
  const type = transport.choice('clientCredentialType', ['None', 'Windows', 'Certificate']) ?? 'Windows';
  readTcpProtection(transport);
  transport.skip('sslProtocols', 'protectionLevel');
  if (type === 'Windows') return readWindowsStream(transport);
  readTlsVersions(transport);
  return { clientCredential: uncapitalize(type) };
}

/** Where the message has the credential, the transport only encrypts. */
function readTlsTransport(transport: SettingsReader): void {
  transport.skip('clientCredentialType', 'protectionLevel', 'realm', 'extendedProtectionPolicy');
  readTlsVersions(transport);
  readProxyCredential(transport, 'proxyCredentialType');
}
