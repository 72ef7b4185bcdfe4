import type { KeyReference } from '../../../channel/security-settings.js';
import type { Vocabulary } from '../../../message/policy-assertions.js';

const VERSION_11 = 'http://schemas.xmlsoap.org/ws/2005/07/securitypolicy';
const VERSION_12 = 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702';

/** WS-SecurityPolicy, written as version 1.1. */
export const SECURITY_POLICY: Vocabulary = { prefix: 'sp', namespaces: [VERSION_11, VERSION_12] };
/** Version 1.2 alone, which goes with WS-Trust 1.3. */
export const SECURITY_POLICY_12: Vocabulary = { prefix: 'sp12', namespaces: [VERSION_12] };
/** What version 1.3 adds. */
export const SECURITY_POLICY_13: Vocabulary = {
  prefix: 'sp13',
  namespaces: ['http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200802'],
};
/** What Microsoft adds: TLSNego, and what version 1.1 could not yet say. */
export const MICROSOFT_POLICY: Vocabulary = {
  prefix: 'mssp',
  namespaces: ['http://schemas.microsoft.com/ws/2005/07/securitypolicy'],
};

/** The assertions for the ways to name a certificate that a message does not hold. */
export const REFERENCE_ASSERTIONS: ReadonlyMap<KeyReference, string> = new Map([
  ['thumbprint', 'RequireThumbprintReference'],
  ['subjectKeyIdentifier', 'RequireKeyIdentifierReference'],
  ['issuerSerial', 'RequireIssuerSerialReference'],
]);
