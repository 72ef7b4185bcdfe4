import type { Vocabulary } from '../../../message/policy-assertions.js';

const VERSION_11 = 'http://schemas.xmlsoap.org/ws/2005/07/securitypolicy';
const VERSION_12 = 'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702';

/** WS-SecurityPolicy, written as version 1.1. */
export const SECURITY_POLICY: Vocabulary = { prefix: 'sp', namespaces: [VERSION_11, VERSION_12] };
/** Version 1.2 alone, which goes with WS-Trust 1.3. */
export const SECURITY_POLICY_12: Vocabulary = { prefix: 'sp12', namespaces: [VERSION_12] };

/** The algorithm suites that we have, by .NET's names. They matter only where a security context signs. */
export const ALGORITHM_SUITES = new Map([
  ['Basic256', 'basic256'],
  ['Basic256Sha256', 'basic256Sha256'],
] as const);
