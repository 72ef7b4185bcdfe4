// Layers that only use the public exports, as a stranger's would.
import { OwnRequests, Relay, createMessage, headerOf, withHeader } from 'channel-factory/extensibility';

const NS = 'urn:test:layers';
const header = (name, value) => ({ name, namespace: NS, value: String(value) });
const notice = (action) => createMessage(action, { kind: 'xml', xml: '', isFault: false });

/** A layer from a `Relay` subclass for each side. */
export const layerOf = ({ Client = Relay, Host = Relay, ...rest }) => ({
  name: 'test',
  ...rest,
  client: (below, context) => (above) => new Client(context, below).dial(below, above),
  host: (above, context) => (below, origin) => new Host(context).accept(above, below, origin),
});

/** Says hello before the first message, by a request of its own. The host's side swallows it. */
export const greeting = (log) =>
  layerOf({
    Client: class extends Relay {
      #requests = new OwnRequests(this.context);
      send(message, delivery) {
        this.#requests.send(this.below, {
          message: notice('urn:hello'),
          subject: 'The greeting',
          timeoutOption: 'openTimeoutMs',
          replied: (reply) => (log.push(reply.action), super.send(message, delivery)),
          failed: (error) => delivery.failed(error),
        });
      }
      received(message, arrival) {
        if (!this.#requests.take(message, arrival)) return super.received(message, arrival);
      }
    },
    Host: class extends Relay {
      received(message, arrival) {
        if (message.action !== 'urn:hello') return super.received(message, arrival);
        this.answer(message, arrival, notice('urn:welcome'));
      }
    },
  });

/**
 * A session that outlives its connections. The client dials again and resends what has had no reply; the host keeps
 * one port for each session, and the replies that it has sent.
 */
export const resumable = {
  name: 'resumable',
  provides: { session: true },
  client: (dial, context) => (above) => {
    const id = crypto.randomUUID();
    const unanswered = new Map();
    let below;
    let isClosing = false;
    const events = {
      opened: () => above.opened(),
      received: (message, arrival) => (unanswered.delete(String(message.relatesTo)), above.received(message, arrival)),
      ended: () => below.abort(),
      closed(error) {
        if (isClosing) return above.closed(error);
        below = undefined;
        context.setTimer(5, () => unanswered.forEach((send) => send()));
      },
    };
    const port = () => (below ??= dial(events));
    return {
      open: () => port().open(),
      send(message, delivery) {
        const send = () => port().send(withHeader(message, header('Session', id)), delivery);
        unanswered.set(String(message.messageId), send);
        send();
      },
      close: () => ((isClosing = true), port().close()),
      abort: (reason) => ((isClosing = true), port().abort(reason)),
    };
  },
  host(accept) {
    const sessions = new Map();
    return (below, { peer }) => ({
      received(message, arrival) {
        const id = headerOf(message, 'Session', NS);
        if (!sessions.has(id)) {
          const session = { replies: new Map() };
          const end = () => (sessions.delete(id), session.events.closed());
          const send = (reply) => (session.replies.set(String(reply.relatesTo), reply), session.below.send(reply, {}));
          session.events = accept({ open() {}, send, close: end, abort: end }, { peer, isSession: true });
          sessions.set(id, session);
        }
        const session = Object.assign(sessions.get(id), { below });
        const key = String(message.messageId);
        if (!session.replies.has(key)) return (session.replies.set(key), session.events.received(message, arrival));
        if (session.replies.get(key)) below.send(session.replies.get(key), {});
      },
      opened() {},
      ended: () => below.close(),
      closed() {},
    });
  },
};

/** Gives a request transport a way back: every request is accepted at once, and the client polls for what is due. */
export const polling = {
  name: 'polling',
  provides: { session: true, duplex: true },
  client: (dial, context) => (above) => {
    const id = header('Session', crypto.randomUUID());
    let stop;
    class Polling extends Relay {
      send(message, delivery) {
        stop ??= this.#pollSoon();
        return super.send(withHeader(message, id), delivery);
      }
      closed(error) {
        stop?.();
        super.closed(error);
      }
      #pollSoon() {
        return context.setTimer(2, () => {
          super.send(withHeader({ ...notice('urn:poll'), to: context.address }, id), {});
          stop = this.#pollSoon();
        });
      }
    }
    return new Polling(context).dial(dial, above);
  },
  host(accept) {
    const sessions = new Map();
    return (below) => ({
      received(message, { backChannel, ...arrival }) {
        const id = headerOf(message, 'Session', NS);
        if (!sessions.has(id)) {
          const session = { due: [] };
          const end = () => (sessions.delete(id), session.events.closed());
          const port = { open() {}, send: (...args) => void session.due.push(args), close: end, abort: end };
          session.events = accept(port, { peer: arrival.peer, isSession: true });
          sessions.set(id, session);
        }
        const { due, events } = sessions.get(id);
        const [next, delivery] = (message.action === 'urn:poll' && due.shift()) || [];
        if (next) return below.send(next, { sent: delivery.sent, backChannel });
        backChannel.accept();
        if (message.action !== 'urn:poll') events.received(message, arrival);
      },
      opened() {},
      ended() {},
      closed() {},
    });
  },
};
