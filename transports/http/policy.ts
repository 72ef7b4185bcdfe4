import type { TransportPolicy } from '../../src/channel/policy.js';
import { transportSecurityOf } from '../../src/channel/security-settings.js';
import { assertion, type Vocabulary } from '../../src/message/policy-assertions.js';

const HTTP: Vocabulary = { prefix: 'http', namespaces: ['http://schemas.microsoft.com/ws/06/2004/policy/http'] };

/** The strongest first. */
const SCHEMES = [
  ['windows', 'NegotiateAuthentication'],
  ['ntlm', 'NtlmAuthentication'],
  ['digest', 'DigestAuthentication'],
  ['basic', 'BasicAuthentication'],
] as const;

/** .NET's assertions for HTTP authentication, which also guards the request that opens a WebSocket. */
export const httpPolicy: TransportPolicy = {
  name: 'http',
  uris: ['http://schemas.xmlsoap.org/soap/http', 'http://www.w3.org/2003/05/soap/bindings/HTTP'],

  exportPolicy({ transport, security }) {
    const { clientCredential } = transportSecurityOf(security);
    const [, name] = SCHEMES.find(([credential]) => credential === clientCredential) ?? [];
    return ['http', 'websocket'].includes(transport.name) && name && assertion(HTTP, name);
  },

  importPolicy(assertions, { isTlsAddress }) {
    const [offered] = SCHEMES.filter(([, name]) => assertions.take(HTTP, name));
    const mode = isTlsAddress ? 'transport' : 'transportCredentialOnly';
    return offered && { security: { mode, clientCredential: offered[0] } };
  },
};
