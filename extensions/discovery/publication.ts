import { createTextReader, messageOf, refuseUnknownOptions } from '../../src/extension-surface.js';
import { ServiceHost, ServiceModelError, type QualifiedName, type ServiceContract } from '../../src/index.js';
import { checkFunctions, checkInteger, checkUris, invalid, typeNames } from './checks.js';
import { writeDatagram } from './datagram.js';
import { checkEndpoint, type DiscoveryEndpoint } from './endpoint.js';
import { logError, tell } from './listeners.js';
import { matchesOf } from './matching.js';
import { checkDescribable } from './messages.js';
import type { EndpointMetadata } from './metadata.js';
import type { Receiver, UdpPort } from './udp-port.js';
import { checkUdp, type UdpDiscoveryEndpoint } from './udp.js';

/** The options of `makeDiscoverable`. Give `answerOn`, `announceTo` or both. */
export interface DiscoverableOptions {
  /** Where to answer probes and resolves. */
  readonly answerOn?: UdpDiscoveryEndpoint;
  /** Where to say Hello now, and Bye on closing. */
  readonly announceTo?: readonly DiscoveryEndpoint[];
  /** Repeats the Hello, for a proxy that may restart or has a `lifetimeMs`. Default: never. */
  readonly announceEveryMs?: number;
  /** Added to those of every endpoint. */
  readonly scopes?: readonly string[];
  /** Added to those of every endpoint. */
  readonly types?: readonly QualifiedName[];
  /** Added to those of every endpoint. Each is one element as XML text. */
  readonly extensions?: readonly string[];
  /** The name in the addresses of a host that listens on 0.0.0.0 or [::]. Default: the machine's. */
  readonly hostName?: string;
  /** Hears of a repeated Hello, or a Bye, that could not be sent. The default writes to the console. */
  readonly onError?: (error: unknown) => void;
}

/** Endpoints that can be found. */
export interface Publication extends AsyncDisposable {
  readonly endpoints: readonly EndpointMetadata[];
  /** The address of `answerOn`, with the real port if 0 was asked for. */
  readonly address: string | undefined;
  /** Stops answering and says Bye. It never rejects. */
  close(): Promise<void>;
}

/** An endpoint that is described by hand, such as one behind a balancer. */
export type DescribedEndpoint = Partial<EndpointMetadata> & { readonly address: string };

/** Lets clients find the endpoints of an open host, or any others: WCF's ServiceDiscoveryBehavior. */
export async function makeDiscoverable<C extends ServiceContract>(
  source: ServiceHost<C> | readonly DescribedEndpoint[],
  options: DiscoverableOptions,
): Promise<Publication> {
  const names = ['answerOn', 'announceTo', 'announceEveryMs', 'scopes', 'types', 'extensions', 'hostName', 'onError'];
  refuseUnknownOptions('makeDiscoverable', options, names);
  const { answerOn, announceTo = [], announceEveryMs, onError = logError } = options;
  if (!Array.isArray(announceTo)) throw invalid('announceTo must be an array.');
  if (!answerOn && announceTo.length === 0) throw invalid('makeDiscoverable needs answerOn, announceTo or both.');
  const targets = announceTo.map((target) => checkEndpoint('announceTo', target));
  if (announceEveryMs !== undefined) checkInteger('announceEveryMs', announceEveryMs, 1);
  checkFunctions({ onError });
  const endpoints = describe(source, options.hostName).map((endpoint) => complete(endpoint, options));

  // A host that has closed is no longer offered, even if its publication was forgotten.
  const offered = (): EndpointMetadata[] =>
    source instanceof ServiceHost && source.state !== 'opened' ? [] : endpoints;
  const port: UdpPort | undefined =
    answerOn && (await checkUdp('answerOn', answerOn).listen(answerer(answerOn, offered)));
  const announce = (target: DiscoveryEndpoint, kind: 'Hello' | 'Bye'): Promise<void> =>
    target.announce((kind === 'Hello' ? offered() : endpoints).map((endpoint) => ({ kind, endpoint })));
  const announceAll = (kind: 'Hello' | 'Bye', to = targets): Promise<unknown> =>
    Promise.all(to.map((target) => announce(target, kind).catch((error) => tell('onError', onError, error))));

  const greetings = await Promise.allSettled(targets.map((target) => announce(target, 'Hello')));
  const failure = greetings.find((greeting) => greeting.status === 'rejected');
  if (failure) {
    const greeted = targets.filter((_, index) => greetings[index]!.status === 'fulfilled');
    await Promise.all([port?.close(), announceAll('Bye', greeted)]);
    throw failure.reason;
  }

  let repeating: Promise<unknown> | undefined;
  const repeat = (): void => void (repeating ??= announceAll('Hello').then(() => (repeating = undefined)));
  const timer = announceEveryMs === undefined ? undefined : setInterval(repeat, announceEveryMs).unref();
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    (closing ??= (async () => {
      clearInterval(timer);
      await Promise.all([port?.close(), repeating]);
      await announceAll('Bye');
    })());
  return { endpoints, address: port?.address, close, [Symbol.asyncDispose]: close };
}

