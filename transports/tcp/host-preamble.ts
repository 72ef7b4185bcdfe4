// A host's way from a new or a recycled link to a caller that may be acknowledged.
import type { Acceptor, ListenerSettings, Peer } from '../../src/channel/transport.js';
import { reportRefusal } from '../../src/authentication/callers.js';
import { upgradeProtocolOf } from '../../src/authentication/channel-security.js';
import type { StreamUpgrade } from '../../src/authentication/stream-upgrade.js';
import type { SharedPort } from '../sockets/shared-port.js';
import { FramingError } from './faults.js';
import type { Link } from './link.js';
import { framingModeOf, recordSet, RecordType, type FramingRecord, type RecordName } from './records.js';

/** One path on a net.tcp port. */
export interface TcpEndpoint {
  readonly settings: ListenerSettings;
  readonly acceptor: Acceptor;
  readonly upgrade: StreamUpgrade | undefined;
  /** Those that have asked for this endpoint, until both sides have sent End. */
  readonly links: Set<Link>;
  isDraining: boolean;
}

/** What a preamble asks for. */
export interface PreambleRequest {
  readonly endpoint: TcpEndpoint;
  readonly contentType: string;
}

function read<Type extends FramingRecord['type']>(link: Link, ...names: RecordName[]) {
  return link.read(recordSet(...names)) as Promise<FramingRecord & { type: Type }>;
}

/** Waits for the first record of a preamble. */
export async function readVersion(link: Link): Promise<void> {
  const { major } = await read<'version'>(link, 'version');
  if (major !== 1) throw new FramingError('UnsupportedVersion', `The caller speaks version ${major}.`);
}

/** Reads what the caller asks for, and finds the endpoint that has it. */
export async function readRequestedEndpoint(link: Link, port: SharedPort<TcpEndpoint>): Promise<PreambleRequest> {
  const { mode } = await read<'mode'>(link, 'mode');
  const { text: via } = await read<'via'>(link, 'via');
  const endpoint = URL.canParse(via) ? port.find(new URL(via).pathname) : undefined;
  if (!endpoint) throw new FramingError('EndpointNotFound', `There is no endpoint at ${via}.`);
  if (mode !== framingModeOf(endpoint.settings.transferMode)) {
    throw new FramingError('UnsupportedMode', `${via} does not serve framing mode ${mode}.`);
  }
  const { text: contentType } = await read<'encoding'>(link, 'knownEncoding', 'extensibleEncoding');
  if (!endpoint.acceptor.acceptsContentType(contentType)) {
    throw new FramingError('ContentTypeInvalid', `${via} does not read ${contentType}.`);
  }
  return { endpoint, contentType };
}

/** Reads the rest of the preamble, which must hold exactly the upgrade that the endpoint has. */
export async function admit(link: Link, endpoint: TcpEndpoint): Promise<Peer> {
  const { remoteAddress: address, remotePort: port } = link.socket;
  const protocol = upgradeProtocolOf(endpoint.settings.security);
  const record = await read<'upgradeRequest' | 'preambleEnd'>(link, 'upgradeRequest', 'preambleEnd');
  if ((record.type === 'upgradeRequest' ? record.text : undefined) !== protocol) {
    const error = new FramingError('UpgradeInvalid', `The endpoint's security upgrade is ${protocol ?? 'none'}.`);
    if (protocol) reportRefusal(endpoint.settings.options, error);
    throw error;
  }
  checkServing(endpoint);
  if (!endpoint.upgrade) return { address, port };

  link.writer.byte(RecordType.upgradeResponse);
  await link.send();
  const { identity } = await link.upgrade(endpoint.upgrade);
  await read(link, 'preambleEnd');
  checkServing(endpoint);
  return { address, port, identity };
}

function checkServing({ isDraining, settings }: TcpEndpoint): void {
  if (isDraining) throw new FramingError('EndpointUnavailable', `${settings.address} is closing.`);
}
