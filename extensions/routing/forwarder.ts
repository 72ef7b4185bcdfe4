import { refuseUnknownOptions, shapeOf } from '../../src/extension-surface.js';
import {
  ChannelFactory,
  clientChannel,
  isFault,
  RequestChannel,
  serviceContract,
  ServiceModelError,
  withOptions,
  type Binding,
  type Channel,
  type ChannelFactoryOptions,
  type Message,
  type MessageHeader,
  type OperationContext,
  type Session,
} from '../../src/index.js';
import { headersForHop } from './headers.js';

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
  /** A WS-Security header that the router's endpoint did not take, with any password in it, goes on to this target. */
  readonly forwardsSecurityHeader?: boolean;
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
  readonly forwardsSecurityHeader: boolean;
  readonly #binding: Binding;
  readonly #factory: ChannelFactory<typeof RequestChannel>;
  readonly #sessionFactory: ChannelFactory<typeof SessionChannel> | undefined;
  readonly #shared: Outbound | undefined;
  readonly #ofSession = new WeakMap<Session, Outbound>();

  constructor(target: RouteTarget) {
    const names = ['binding', 'address', 'options', 'sharesConnection', 'forwardsSecurityHeader'];
    refuseUnknownOptions("A route's target", target, names);
    const { binding, address, options, sharesConnection } = target;
    this.#factory = new ChannelFactory(RequestChannel, binding, address, options);
    this.#binding = binding;
    this.forwardsSecurityHeader = target.forwardsSecurityHeader === true;
    if (this.forwardsSecurityHeader && /message/i.test(binding.security.mode)) {
      const message = `The binding of ${address} writes its own Security header, so leave out forwardsSecurityHeader.`;
      throw new ServiceModelError('INVALID_CONFIGURATION', message);
    }
    const shape = shapeOf(binding);
    this.#sessionFactory = shape.session ? new ChannelFactory(SessionChannel, binding, address, options) : undefined;
    this.#shared = sharesConnection || !shape.duplex ? this.#factory.createChannel() : undefined;
  }

  /** Whether a caller's session has a session with this target. */
  serves(session: Session | undefined): boolean {
    const channel = session && this.#ofSession.get(session);
    return channel !== undefined && clientChannel(channel).state === 'opened';
  }

  /** Gives the reply, or nothing for a one-way message. */
  async forward(received: Message, context: OperationContext, isOneWay: boolean): Promise<Message | void> {
    const { session, signal } = context;
    const headersFor = ({ encoding }: Binding, headers: Iterable<MessageHeader> | undefined): MessageHeader[] =>
      headersForHop(headers, encoding.version, this.forwardsSecurityHeader);
    const message = { ...received, headers: headersFor(this.#binding, received.headers) };
    let replyHeaders: MessageHeader[] = [];
    const onReplyHeaders = (headers: Iterable<MessageHeader>): void => {
      replyHeaders = headersFor(context.binding, headers);
    };
    const kept = (session && this.#channelOf(session)) ?? this.#shared;
    const channel = kept ?? this.#factory.createChannel();
    try {
      if (isOneWay) return await channel.send(message);
      const reply = await withOptions(channel, { signal, onReplyHeaders }).request(message);
      return { ...reply, headers: replyHeaders };
    } catch (error) {
      if (isFault(error)) for (const header of replyHeaders) context.replyHeaders.add(header);
      throw error;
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