/** Like WCF, it sends each match in a datagram of its own, and nothing when there is none. */
function answerer(udp: UdpDiscoveryEndpoint, offered: () => readonly EndpointMetadata[]): Receiver {
  return ({ dialect, message, messageId }, reply) => {
    if (message.kind !== 'Probe' && message.kind !== 'Resolve') return;
    const kind = `${message.kind}Matches` as const;
    for (const match of matchesOf(message, offered())) {
      // Only a probe can draw answers from many at once.
      const delayMs = kind === 'ProbeMatches' ? udp.randomDelayMs() : 0;
      reply(() => writeDatagram(dialect, { kind, matches: [match] }, messageId).bytes, delayMs);
    }
  };
}

function describe<C extends ServiceContract>(
  source: ServiceHost<C> | readonly DescribedEndpoint[],
  hostName: string | undefined,
): readonly DescribedEndpoint[] {
  if (Array.isArray(source)) return source;
  if (!(source instanceof ServiceHost)) throw invalid('makeDiscoverable takes a ServiceHost or an array of endpoints.');
  if (source.state !== 'opened') {
    throw new ServiceModelError(
      'INVALID_OPERATION',
      `makeDiscoverable needs an open host; this one is ${source.state}.`,
    );
  }
  const contractsAt = (address: string): ServiceContract[] =>
    source.endpoints.filter((each) => each.address === address).map((endpoint) => endpoint.contract);
  // An address is what tells endpoints apart, so those that share one are one with several types.
  const distinct = source.endpoints.filter(
    ({ address }, at, all) => all.findIndex((each) => each.address === address) === at,
  );
  return distinct.map((endpoint) => {
    const address = endpoint.address.replace(
      /(?<=^[^/]+\/\/)(0\.0\.0\.0|\[::\])(?=[:/]|$)/,
      () => hostName ?? process.getBuiltinModule('node:os').hostname(),
    );
    return {
      address,
      listenUris: [address],
      types: [...new Set(contractsAt(endpoint.address))].flatMap((each) => typeNames(each)),
    };
  });
}

function complete(described: DescribedEndpoint, shared: DiscoverableOptions): EndpointMetadata {
  const names = ['address', 'types', 'scopes', 'listenUris', 'metadataVersion', 'extensions'];
  refuseUnknownOptions('An endpoint to discover', described, names);
  const both = [described, shared];
  const endpoint = {
    address: checkUris('address', [described.address])[0]!,
    types: both.flatMap(({ types }) => typeNames(undefined, types)),
    scopes: both.flatMap(({ scopes }) => checkUris('scopes', scopes)),
    listenUris: checkUris('listenUris', described.listenUris),
    metadataVersion: checkInteger('metadataVersion', described.metadataVersion ?? 0, 0, 2 ** 32 - 1),
    extensions: both.flatMap(({ extensions }) => extensions ?? []),
  };
  try {
    const standalone = (xml: string): string => {
      const reader = createTextReader(xml);
      const element = reader.readOuterXml();
      reader.readToEnd();
      return element;
    };
    endpoint.extensions = endpoint.extensions.map(standalone);
    // What a receiver would refuse is refused here, where somebody hears of it.
    checkDescribable(endpoint);
  } catch (cause) {
    throw invalid(
      `${endpoint.address} cannot be described with these scopes and extensions. ${messageOf(cause)}`,
      cause,
    );
  }
  return endpoint;
}
