import type { ConnectorSettings } from '../../src/channel/transport.js';
import type { StreamUpgrade } from '../../src/authentication/stream-upgrade.js';
import { hostOf } from '../sockets/addresses.js';
import { sendPreamble } from './client-preamble.js';
import { readBeforeWriteFails } from './client-socket.js';
import { Link, SOCKET_OPTIONS } from './link.js';
import { DEFAULT_PORT } from './records.js';

/** Makes a client's links to one address, none of which keeps the process alive. */
export class Dialer {
  readonly #settings: ConnectorSettings;
  readonly #links = new Set<Link>();
  #upgrade: Promise<StreamUpgrade> | undefined;

  constructor(settings: ConnectorSettings) {
    this.#settings = settings;
  }

  /** A link whose socket has begun to connect. */
  dial(): Link {
    const url = new URL(this.#settings.address);
    const port = url.port === '' ? DEFAULT_PORT : Number(url.port);
    // Not imported, which would add a tenth to the start-up of a program that never connects.
    const { createConnection } = process.getBuiltinModule('node:net');
    const socket = createConnection({ ...SOCKET_OPTIONS, host: hostOf(url), port }).unref();
    const link = new Link(readBeforeWriteFails(socket));
    this.#links.add(link);
    link.socket.on('close', () => this.#links.delete(link));
    return link;
  }

  /** Takes a new or a recycled link through the preamble. */
  introduce(link: Link): Promise<void> {
    return sendPreamble(link, this.#settings, () => (this.#upgrade ??= this.#loadUpgrade()));
  }

  async #loadUpgrade(): Promise<StreamUpgrade> {
    const { createClientUpgrade } = await import('../../src/authentication/stream-upgrade.js');
    return createClientUpgrade(this.#settings);
  }

  /** Drops every link. */
  dispose(): void {
    for (const link of this.#links) link.destroy(new Error('its channel factory was closed'));
  }
}
