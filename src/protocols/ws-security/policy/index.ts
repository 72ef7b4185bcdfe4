import type { PolicyExtension } from '../../../channel/policy.js';
import { readProtectedParts } from './parts.js';
import { readSecurity } from './reader.js';
import { SecurityPolicyWriter } from './writer.js';

/** WS-SecurityPolicy. It describes a transport's security too, so it is also written for bindings without the layer. */
export const securityPolicy: PolicyExtension = {
  exportPolicy: (binding, context) => new SecurityPolicyWriter(binding).endpoint(context),
  exportMessagePolicy: (binding, message) => new SecurityPolicyWriter(binding).message(message),
  importPolicy: (assertions, context) => ({ security: readSecurity(assertions, context) }),
  importMessagePolicy: readProtectedParts,
};
