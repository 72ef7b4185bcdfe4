import type { PolicyExtension } from '../../../channel/policy.js';
import { readSecurity, takeProtectedParts } from './reader.js';
import { SecurityPolicyWriter } from './writer.js';

/** WS-SecurityPolicy. It describes a transport's security too, so it is also written for bindings without the layer. */
export const securityPolicy: PolicyExtension = {
  exportPolicy: (binding, context) => new SecurityPolicyWriter(binding, context).assertions(),
  importPolicy: (assertions, context) => ({ security: readSecurity(assertions, context) }),
  importOperationPolicy: takeProtectedParts,
};
