// A captured net.tcp connection: one direction of it, or both in the order in which they were sent.
import { ServiceModelError } from '../../../src/errors.js';
import { IncomingStringTable, type XmlElement } from '../../../src/xml/index.js';
import { FramingReader } from '../../../transports/tcp/framing-reader.js';
import { RecordType, recordSet, type RecordName } from '../../../transports/tcp/records.js';
import { expand, QUOTAS, readMessage } from './payloads.js';

/** A message, or something that the framing says. */
export type Captured = { readonly note: string } | { readonly message: XmlElement; readonly from: Side | undefined };

type Side = 'client' | 'host';

const ANY_RECORD = recordSet(...(Object.keys(RecordType) as RecordName[]));
/** More than a session's table can hold. */
const PLACEHOLDERS = Array.from({ length: 2048 }, (_, index) => `s${index}`);

/** Whether the bytes begin with a record that a connection, or the host's half of one, can begin with. */
export function isFramed(bytes: Uint8Array): boolean {
  const [first, second] = bytes;
  if (first === RecordType.version) return second === 1;
  return first !== undefined && first >= RecordType.unsizedEnvelope && first <= RecordType.preambleAck;
}

/** Gives what it can, and throws where it cannot go on. */
export function* readConnection(bytes: Uint8Array): Generator<Captured> {
  const reader = new FramingReader();
  reader.allowEnvelopes({ bytes: QUOTAS.maxMessageBytes, option: 'maxMessageBytes' });
  reader.feed(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const sides = new Set<Side>();
  let tables = newTables();
  let contentType: string | undefined;
  let chunks: Uint8Array[] = [];

  function read(envelope: Uint8Array, inSession: boolean): Captured {
    const payload = expand(envelope, contentType);
    const from = sides.size > 1 ? senderOf(payload, inSession) : [...sides][0];
    return { from, message: readMessage(payload, inSession ? tables[from ?? 'host'] : undefined) };
  }

  for (let record; (record = reader.next(ANY_RECORD));) {
    switch (record.type) {
      case 'version':
        sides.add('client');
        tables = newTables();
        break;
      case 'preambleAck':
        sides.add('host');
        tables.host = new IncomingStringTable();
        break;
      case 'via':
      case 'fault':
        yield { note: `${record.type}: ${record.text}` };
        break;
      case 'encoding':
        yield { note: `encoding: ${(contentType = record.text)}` };
        break;
      case 'upgradeRequest':
      case 'upgradeResponse': {
        const protocol = record.type === 'upgradeRequest' ? ` (${record.text})` : '';
        throw new ServiceModelError(
          'NOT_SUPPORTED',
          `From here on the connection is secured${protocol}, so it cannot be read.`,
        );
      }
      case 'sizedEnvelope':
        yield read(record.bytes, contentType?.includes('session') ?? true);
        break;
      case 'chunk':
        chunks.push(record.bytes);
        break;
      case 'lastChunk':
        yield read(Buffer.concat(chunks), false);
        chunks = [];
        break;
    }
  }
  if (reader.isInsideRecord)
    throw new ServiceModelError('PROTOCOL_ERROR', 'The capture ends in the middle of a record.');
}

function newTables(): Record<Side, IncomingStringTable> {
  return { client: new IncomingStringTable(), host: new IncomingStringTable() };
}

/** Each side has its own strings, so the sender must be known first. Only a client addresses its messages. */
function senderOf(payload: Uint8Array, inSession: boolean): Side {
  const table = new IncomingStringTable();
  table.strings.push(...PLACEHOLDERS);
  const to = readMessage(payload, inSession ? table : undefined)
    .element('Header')
    ?.element('To')?.text;
  return to === undefined || to.endsWith('/anonymous') ? 'host' : 'client';
}
