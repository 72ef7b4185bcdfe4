import { comparablePath } from '../../src/channel/address.js';
import type {
  Acceptor,
  ConnectorSettings,
  DuplexConnector,
  Listener,
  ListenerSettings,
  Transport,
} from '../../src/channel/transport.js';
import { ServiceModelError } from '../../src/errors.js';
import { Pipe, later, type Frame, type Wire } from './pipe.js';

/** Takes a client's wire, and gives the function that receives the client's frames. */
type Accept = (wire: Wire, contentType: string) => (frame: Frame) => void;

/** No thread can tell that no other serves an address, so a client asks them all and waits this long. */
const OTHER_THREADS_MS = 2000;

const hostsOfThisThread = new Map<string, Accept>();
const servingSubpaths = new WeakSet<Accept>();

const nameOf = (address: string): string =>
  `channel-factory memory://${new URL(address).host.toLowerCase()}${comparablePath(address)}`;

/** The host with this name, or else the nearest above it that serves subpaths. */
function findHost(name: string): Accept | undefined {
  const exact = hostsOfThisThread.get(name);
  if (exact) return exact;
  const above = [...hostsOfThisThread].filter(
    ([own, accept]) => servingSubpaths.has(accept) && name.startsWith(`${own}/`),
  );
  return above.sort(([a], [b]) => b.length - a.length)[0]?.[1];
}

/** The transport of `memoryBinding`. It reaches hosts in this thread directly, and those in others by BroadcastChannel. */
export function memoryTransport(): Transport {
  return {
    name: 'memory',
    schemes: ['memory'],
    schemeSecurity: {
      memory: {
        modes: ['none', 'transport', 'transportWithMessageCredential'],
        credentials: ['none', 'userName'],
        isLocal: true,
      },
    },
    shape: 'duplex',
    recipe: { module: 'channel-factory/memory', exportName: 'memoryTransport' },
    createConnector,
    listen,
  };
}

function directWire(receiver: () => (frame: Frame) => void): Wire {
  return { post: (frame) => later(() => receiver()(frame)), close() {} };
}

function broadcastWire(name: string, receive: (frame: Frame) => void): Wire {
  const channel = new BroadcastChannel(name);
  channel.onmessage = (event) => receive((event as MessageEvent).data as Frame);
  channel.unref();
  return {
    // Cloning a view would copy the whole slab behind it.
    post: (frame) =>
      channel.postMessage(frame.type === 'packet' ? { ...frame, body: new Uint8Array(frame.body) } : frame),
    close: () => channel.close(),
  };
}

function createConnector({ address, contentType, maxMessageBytes, openTimeoutMs }: ConnectorSettings): DuplexConnector {
  const name = nameOf(address);
  const pipes = new Set<Pipe>();

  function dialOtherThreads(receive: (frame: Frame) => void): Wire {
    const replyTo = `${name} ${crypto.randomUUID()}`;
    const wire = broadcastWire(replyTo, receive);
    const hosts = new BroadcastChannel(name);
    hosts.postMessage({ replyTo, contentType });
    hosts.close();
    return wire;
  }

  function dialThisThread(receive: (frame: Frame) => void): Wire {
    let host: (frame: Frame) => void = () => {};
    later(() => {
      const accept = findHost(name);
      if (accept)
        host = accept(
          directWire(() => receive),
          contentType,
        );
      else receive(notFound);
    });
    return directWire(() => host);
  }

  const notFound: Frame = { type: 'abort', code: 'ENDPOINT_NOT_FOUND', message: `No open host serves ${address}.` };
  return {
    connect(events) {
      const isHere = findHost(name) !== undefined;
      const receive = (frame: Frame): void => {
        clearTimeout(timer);
        pipe.receive(frame);
      };
      const timer = isHere
        ? undefined
        : setTimeout(receive, Math.min(OTHER_THREADS_MS, openTimeoutMs), notFound).unref();
      const pipe = new Pipe((isHere ? dialThisThread : dialOtherThreads)(receive), maxMessageBytes, () =>
        pipes.delete(pipe),
      );
      pipe.events = events;
      pipes.add(pipe);
      return pipe;
    },
    dispose: () => pipes.forEach((pipe) => pipe.abort()),
  };
}

async function listen(
  { address, contentType, maxMessageBytes, servesSubpaths }: ListenerSettings,
  acceptor: Acceptor,
): Promise<Listener> {
  const name = nameOf(address);
  if (hostsOfThisThread.has(name)) throw new ServiceModelError('LISTEN_FAILED', `Another endpoint serves ${address}.`);
  const pipes = new Set<Pipe>();

  const accept: Accept = (wire, offered) => {
    const pipe = new Pipe(wire, maxMessageBytes, () => pipes.delete(pipe));
    pipe.isOpen = true;
    if (!acceptor.acceptsContentType(offered)) {
      pipe.refuse('BINDING_MISMATCH', `${address} takes ${contentType}, not ${offered}. Give both sides one encoding.`);
    } else if (!(pipe.events = acceptor.connect(pipe, {}, offered))) {
      pipe.refuse('SERVER_TOO_BUSY', `${address} takes no more sessions. See maxConcurrentSessions.`);
    }
    if (pipe.events) {
      pipes.add(pipe);
      wire.post({ type: 'opened' });
    } else {
      pipe.finish();
    }
    return (frame) => pipe.receive(frame);
  };

  hostsOfThisThread.set(name, accept);
  if (servesSubpaths) servingSubpaths.add(accept);
  const otherThreads = new BroadcastChannel(name);
  otherThreads.onmessage = (event) => {
    const dial = (event as MessageEvent).data as { replyTo: string; contentType: string };
    const receive = accept(
      broadcastWire(dial.replyTo, (frame) => receive(frame)),
      dial.contentType,
    );
  };
  const drain = (): void => {
    if (hostsOfThisThread.get(name) === accept) hostsOfThisThread.delete(name);
    otherThreads.close();
  };
  return {
    address,
    drain,
    async close() {
      drain();
      pipes.forEach((pipe) => pipe.abort());
    },
  };
}
