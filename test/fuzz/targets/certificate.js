import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { certificateTrust } from '../../../src/authentication/certificates/index.js';
import { ProtectionRules } from '../../../src/protocols/ws-security/protection/rules.js';
import { certificateReader } from '../../../src/protocols/ws-security/tokens/certificate.js';
import { identifierName } from '../../../src/protocols/ws-security/tokens/references.js';

const pem = (name) => readFileSync(new URL(`../../captures/recordings/ws/keys/${name}.pem`, import.meta.url));
const trust = certificateTrust({ ca: pem('ca') }, 'http://localhost/');
const reader = certificateReader(new ProtectionRules({ mode: 'message' }, {}), []);

export default {
  seeds: ['client', 'service', 'ca'].map((name) => new X509Certificate(pem(name)).raw),
  tokens: ['0603551d0e', '0603551d13', '0603551d0f', '0101ff', '3080', '0300'].map((hex) => Buffer.from(hex, 'hex')),
  /** A certificate as a stranger's message brings it. */
  run(bytes) {
    const token = reader.find(identifierName(Buffer.from(bytes).toString('base64')));
    return token && trust.checkCaller(token.certificate);
  },
};
