import { sourceOf } from '../calls/proxy.js';
import type { CommunicationState } from '../channel/state.js';
import { ServiceModelError } from '../errors.js';
import type { ChannelEvent, ChannelListener } from './lifecycle.js';
import { ServiceChannel } from './service-channel.js';

/** The state and the life of a channel, kept apart from it so that its operations can have any names. */
export interface ClientChannel extends AsyncDisposable {
  readonly state: CommunicationState;
  /** Names the current connection, on this side only. Absent before it opens, and on HTTP. */
  readonly sessionId: string | undefined;
  /** Connects now. Otherwise the first call does. */
  open(): Promise<void>;
  /** Lets running calls finish and ends the session, within `closeTimeoutMs`. It never rejects. */
  close(): Promise<void>;
  /** Drops the connection, and fails the running calls with ABORTED. */
  abort(): void;
  on(event: ChannelEvent, listener: ChannelListener): this;
  once(event: ChannelEvent, listener: ChannelListener): this;
  off(event: ChannelEvent, listener: ChannelListener): this;
}

const views = new WeakMap<ServiceChannel, ClientChannel>();

/** The controls of a channel: WCF's cast to IClientChannel. */
export function clientChannel(channel: object): ClientChannel {
  const { target, dispose } = sourceOf(channel, 'clientChannel');
  if (!(target instanceof ServiceChannel) || dispose === undefined) {
    throw new ServiceModelError('INVALID_VALUE', "context.callback is no client's channel. Use context.session.");
  }
  const listen = (once: boolean) => (event: ChannelEvent, listener: ChannelListener) => {
    target.lifecycle.add(event, listener, once);
    target.keepLive();
    return view;
  };
  const view: ClientChannel = views.get(target) ?? {
    get state() {
      return target.lifecycle.state;
    },
    get sessionId() {
      return target.sessionId;
    },
    open: () => target.open(),
    close: dispose,
    abort() {
      target.abort();
      void dispose();
    },
    on: listen(false),
    once: listen(true),
    off(event, listener) {
      target.lifecycle.remove(event, listener);
      return view;
    },
    [Symbol.asyncDispose]: dispose,
  };
  views.set(target, view);
  return view;
}
