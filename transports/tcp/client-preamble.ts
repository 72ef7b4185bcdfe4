// A client's way from a socket to an acknowledged preamble. Nothing can have run if it fails.
import type { ConnectorSettings } from '../../src/channel/transport.js';
import { messageOf, ServiceModelError } from '../../src/errors.js';
import { upgradeProtocolOf } from '../../src/authentication/channel-security.js';
import type { StreamUpgrade } from '../../src/authentication/stream-upgrade.js';
import { tlsFailure } from '../../src/authentication/tls-failures.js';
import { connectFailed, systemCodeOf } from '../sockets/socket-errors.js';
import { errorOfFault, securityAdvice } from './faults.js';
import { UnexpectedRecordError } from './framing-reader.js';
import { causeOf, type Link } from './link.js';
import { framingModeOf, KNOWN_ENCODINGS, recordSet, RecordType } from './records.js';

type Stage = 'connecting' | 'asking' | 'securing' | 'secured';

const HTTP_RESPONSE = 'H'.charCodeAt(0);
const TLS_RECORDS = [0x15, 0x16];

/** Sends the preamble, with its upgrade, and waits until the host accepts it. The link is closed if it does not. */
export async function sendPreamble(
  link: Link,
  settings: ConnectorSettings,
  loadUpgrade: () => Promise<StreamUpgrade>,
): Promise<void> {
  const { writer, socket } = link;
  let stage: Stage = socket.connecting ? 'connecting' : 'asking';
  if (socket.connecting) socket.once('connect', () => (stage = 'asking'));

  async function ask(answer: 'upgradeResponse' | 'preambleAck'): Promise<void> {
    link.flush();
    const record = await link.read(recordSet(answer, 'fault'));
    if (record.type === 'fault') throw errorOfFault(record.text, settings, false);
  }

  link.setDeadline(settings.openTimeoutMs, 'the host to accept the connection', 'openTimeoutMs');
  writer.byte(RecordType.version).byte(1).byte(0);
  writer.byte(RecordType.mode).byte(framingModeOf(settings.transferMode));
  writer.byte(RecordType.via).string(settings.address);
  const known = KNOWN_ENCODINGS.indexOf(settings.contentType);
  if (known >= 0) writer.byte(RecordType.knownEncoding).byte(known);
  else writer.byte(RecordType.extensibleEncoding).string(settings.contentType);
  try {
    const protocol = upgradeProtocolOf(settings.security);
    if (protocol) {
      const upgrade = await loadUpgrade();
      writer.byte(RecordType.upgradeRequest).string(protocol);
      await ask('upgradeResponse');
      stage = 'securing';
      await link.upgrade(upgrade);
      stage = 'secured';
    }
    writer.byte(RecordType.preambleEnd);
    await ask('preambleAck');
    link.clearDeadline();
  } catch (error) {
    link.close();
    throw diagnose(causeOf(error), stage, settings);
  }
}

function diagnose(cause: unknown, stage: Stage, settings: ConnectorSettings): ServiceModelError {
  const { address } = settings;
  const detail = cause === undefined ? '' : ` (${systemCodeOf(cause) ?? messageOf(cause)})`;
  if (cause instanceof UnexpectedRecordError) {
    return new ServiceModelError('BINDING_MISMATCH', `${address} ${describeStranger(cause)}`, { cause });
  }
  if (cause instanceof ServiceModelError) {
    if (cause.code !== 'TIMEOUT') return cause;
    const advice = stage === 'asking' ? ' The port is open: if it serves HTTP, use an HTTP binding.' : '';
    const message = `Could not connect to ${address}. ${cause.message}${advice}`;
    return new ServiceModelError('ENDPOINT_NOT_FOUND', message, { cause });
  }
  if (stage === 'connecting') return connectFailed(address, cause);
  if (stage === 'asking') {
    // CoreWCF resets the socket for a wrong encoding, but so does a host that is going down.
    const message =
      `${address} closed the connection${detail} without answering the net.tcp preamble. Either the host is going ` +
      `down, or its binding differs from ours (${settings.contentType}, ${settings.transferMode}). Check the ` +
      `encoding, compression and transferMode, and that it is not an HTTP address. ${securityAdvice(settings)}.`;
    return new ServiceModelError('ENDPOINT_NOT_FOUND', message, { cause });
  }
  const refusal = tlsFailure(cause, address);
  if (refusal) return refusal;
  const message =
    `${address} closed the connection${detail} ${stage === 'securing' ? 'during' : 'after'} the security handshake, ` +
    `as a host does when it refuses a caller. Check the credentials, the client certificate and the protection level.`;
  return new ServiceModelError('SECURITY_FAILED', message, { cause });
}

function describeStranger({ byte, message }: UnexpectedRecordError): string {
  const useHttp = 'with basicHttpBinding, wsHttpBinding or webSocketBinding.';
  if (byte === HTTP_RESPONSE) return `answered in HTTP, not net.tcp. Use an http:// address ${useHttp}`;
  if (TLS_RECORDS.includes(byte)) return `answered in TLS, not net.tcp. Use an https:// address ${useHttp}`;
  return `does not speak net.tcp. ${message} Check the port.`;
}
