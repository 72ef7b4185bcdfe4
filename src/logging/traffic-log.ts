import type { Interceptor } from '../calls/interceptor.js';
import { logCalls } from './log-calls.js';

type Options = { readonly [Name in 'interceptors' | 'callbackInterceptors']?: readonly Interceptor[] };

/** A factory's or a host's options, with a log next to the wire if the variable CHANNEL_FACTORY_LOG asks for one. */
export function withTrafficLog<Given extends Options>(side: 'client' | 'host', options: Given): Given {
  if (/^(?:0|false|off|no)?$/i.test(globalThis.process?.env?.CHANNEL_FACTORY_LOG ?? '')) return options;
  const { interceptors = [], callbackInterceptors = [] } = options ?? {};
  // Wrong options are left as they are, for their owner to refuse.
  if (typeof options !== 'object' || !Array.isArray(interceptors) || !Array.isArray(callbackInterceptors))
    return options;
  const log = logCalls();
  // A client's callbacks are left out, since a blocking channel can have no interceptors for them.
  if (side === 'client') return { ...options, interceptors: [...interceptors, log] };
  return { ...options, interceptors: [log, ...interceptors], callbackInterceptors: [...callbackInterceptors, log] };
}
