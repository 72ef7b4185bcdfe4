import { operation, param, serviceContract, t } from '../contract/public.js';

/**
 * Calls any service with no contract of its own: `request` takes an action and an XML body and gives the reply, and
 * `send` is one-way. A fault is thrown as a `FaultError`, with its detail as `detailXml`.
 */
export const RequestChannel = /* @__PURE__ */ (() =>
  // In a function, so that a bundler can drop all of these calls.
  serviceContract({
    name: 'IRequestChannel',
    operations: {
      request: operation({ action: '*', replyAction: '*', params: [param('message', t.message)], returns: t.message }),
      send: operation({ action: '', oneWay: true, params: [param('message', t.message)] }),
    },
  }))();
