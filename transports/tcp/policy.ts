import type { TransportPolicy } from '../../src/channel/policy.js';
import { transportSecurityOf } from '../../src/channel/security-settings.js';
import { assertion, capitalize, notSupported, type Vocabulary } from '../../src/message/policy-assertions.js';
import { readTlsToken } from '../../src/protocols/ws-security/policy/tls-token.js';
import { upgradeProtocolOf } from '../../src/authentication/channel-security.js';

const FRAMING: Vocabulary = { prefix: 'msf', namespaces: ['http://schemas.microsoft.com/ws/2006/05/framing/policy'] };
const PROTECTION_LEVELS = ['none', 'sign', 'encryptAndSign'] as const;

/** The assertions of .NET Message Framing: streaming, and the two stream upgrades. */
export const tcpPolicy: TransportPolicy = {
  name: 'tcp',
  uris: ['http://schemas.microsoft.com/soap/tcp'],

  exportPolicy: ({ transport, transferMode }) =>
    transport.name === 'tcp' && transferMode !== 'buffered' && assertion(FRAMING, 'Streamed'),

  // The assertion does not tell the direction, and the framing is the same for all three.
  importPolicy: (assertions) => assertions.take(FRAMING, 'Streamed') && { transferMode: 'streamed' },

  exportToken(security) {
    const upgrade = upgradeProtocolOf(security);
    if (upgrade === 'application/negotiate') {
      const level = assertion(FRAMING, 'ProtectionLevel', {}, capitalize(security.protectionLevel ?? 'encryptAndSign'));
      return assertion(FRAMING, 'WindowsTransportSecurity', {}, level);
    }
    const certificate =
      transportSecurityOf(security).clientCredential === 'certificate' &&
      assertion(FRAMING, 'RequireClientCertificate');
    return upgrade && assertion(FRAMING, 'SslTransportSecurity', {}, certificate);
  },

  importToken(token) {
    const windows = token.take(FRAMING, 'WindowsTransportSecurity');
    if (!windows) return readTlsToken(token, token.take(FRAMING, 'SslTransportSecurity'));
    const level = windows.element('ProtectionLevel')?.text.trim() ?? 'EncryptAndSign';
    const protectionLevel = PROTECTION_LEVELS.find((each) => capitalize(each) === level);
    if (!protectionLevel) throw notSupported(`The protection level "${level}"`);
    return { clientCredential: 'windows', protectionLevel };
  },
};
