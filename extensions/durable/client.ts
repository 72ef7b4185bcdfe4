import { refuseUnknownOptions } from '../../src/extension-surface.js';
import { ServiceModelError, withOptions, type Call, type Interceptor } from '../../src/index.js';
import { contextCookie, contextHeader, idFromCookie, idFromHeaders } from './context-id.js';
import { Turns, awaitTurn } from './turns.js';

/** Which instance a client talks to. Store `instanceId` to go on with it later, or elsewhere. */
export interface InstanceContext {
  instanceId?: string | undefined;
}

/** Calls wait here for the one that is to give their context its id, or each would make an instance of its own. */
const turns = new Turns<InstanceContext>();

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

  function send(call: Call, next: () => Promise<unknown>): Promise<unknown> {
    const id = context.instanceId;
    if (id !== undefined && options.exchange === 'httpCookie') {
      call.httpHeaders.cookie = [call.httpHeaders.cookie ?? [], contextCookie(id)].flat().join('; ');
    } else if (id !== undefined) {
      call.headers.set(contextHeader(id));
    }
    return next().finally(() => {
      context.instanceId ??= idFromHeaders(call.replyHeaders) ?? idFromCookie(call.replyHttpHeaders['set-cookie']);
    });
  }

  const exchange: Interceptor = (call, next) => {
    if (call.isBlocking || (context.instanceId !== undefined && !turns.has(context))) return send(call, next);
    const turn = turns.take(context);
    const proceed = (hasTurn: boolean): Promise<unknown> => {
      // An aborted call goes on, to fail as any aborted call does.
      if (!hasTurn && !call.signal?.aborted) {
        const message = `${call.operation.name} was not sent: the call that makes its instance took more than ${call.timeoutMs} ms.`;
        throw new ServiceModelError('TIMEOUT', message);
      }
      if (context.instanceId !== undefined) turn.end();
      return send(call, next);
    };
    const sent = turn.ready ? awaitTurn(turn, call.timeoutMs ?? Infinity, call.signal).then(proceed) : proceed(true);
    return sent.finally(turn.end);
  };
  return withOptions(channel, { interceptors: [exchange] });
}
