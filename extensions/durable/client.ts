import { refuseUnknownOptions } from '../../src/errors.js';
import { ServiceModelError, withOptions, type Interceptor } from '../../src/index.js';
import { contextCookie, contextHeader, idFromCookie, idFromHeaders } from './context-id.js';

/** Which instance a client talks to. Store `instanceId` to go on with it later, or elsewhere. */
export interface InstanceContext {
  instanceId?: string | undefined;
}

/** The call that is to give a context its id. Others wait for it, or each would make an instance of its own. */
const firstCalls = new WeakMap<InstanceContext, Promise<void>>();

/**
 * A view of a channel whose calls go to the instance in `context`. If that has no id yet, the first reply sets it.
 * `exchange: 'httpCookie'` is for a .NET service on BasicHttpContextBinding; our hosts take both.
 */
export function withContext<Channel extends object>(
  channel: Channel,
  context: InstanceContext,
  options: { readonly exchange?: 'soapHeader' | 'httpCookie' } = {},
): Channel {
  refuseUnknownOptions('withContext', options, ['exchange']);
  if (![undefined, 'soapHeader', 'httpCookie'].includes(options.exchange)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'exchange is "soapHeader" or "httpCookie".');
  }
  const exchange: Interceptor = (call, next) => {
    const id = context.instanceId;
    let endFirstCall: (() => void) | undefined;
    if (id === undefined && !call.isBlocking) {
      const first = firstCalls.get(context);
      if (first) return first.then(() => exchange(call, next));
      firstCalls.set(context, new Promise((resolve) => (endFirstCall = resolve)));
    }
    if (id !== undefined && options.exchange === 'httpCookie') {
      call.httpHeaders.cookie = [call.httpHeaders.cookie ?? [], contextCookie(id)].flat().join('; ');
    } else if (id !== undefined) {
      call.headers.set(contextHeader(id));
    }
    return next().finally(() => {
      if (endFirstCall) firstCalls.delete(context);
      endFirstCall?.();
      context.instanceId ??= idFromHeaders(call.replyHeaders) ?? idFromCookie(call.replyHttpHeaders['set-cookie']);
    });
  };
  return withOptions(channel, { interceptors: [exchange] });
}
