import { refuseUnknownOptions } from '../../src/extension-surface.js';
import type { ServiceModelError } from '../../src/index.js';
import { checkFunctions, checkInteger, invalid } from './checks.js';
import { writeDatagram } from './datagram.js';
import { DiscoveryEndpoint, type Inquiry } from './endpoint.js';
import { tell } from './listeners.js';
import type { Announcement } from './metadata.js';
import { UdpPort, type Receiver, type UdpSettings } from './udp-port.js';
import { dialectOf, type Dialect, type DiscoveryVersion } from './versions.js';

/** The options of `udpDiscovery`. */
export interface UdpDiscoveryOptions {
  /** `soap.udp://IP:PORT`: a multicast group or one machine. Default `soap.udp://239.255.255.250:3702`. */
  readonly address?: string;
  /** The version of probes and announcements that are sent. A listener takes both. Default `1.1`. */
  readonly version?: DiscoveryVersion;
  /** For multicast, the names of the network interfaces to use. Default: all but loopback. */
  readonly interfaces?: readonly string[];
  /** For multicast. Default 1, which keeps it on the local network. */
  readonly timeToLive?: number;
  /** A Hello, and an answer to a probe, wait for a random time up to this. Default 500. */
  readonly maxDelayMs?: number;
  /** Hears why a datagram was ignored. Anyone can send one, so by default nothing is reported. */
  readonly onIgnored?: (error: ServiceModelError) => void;
}

/** Discovery with no server, over SOAP-over-UDP: WCF's UdpDiscoveryEndpoint and UdpAnnouncementEndpoint. */
export function udpDiscovery(options: UdpDiscoveryOptions = {}): UdpDiscoveryEndpoint {
  return new UdpDiscoveryEndpoint(options);
}

/** What `udpDiscovery` gives. */
export class UdpDiscoveryEndpoint extends DiscoveryEndpoint {
  readonly address: string;
  readonly #dialect: Dialect;
  readonly #settings: UdpSettings;
  readonly #maxDelayMs: number;

  constructor(options: UdpDiscoveryOptions) {
    super();
    const names = ['address', 'version', 'interfaces', 'timeToLive', 'maxDelayMs', 'onIgnored'];
    refuseUnknownOptions('udpDiscovery', options, names);
    const { address = 'soap.udp://239.255.255.250:3702', interfaces, timeToLive, onIgnored } = options;
    const place = parseAddress(address);
    if (!place.isMulticast && (interfaces ?? timeToLive) !== undefined) {
      throw invalid(`interfaces and timeToLive are for a multicast address, which ${address} is not.`);
    }
    if (interfaces !== undefined && !Array.isArray(interfaces)) throw invalid('interfaces must be an array of names.');
    checkFunctions({ onIgnored });
    this.address = place.address;
    this.#dialect = dialectOf(options.version);
    this.#maxDelayMs = checkInteger('maxDelayMs', options.maxDelayMs ?? 500, 0);
    this.#settings = {
      ...place,
      interfaces,
      timeToLive: checkInteger('timeToLive', timeToLive ?? 1, 0, 255),
      onIgnored: onIgnored && ((error) => tell('onIgnored', onIgnored, error)),
    };
  }

  async ask({ question, durationMs, done, onMatch }: Inquiry): Promise<void> {
    const { bytes, messageId } = writeDatagram(this.#dialect, question);
    const port = await UdpPort.open(this.#settings, 'send', ({ relatesTo, message }) => {
      if (relatesTo !== messageId || !('matches' in message)) return;
      if (message.kind === `${question.kind}Matches`) message.matches.forEach(onMatch);
    });
    let timer;
    try {
      await new Promise((resolve, reject) => {
        if (done.aborted) return resolve(undefined);
        done.addEventListener('abort', resolve);
        timer = setTimeout(resolve, durationMs);
        port.send(bytes).catch(reject);
      });
    } finally {
      clearTimeout(timer);
      await port.close();
    }
  }

  async announce(announcements: readonly Announcement[]): Promise<void> {
    // So that services that start together, as after a power cut, do not all speak at once.
    if (announcements[0]?.kind === 'Hello') await new Promise((resolve) => setTimeout(resolve, this.randomDelayMs()));
    const port = await UdpPort.open(this.#settings, 'send');
    try {
      await Promise.all(announcements.map((each) => port.send(writeDatagram(this.#dialect, each).bytes)));
    } finally {
      await port.close();
    }
  }

  /** For the library's own use. */
  listen(receiver: Receiver): Promise<UdpPort> {
    return UdpPort.open(this.#settings, 'listen', receiver);
  }

  /** For the library's own use. */
  randomDelayMs(): number {
    return Math.random() * this.#maxDelayMs;
  }
}

/** Checks the value of an option. */
export function checkUdp(option: string, endpoint: UdpDiscoveryEndpoint): UdpDiscoveryEndpoint {
  if (endpoint instanceof UdpDiscoveryEndpoint) return endpoint;
  throw invalid(`${option} takes what udpDiscovery() gives. To listen on a binding, host discoveryProxyService().`);
}

function parseAddress(text: string): Pick<UdpSettings, 'address' | 'host' | 'port' | 'isIPv6' | 'isMulticast'> {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const host = url?.hostname.replace(/^\[|\]$/g, '') ?? '';
  const family = process.getBuiltinModule('node:net').isIP(host);
  if (url?.protocol !== 'soap.udp:' || family === 0) {
    throw invalid(`"${text}" is not an address for udpDiscovery, which takes soap.udp://IP:PORT.`);
  }
  const port = Number(url.port || 3702);
  const isMulticast = /^(22[4-9]\.|23\d\.|ff[\da-f]{2}:)/.test(host);
  return { address: `soap.udp://${url.hostname}:${port}`, host, port, isIPv6: family === 6, isMulticast };
}
