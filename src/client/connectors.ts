import { checkAddress } from '../channel/address.js';
import { transportSettings, type Binding } from '../channel/binding.js';
import { checkClient, withoutLayerOptions } from '../channel/endpoint-checks.js';
import type {
  Connection,
  ConnectionEvents,
  ConnectorSettings,
  DuplexConnector,
  ReplyHandler,
  RequestConnector,
} from '../channel/transport.js';
import { until } from '../packet/byte-stream.js';
import type { Packet } from '../packet/packet.js';
import { AddressCache, type Cached } from './address-cache.js';

/** The client side of a transport for one address. The transport's shape says which half it has. */
export type Connector = RequestConnector & DuplexConnector;

/** How a call style makes the connectors of a binding. */
type ConnectorMaker = (
  binding: Binding,
  options: ConnectorSettings['options'],
) => (settings: ConnectorSettings) => RequestConnector | DuplexConnector;

const onEventLoop: ConnectorMaker = (binding) => (settings) => binding.transport.createConnector(settings);

/** A factory's connectors for one call style: that of its own address, and those that interceptors have asked for. */
export class Connectors {
  readonly #create: (address: string) => Connector;
  readonly #homeAddress: string;
  readonly #maker: ConnectorMaker;
  #home: Connector | undefined;
  #beside: Connectors | undefined;
  readonly #others = new AddressCache((address) => new CountedConnector(this.#create(address)));

  constructor(binding: Binding, homeAddress: string, options: ConnectorSettings['options'], maker = onEventLoop) {
    const create = maker(binding, options);
    this.#maker = maker;
    this.#homeAddress = homeAddress;
    this.#create = (address) => {
      const checked = checkAddress(binding, address);
      checkClient(binding, checked, options);
      return create({
        ...transportSettings(binding, checked),
        options: withoutLayerOptions(binding, options),
      }) as Connector;
    };
  }

  /** The connector for an address, to be used at once: one that stays idle may be disposed of. */
  to(address: string): Connector {
    return address === this.#homeAddress ? (this.#home ??= this.#create(address)) : this.#others.use(address);
  }

  /** Those for the one other endpoint that a factory calls: the issuer of its tokens. They end with these. */
  beside(binding: Binding, address: string, options: ConnectorSettings['options']): Connectors {
    return (this.#beside ??= new Connectors(binding, address, options, this.#maker));
  }

  dispose(): void {
    for (const connector of [this.#home, this.#beside, ...this.#others.values()]) connector?.dispose();
    this.#home = undefined;
    this.#others.clear();
  }
}

/** Knows whether a connector still has a request, a connection or a stream that is being read. */
class CountedConnector implements Connector, Cached {
  readonly #inner: Connector;
  readonly #uses = new Set<object>();

  constructor(inner: Connector) {
    this.#inner = inner;
  }

  get isBusy(): boolean {
    return this.#uses.size > 0;
  }

  request(packet: Packet, handler: ReplyHandler): () => void {
    const done = (): void => void this.#uses.delete(handler);
    const cancel = this.#inner.request(packet, {
      replied: (reply) => {
        if (reply && !ArrayBuffer.isView(reply.body))
          return handler.replied({ ...reply, body: until(reply.body, done) });
        done();
        handler.replied(reply);
      },
      failed: (error) => (done(), handler.failed(error)),
    });
    this.#uses.add(handler);
    return () => (done(), cancel());
  }

  connect(events: ConnectionEvents): Connection {
    const connection = this.#inner.connect({
      opened: () => events.opened(),
      received: (packet) => events.received(packet),
      ended: () => events.ended(),
      closed: (error) => (this.#uses.delete(events), events.closed(error)),
    });
    this.#uses.add(events);
    return connection;
  }

  dispose(): void {
    this.#inner.dispose();
  }
}
