import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FramingReader } from '../../transports/tcp/framing-reader.js';
import { FramingWriter } from '../../transports/tcp/framing-writer.js';
import { recordSet } from '../../transports/tcp/records.js';
import { recording } from './recordings.js';
import { BINARY_SESSION, budgetOf, bytes, envelope, sized, varint } from './support.js';

const ANY = -1;

function readerOf(limit = 1 << 20, budget = undefined) {
  const reader = new FramingReader();
  reader.allowEnvelopes({ bytes: limit, option: 'maxMessageBytes', budget });
  return reader;
}

/** The records in `pieces`, with neighbouring chunks joined, and last the fault for any error. */
function readAll(pieces, reader = readerOf()) {
  const records = [];
  try {
    for (const piece of pieces) {
      reader.feed(piece);
      for (let record; (record = reader.next(ANY));) {
        const isContinued = record.type === 'chunk' && records.at(-1).type === 'chunk';
        records.push(isContinued ? { type: 'chunk', bytes: bytes(records.pop().bytes, record.bytes) } : record);
      }
    }
  } catch (error) {
    records.push(error.fault ?? error);
  }
  return records;
}

function split(data, cuts) {
  const edges = [0, ...cuts.map((cut) => cut % (data.length + 1)).sort((a, b) => a - b), data.length];
  return edges.slice(1).map((end, index) => data.subarray(edges[index], end));
}

describe('the framing reader', () => {
  it('reads every record of MC-NMF', () => {
    const input = bytes(
      ...['000100', '0102', bytes(2, sized('net.tcp://hôte/a')), '0303', bytes(4, sized('text/x'))],
      ...['0502aabb01cc00', '0602ddee', '07', bytes(8, sized('urn:f')), bytes(9, sized('application/ssl-tls'))],
      '0a0b0c',
    );
    expect(readAll([input])).toEqual([
      { type: 'version', major: 1, minor: 0 },
      { type: 'mode', mode: 2 },
      { type: 'via', text: 'net.tcp://hôte/a' },
      { type: 'encoding', text: 'application/soap+xml; charset=utf-8' },
      { type: 'encoding', text: 'text/x' },
      { type: 'unsizedEnvelope' },
      { type: 'chunk', bytes: bytes('aabbcc') },
      { type: 'lastChunk' },
      { type: 'sizedEnvelope', bytes: bytes('ddee') },
      { type: 'end' },
      { type: 'fault', text: 'urn:f' },
      { type: 'upgradeRequest', text: 'application/ssl-tls' },
      { type: 'upgradeResponse' },
      { type: 'preambleAck' },
      { type: 'preambleEnd' },
    ]);
  });

  it("reads what Microsoft's client sends", () => {
    const { address, client } = recording('pow/net-tcp');
    expect(readAll(client).map((record) => record.text ?? record.bytes?.length ?? record.type)).toEqual([
      ...['version', 'mode', address, BINARY_SESSION, 'preambleEnd'],
      ...[137, 81, 'end'],
    ]);
  });

  it('gives the same result however the bytes are split, damaged ones too', () => {
    const samples = ['pooled-socket/net-tcp', 'streamed/net-tcp-streamed', 'fault-too-large/net-tcp']
      .map(recording)
      .flatMap(({ client, host }) => [bytes(...client), bytes(...host)]);
    for (const sample of samples) expect(readAll([...sample].map((byte) => bytes(byte)))).toEqual(readAll([sample]));

    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
    const property = fc.property(fc.constantFrom(...samples), damage, fc.array(fc.nat()), (sample, changes, cuts) => {
      const input = Buffer.from(sample);
      for (const [at, byte] of changes) input[at % 64] = byte;
      expect(readAll(split(input, cuts))).toEqual(readAll([input]));
    });
    fc.assert(property, { seed: 808, numRuns: 150 });
  });

  it.each([
    ['an unknown record', '0d', 'InvalidRecordSequence'],
    ['a size of 32 bits', '06ffffffff08', 'InvalidRecordSequence'],
    ['a size of six bytes', '068080808080', 'InvalidRecordSequence'],
    ['an empty envelope', '0600', 'InvalidRecordSequence'],
    ['an unknown encoding', '0309', 'ContentTypeInvalid'],
    ['the largest size', '06ffffffff07', 'MaxMessageSizeExceededFault'],
    ['a long via', bytes(2, varint(2049)), 'ViaTooLong'],
    ['a long content type', bytes(4, varint(257)), 'ContentTypeTooLong'],
    ['a long upgrade', bytes(9, varint(257)), 'UpgradeInvalid'],
  ])('refuses %s before any payload', (_name, input, fault) => {
    expect(readAll([bytes(input)])).toEqual([fault]);
  });

  it('counts the chunks of an envelope together, and allows exactly the limit', () => {
    expect(readAll([bytes('0502aabb01cc00', '0603aabbcc')], readerOf(3)).at(-1).type).toBe('sizedEnvelope');
    expect(readAll([bytes('0502aabb02')], readerOf(3)).at(-1)).toBe('MaxMessageSizeExceededFault');
  });

  it('refuses a record that is out of place at its first byte', () => {
    const reader = readerOf();
    reader.feed(bytes(6));
    expect(() => reader.next(recordSet('mode'))).toThrow('a sizedEnvelope record in place of mode');
  });

  it('does not copy a message that came whole', () => {
    const input = envelope(Buffer.alloc(10_000));
    const [record] = readAll([input]);
    expect([record.bytes.buffer === input.buffer, record.bytes.byteOffset - input.byteOffset]).toEqual([true, 3]);
  });

  it('charges the budget for bytes that came, not for a declared length, and grows by doubling', () => {
    const budget = budgetOf(Infinity);
    const reader = readerOf(1 << 20, budget);
    const charges = new Set();
    readAll([bytes(6, varint(100_000))], reader);
    expect(budget.used).toBe(0);
    for (let count = 1; count < 100_000; count++) {
      readAll([Buffer.of(count)], reader);
      charges.add(budget.used);
    }
    expect([charges.size < 20, budget.used]).toEqual([true, 100_000]);
    expect(readAll([bytes(0)], reader)[0].bytes.subarray(0, 3)).toEqual(bytes(1, 2, 3));
    expect(budget.used).toBe(0);
  });
});

describe('the framing writer', () => {
  it.each([
    [0x7f, '7f'],
    [0x80, '8001'],
    [0x3fff, 'ff7f'],
    [0x4000, '808001'],
    [0x200000, '80808001'],
  ])('writes a size of %i as MC-NMF does', (size, prefix) => {
    const body = Buffer.alloc(size, 1);
    const writes = [];
    const stream = { cork() {}, uncork() {}, write: (data, written) => writes.push({ data, written }) };
    const written = () => {};
    new FramingWriter().byte(6).sized(body).byte(6).sized(body).flushTo(stream, written);
    expect(bytes(...writes.map(({ data }) => data)).equals(bytes(6, prefix, body, 6, prefix, body))).toBe(true);
    expect(writes.findIndex((write) => write.written === written)).toBe(writes.length - 1);
  });
});
