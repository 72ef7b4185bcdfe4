import { refuseUnknownOptions } from '../../src/errors.js';
import { withOptions, type Interceptor } from '../../src/index.js';
import { contextCookie, contextHeader, idFromCookie, idFromHeaders } from './context-id.js';

/** Which instance a client talks to. Store `instanceId` to go on with it later, or elsewhere. */
export interface InstanceContext {
  instanceId?: string | undefined;
}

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
  const exchange: Interceptor = (call, next) => {
    const id = context.instanceId;
    if (id !== undefined && options.exchange === 'httpCookie') {
      call.httpHeaders.cookie = [call.httpHeaders.cookie ?? [], contextCookie(id)].flat().join('; ');
    } else if (id !== undefined) {
      call.headers.set(contextHeader(id));
    }
    return next().finally(() => {
      context.instanceId ??= idFromHeaders(call.replyHeaders) ?? idFromCookie(call.replyHttpHeaders['set-cookie']);
    });
  };
  return withOptions(channel, { interceptors: [exchange] });
}
