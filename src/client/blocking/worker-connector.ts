// Stands in for a transport on the blocked thread, while the real one runs on the worker.
import type { Binding } from '../../channel/binding.js';
import { withoutLayerOptions } from '../../channel/endpoint-checks.js';
import type { ClientSecurityOptions } from '../../channel/security-settings.js';
import type {
  Connection,
  ConnectionEvents,
  ConnectorSettings,
  DuplexConnector,
  ReplyHandler,
  RequestConnector,
  TransportRecipe,
} from '../../channel/transport.js';
import type { Packet } from '../../packet/packet.js';
import { ServiceModelError } from '../../errors.js';
import { Bridge } from './bridge.js';
import { reviveError } from './protocol.js';

/** Checks that a binding and its options can cross to the worker, and gives the function that makes its connectors. */
export function workerConnectorFactory(
  binding: Binding,
  options: ConnectorSettings['options'],
): (settings: ConnectorSettings) => RequestConnector | DuplexConnector {
  const refuse = (why: string): Error => new ServiceModelError('NOT_SUPPORTED', `A blocking channel ${why}.`);
  const { name, transport } = binding;
  const { recipe, shape } = transport;
  if (recipe === undefined) throw refuse(`runs its transport on a worker thread, so that of ${name} needs a recipe`);
  checkBlockingSecurity(options);
  for (const [option, value] of Object.entries(withoutLayerOptions(binding, options))) {
    if (!isPlainData(value))
      throw refuse(`runs its transport on a worker thread, where the option "${option}" cannot go`);
  }
  return (settings) => {
    const remote = new RemoteConnector(recipe, settings);
    const dispose = (): void => remote.dispose();
    return shape === 'duplex'
      ? { connect: (events) => remote.connect(events), dispose }
      : { request: (packet, handler) => remote.request(packet, handler), dispose };
  };
}

/** Throws if the options hold something that cannot reach the thread on which a blocking channel does its I/O. */
function checkBlockingSecurity({ credentials, tls }: ClientSecurityOptions): void {
  const name =
    typeof credentials?.token === 'function'
      ? 'credentials.token'
      : Object.entries(tls ?? {})
          .filter(([key, value]) => typeof value === 'function' || (key === 'secureContext' && value !== undefined))
          .map(([key]) => `tls.${key}`)[0];
  if (name === undefined) return;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    `A blocking channel does its I/O on another thread, which "${name}" cannot be sent to. ` +
      `Give plain data there, or use a promise or callback channel.`,
  );
}

function isPlainData(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return typeof value !== 'function';
  if (value instanceof process.getBuiltinModule('node:crypto').X509Certificate) return true;
  const isPlain = Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value));
  return isPlain && Object.values(value).every(isPlainData);
}

class RemoteConnector {
  readonly #recipe: TransportRecipe;
  readonly #settings: ConnectorSettings;
  #bridge: Bridge | undefined;
  #id = 0;

  constructor(recipe: TransportRecipe, settings: ConnectorSettings) {
    this.#recipe = recipe;
    this.#settings = settings;
  }

  request(packet: Packet, handler: ReplyHandler): () => void {
    const bridge = this.#attach();
    const [connector, id] = [this.#id, bridge.nextId()];
    bridge.listen(id, (event) => {
      if (event.type === 'replied') handler.replied(event.packet, event.empty);
      else if (event.type === 'closed') handler.failed(reviveError(event.error!));
    });
    bridge.post({ type: 'request', connector, id, packet });
    return () => {
      bridge.forget(id);
      bridge.post({ type: 'abort', connector, id });
    };
  }

  connect(events: ConnectionEvents): Connection {
    const bridge = this.#attach();
    const [connector, id] = [this.#id, bridge.nextId()];
    const unconfirmed: (() => void)[] = [];
    bridge.listen(id, (event) => {
      if (event.type === 'received') events.received(event.packet);
      else if (event.type === 'sent') unconfirmed.shift()?.();
      else if (event.type === 'opened') events.opened();
      else if (event.type === 'ended') events.ended();
      else if (event.type === 'closed') events.closed(event.error && reviveError(event.error));
    });
    bridge.post({ type: 'connect', connector, id });
    return {
      send(packet, sent) {
        if (sent) unconfirmed.push(sent);
        bridge.post({ type: 'send', connector, id, packet, confirm: sent !== undefined });
      },
      close: () => bridge.post({ type: 'close', connector, id }),
      abort: () => bridge.post({ type: 'abort', connector, id }),
    };
  }

  dispose(): void {
    this.#bridge?.post({ type: 'dispose', connector: this.#id });
    this.#bridge = undefined;
  }

  #attach(): Bridge {
    if (this.#bridge?.isAlive) return this.#bridge;
    const bridge = Bridge.shared();
    this.#id = bridge.nextId();
    bridge.post({ type: 'create', connector: this.#id, recipe: this.#recipe, settings: this.#settings });
    return (this.#bridge = bridge);
  }
}
