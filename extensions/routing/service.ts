import {
  ADDRESSING_NAMESPACES,
  hasAddressingCode,
  isThenable,
  messageOf,
  mustUnderstandFault,
  notify,
  printLine,
  refuseUnknownOptions,
} from '../../src/extension-surface.js';
import {
  FaultError,
  isFault,
  operation,
  param,
  serviceContract,
  ServiceModelError,
  t,
  type Message,
  type OperationContext,
  type Service,
} from '../../src/index.js';
import { compileFilter, type MessageFilter } from './filters.js';
import { Forwarder, type RouteTarget } from './forwarder.js';
import { SECURITY_HEADER } from './headers.js';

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
  const { onTargetError = (error) => printLine(`routing failed: ${messageOf(error)}`) } = options;
  const report = (error: unknown): void => notify('onTargetError', onTargetError, error);
  // One for each target, so that a caller's session reaches it on one channel by whichever route.
  const forwarders = new Map<RouteTarget, Forwarder>();
  const forwarderOf = (target: RouteTarget): Forwarder =>
    forwarders.get(target) ?? forwarders.set(target, new Forwarder(target)).get(target)!;
  const table = routes
    .map((route: Route) => {
      refuseUnknownOptions('A route', route, ['match', 'to', 'backups', 'priority', 'oneWay', 'idempotent']);
      if (!Number.isFinite(route.priority ?? 0) || !Array.isArray(route.backups ?? [])) {
        throw new ServiceModelError('INVALID_CONFIGURATION', "A route's priority is a number, and its backups a list.");
      }
      const targets = [route.to, ...(route.backups ?? [])].map(forwarderOf);
      return { ...route, priority: route.priority ?? 0, test: compileFilter(route.match), targets };
    })
    .sort((a, b) => b.priority - a.priority);
  type Entry = (typeof table)[number];

  async function select(message: Message, context: OperationContext): Promise<Entry[]> {
    const routed = { message, context };
    const chosen: Entry[] = [];
    for (const entry of table) {
      if (chosen[0] && entry.priority < chosen[0].priority) break;
      if (chosen.some(({ to }) => to === entry.to)) continue;
      const verdict = entry.test(routed);
      if (isThenable(verdict) ? await verdict : verdict) chosen.push(entry);
    }
    return chosen;
  }

  async function deliver(
    entry: Entry,
    message: Message,
    context: OperationContext,
    isOneWay: boolean,
    tried = new Set<Forwarder>(),
  ): Promise<Message | void> {
    let mayHaveRun = false;
    // A session that began on a backup has its state there.
    const begun = entry.targets.filter((target) => target.serves(context.session));
    for (const target of [...begun, ...entry.targets]) {
      if (tried.has(target)) continue;
      tried.add(target);
      try {
        return await target.forward(message, context, isOneWay);
      } catch (error) {
        if (isFault(error) || !(error instanceof ServiceModelError) || error.code === 'ABORTED') {
          if (isOneWay) report(error);
          throw error;
        }
        report(error);
        if (NOT_RUN.includes(error.code)) continue;
        mayHaveRun = true;
        if (!(entry.idempotent && MAY_HAVE_RUN.includes(error.code))) break;
      }
    }
    throw mayHaveRun
      ? new FaultError('The service behind the router gave no answer. The call may have run.', { codes: ['Receiver'] })
      : addressingFault('Receiver', 'EndpointUnavailable', 'No service behind the router can take the message.');
  }

  async function multicast(entries: readonly Entry[], message: Message, context: OperationContext): Promise<Message> {
    // Shared, since one route's backup may be another's target.
    const tried = new Set<Forwarder>();
    const outcomes = await Promise.allSettled(entries.map((entry) => deliver(entry, message, context, true, tried)));
    // Once one copy has arrived, a caller who sent it again would deliver that one twice.
    if (outcomes.some(({ status }) => status === 'fulfilled')) return NO_REPLY;
    const errors = outcomes.map((outcome) => (outcome as PromiseRejectedResult).reason);
    // "Too busy" invites the caller to send again, so it has to be true of every copy.
    throw errors.find((error) => !(isFault(error) && hasAddressingCode(error, 'EndpointUnavailable'))) ?? errors[0];
  }

  return {
    async route(message, context) {
      const chosen = await select(message, context);
      if (chosen.length === 0) {
        throw addressingFault('Sender', 'ActionNotSupported', 'No route of the router matches the message.');
      }
      if (
        context.headers.has(SECURITY_HEADER.name, SECURITY_HEADER.namespace) &&
        !chosen.every(({ targets }) => targets.every((target) => target.forwardsSecurityHeader))
      ) {
        throw refuseSecurityHeader();
      }
      if (context.isOneWay || chosen.every(({ oneWay }) => oneWay)) return multicast(chosen, message, context);
      if (chosen.length > 1) {
        const reason = `${chosen.length} routes match a message that wants one reply. Give them different priorities.`;
        throw new FaultError(reason, { codes: ['Receiver'] });
      }
      return (await deliver(chosen[0]!, message, context, false))!;
    },
    async [Symbol.asyncDispose]() {
      await Promise.all([...forwarders.values()].map((forwarder) => forwarder.close()));
    },
  };
}

/** As any host without message security answers, so that a client can name the mismatch. */
function refuseSecurityHeader(): FaultError {
  const { reason, codes } = mustUnderstandFault(SECURITY_HEADER);
  return new FaultError(`${reason} The router passes it on only to targets with forwardsSecurityHeader.`, { codes });
}

function addressingFault(code: 'Sender' | 'Receiver', name: string, reason: string): FaultError {
  const namespace = ADDRESSING_NAMESPACES.addressing10;
  return new FaultError(reason, { codes: [code, { name, namespace }], action: `${namespace}/fault` });
}
