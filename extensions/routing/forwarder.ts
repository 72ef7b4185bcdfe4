import { refuseUnknownOptions } from '../../src/errors.js';
import {
  ChannelFactory,
  RequestChannel,
  clientChannel,
  serviceContract,
  withOptions,
  type Binding,
  type Channel,
  type ChannelFactoryOptions,
  type Message,
  type OperationContext,
  type Session,
} from '../../src/index.js';

/** A service that a router sends to. */
export interface RouteTarget {
  readonly binding: Binding;
  readonly address: string;
  /** The router's own credentials, and any other option of a factory. */
  readonly options?: ChannelFactoryOptions;
  /**
   * Callers that have no session share one connection, which is faster. It is off by default because they would also
   * share the service's per-session instance.
   */
  readonly sharesConnection?: boolean;
}

type Outbound = Channel<typeof RequestChannel>;

/** With a session, so that a lost connection is noticed rather than replaced. */
const SessionChannel = serviceContract({
  name: 'IRequestSessionChannel',
  session: 'required',
  extends: [RequestChannel],
});

/** Sends messages to one target, on the channel that belongs to each caller. */
export class Forwarder {
  readonly #factory: ChannelFactory<typeof RequestChannel>;
  readonly #sessionFactory: ChannelFactory<typeof SessionChannel> | undefined;
  readonly #shared: Outbound | undefined;
  readonly #ofSession = new WeakMap<Session, Outbound>();

  constructor(target: RouteTarget) {
    refuseUnknownOptions("A route's target", target, ['binding', 'address', 'options', 'sharesConnection']);
    const { binding, address, options, sharesConnection } = target;
    this.#factory = new ChannelFactory(RequestChannel, binding, address, options);
    const isDuplex = binding.transport.shape === 'duplex';
    this.#sessionFactory = isDuplex ? new ChannelFactory(SessionChannel, binding, address, options) : undefined;
    this.#shared = sharesConnection || !isDuplex ? this.#factory.createChannel() : undefined;
  }

  /** Gives the reply, or nothing for a one-way message. */
  async forward(message: Message, { session, signal }: OperationContext, isOneWay: boolean): Promise<Message | void> {
    const kept = (session && this.#channelOf(session)) ?? this.#shared;
    const channel = kept ?? this.#factory.createChannel();
    try {
      return await (isOneWay ? channel.send(message) : withOptions(channel, { signal }).request(message));
    } finally {
      if (!kept) void clientChannel(channel).close();
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#factory.close(), this.#sessionFactory?.close()]);
  }

  /** The two sessions end together. */
  #channelOf(session: Session): Outbound | undefined {
    if (this.#sessionFactory && !this.#ofSession.has(session) && !session.signal.aborted) {
      const channel = this.#sessionFactory.createChannel();
      this.#ofSession.set(session, channel);
      clientChannel(channel).once('faulted', () => session.close());
      session.signal.addEventListener('abort', () => void clientChannel(channel).close());
    }
    return this.#ofSession.get(session);
  }
}
