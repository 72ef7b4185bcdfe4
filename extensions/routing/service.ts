import { messageOf, refuseUnknownOptions } from '../../src/errors.js';
import {
  FaultError,
  ServiceModelError,
  isFault,
  operation,
  param,
  serviceContract,
  t,
  type Message,
  type OperationContext,
  type Service,
} from '../../src/index.js';
import { ADDRESSING_NAMESPACES } from '../../src/message/version.js';
import { compileFilter, type MessageFilter } from './filters.js';
import { Forwarder, type RouteTarget } from './forwarder.js';

/** One entry of a routing table. */
export interface Route {
  /** Default: every message. */
  readonly match?: MessageFilter;
  readonly to: RouteTarget;
  /** Tried in turn when the one before could not take the message. */
  readonly backups?: readonly RouteTarget[];
  /** Only the matching routes with the highest priority are used. Default 0. */
  readonly priority?: number;
  /** The service sends no reply. Needed only for callers without addressing, whose messages do not say so. */
  readonly oneWay?: boolean;
  /** A backup may also get a message that the one before may have run. */
  readonly idempotent?: boolean;
}

/** The options of `routingService`. */
export interface RoutingOptions {
  /** Hears why a target failed, which callers are not told. The default writes to the console. */
  readonly onTargetError?: (error: unknown) => void;
}

/** The contract of a routing service, which takes every message. */
export const Router = serviceContract({
  name: 'IRequestReplyRouter',
  namespace: 'http://schemas.microsoft.com/netfx/2009/05/routing',
  operations: {
    route: operation({ action: '*', replyAction: '*', params: [param('message', t.message)], returns: t.message }),
  },
});

/** What a `*` operation returns to send no reply. */
const NO_REPLY: Message = { body: '' };

const NOT_RUN: readonly string[] = ['ENDPOINT_NOT_FOUND', 'SERVER_TOO_BUSY'];
const MAY_HAVE_RUN: readonly string[] = ['CONNECTION_LOST', 'TIMEOUT'];

/** The service for `Router`. It forwards each message by the table, and closes its channels when its host closes. */
export function routingService(
  routes: readonly Route[],
  options: RoutingOptions = {},
): Service<typeof Router> & AsyncDisposable {
  refuseUnknownOptions('routingService', options, ['onTargetError']);
  if (!Array.isArray(routes) || routes.length === 0) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'routingService needs a list of routes.');
  }
  const { onTargetError = (error) => console.error(`channel-factory: routing failed: ${messageOf(error)}`) } = options;
  // One for each target, so that a caller's session reaches it on one channel by whichever route.
  const forwarders = new Map<RouteTarget, Forwarder>();
  const forwarderOf = (target: RouteTarget): Forwarder =>
    forwarders.get(target) ?? forwarders.set(target, new Forwarder(target)).get(target)!;
  const table = routes
    .map((route: Route) => {
      refuseUnknownOptions('A route', route, ['match', 'to', 'backups', 'priority', 'oneWay', 'idempotent']);
      const targets = [route.to, ...(route.backups ?? [])].map(forwarderOf);
      return { ...route, priority: route.priority ?? 0, test: compileFilter(route.match), targets };
    })
    .sort((a, b) => b.priority - a.priority);
  type Entry = (typeof table)[number];

  function select(message: Message, context: OperationContext): Entry[] {
    const routed = { message, context };
    const chosen: Entry[] = [];
    for (const entry of table) {
      if (chosen[0] && entry.priority < chosen[0].priority) break;
      if (!chosen.some(({ to }) => to === entry.to) && entry.test(routed)) chosen.push(entry);
    }
    return chosen;
  }

  async function deliver(
    entry: Entry,
    message: Message,
    context: OperationContext,
    isOneWay: boolean,
  ): Promise<Message | void> {
    let mayHaveRun = false;
    for (const target of entry.targets) {
      try {
        return await target.forward(message, context, isOneWay);
      } catch (error) {
        if (isFault(error) || !(error instanceof ServiceModelError) || error.code === 'ABORTED') throw error;
        onTargetError(error);
        if (NOT_RUN.includes(error.code)) continue;
        mayHaveRun = true;
        if (!(entry.idempotent && MAY_HAVE_RUN.includes(error.code))) break;
      }
    }
    throw mayHaveRun
      ? new FaultError('The service behind the router gave no answer. The call may have run.', { codes: ['Receiver'] })
      : addressingFault('Receiver', 'EndpointUnavailable', 'No service behind the router can take the message.');
  }

  return {
    async route(received, context) {
      const chosen = select(received, context);
      if (chosen.length === 0) {
        throw addressingFault('Sender', 'ActionNotSupported', 'No route of the router matches the message.');
      }
      const message = withoutAddressing(received);
      if (context.isOneWay || chosen.every(({ oneWay }) => oneWay)) {
        const outcomes = await Promise.allSettled(chosen.map((entry) => deliver(entry, message, context, true)));
        // Once one copy has arrived, a caller who sent it again would deliver that one twice.
        if (outcomes.every(({ status }) => status === 'rejected')) throw (outcomes[0] as PromiseRejectedResult).reason;
        return NO_REPLY;
      }
      if (chosen.length > 1) {
        const reason = `${chosen.length} routes match a message that wants one reply. Give them different priorities.`;
        throw new FaultError(reason, { codes: ['Receiver'] });
      }
      return withoutAddressing((await deliver(chosen[0]!, message, context, false))!);
    },
    async [Symbol.asyncDispose]() {
      await Promise.all([...forwarders.values()].map((forwarder) => forwarder.close()));
    },
  };
}

/** Each hop has addressing headers of its own. */
function withoutAddressing(message: Message): Message {
  const addressing: readonly unknown[] = Object.values(ADDRESSING_NAMESPACES);
  const headers = message.headers?.filter(
    (header) => !('namespace' in header && addressing.includes(header.namespace)),
  );
  return { ...message, headers };
}

function addressingFault(code: 'Sender' | 'Receiver', name: string, reason: string): FaultError {
  const namespace = ADDRESSING_NAMESPACES.addressing10;
  return new FaultError(reason, { codes: [code, { name, namespace }], action: `${namespace}/fault` });
}
