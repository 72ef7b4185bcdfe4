import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { binaryEncoding } from '../../src/encodings/binary/encoding.js';
import { mtomEncoding } from '../../src/encodings/mtom/encoding.js';
import { textEncoding } from '../../src/encodings/text/encoding.js';
import { SOAP11, SOAP12_ADDRESSING10 } from '../../src/message/version.js';
import { bytesOf } from '../xml/support.js';
import { collect, encodeCall, encoderOf, pattern, piecesOf, receiveUpload, requestOf, uploadXml } from './files.js';

const encodings = {
  text: textEncoding(SOAP11),
  binary: binaryEncoding(SOAP12_ADDRESSING10),
  mtom: mtomEncoding(SOAP12_ADDRESSING10),
  gzip: binaryEncoding(SOAP12_ADDRESSING10, 'gzip'),
  deflate: binaryEncoding(SOAP12_ADDRESSING10, 'deflate'),
};
const failsWith = (code, text) => ({ code, message: expect.stringContaining(text) });

describe.each(Object.entries(encodings))('%s', (_, encoding) => {
  const upload = (source) => encodeCall(encoding, 'upload', source);
  const receive = async (packet, body) => collect(await receiveUpload(encoding, { ...packet, body }));

  test.each([0, 1, 2, 3, 1000, 200_001])('%d bytes arrive however either side cuts them', async (length) => {
    const data = pattern(length);
    for (const size of length > 1000 ? [4099, 300_000] : [1, 2, 7, 300_000]) {
      const packet = upload(piecesOf(data, size));
      const wire = await collect(packet.body);
      expect((await receive(packet, piecesOf(wire, size))).equals(data)).toBe(true);
      const buffered = await receiveUpload(encoding, { ...packet, body: wire }, { maxMessageBytes: 1e6 });
      expect((await collect(buffered)).equals(data)).toBe(true);
    }
  });

  test('a source may use its buffer again', async () => {
    const buffer = new Uint8Array(4);
    async function* source() {
      for (const byte of [1, 2, 3]) yield buffer.fill(byte);
    }
    const packet = upload(source());
    const pieces = await Readable.from(packet.body).toArray();
    expect([...(await receive(packet, Readable.from(pieces)))]).toEqual([1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3]);
  });

  test('an endless source is read only as far as the receiver asks, and closed when it stops', async () => {
    let pulled = 0;
    let closed;
    const isClosed = new Promise((resolve) => (closed = resolve));
    async function* endless() {
      try {
        for (; ; pulled++) yield crypto.getRandomValues(new Uint8Array(60_000));
      } finally {
        closed();
      }
    }
    const stream = await receiveUpload(encoding, upload(endless()));
    let received = 0;
    for await (const piece of stream) if ((received += piece.length) > 600_000) break;
    await isClosed;
    expect(pulled).toBeLessThan(20);
    await expect(collect(stream)).rejects.toMatchObject(failsWith('INVALID_OPERATION', 'closed before its end'));
  });

  test('a message that is cut short never passes for a complete stream', async () => {
    const packet = upload(piecesOf(pattern(40), 10));
    const wire = await collect(packet.body);
    for (let length = 0; length < wire.length; length++) {
      const outcome = await receive(packet, piecesOf(wire.subarray(0, length), 50)).catch((error) => error.name);
      // MIME needs no last line end, and compressed data no trailer.
      const mayBeWhole = encoding.compresses
        ? length > wire.length - 20
        : encoding.name === 'mtom' && length >= wire.length - 2;
      expect(['ServiceModelError', mayBeWhole && pattern(40)], `${length} bytes`).toContainEqual(outcome);
    }
  });

  test('a source that fails, even before it is read, fails the message', async () => {
    const file = createReadStream(new URL('./no-such-file', import.meta.url));
    // A call does this before its message reaches an encoder.
    file.on('error', () => {});
    const packet = upload(file);
    await new Promise((resolve) => file.on('close', resolve));
    await expect(collect(packet.body)).rejects.toMatchObject({ code: 'ABORTED', cause: { code: 'ENOENT' } });
    await expect(collect(upload(Readable.from(['text'])).body)).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  });

  test('a message that is never sent closes its source', async () => {
    const source = Readable.from([pattern(1)]);
    await upload(source).body[Symbol.asyncIterator]().return();
    expect(source.destroyed).toBe(true);
  });

  test('a message with no stream is gathered, up to maxMessageBytes', async () => {
    async function echo(length) {
      const packet = encodeCall(encoding, 'echoBytes', pattern(length));
      const message = await encoderOf(encoding, 'host').decodeStream(packet, piecesOf(packet.body, 100));
      return message.readValues(requestOf('echoBytes'))[0];
    }
    expect(pattern(1000).equals(await echo(1000))).toBe(true);
    await expect(echo(5000)).rejects.toMatchObject(failsWith('QUOTA_EXCEEDED', 'maxMessageBytes'));
  });
});

describe('what other stacks may send', () => {
  const receiveText = async (bytes, contentType = 'text/xml') =>
    String(await collect(await receiveUpload(encodings.text, { contentType, body: piecesOf(Buffer.from(bytes), 1) })));

  test.each(['\r\n aGVs\r\nbG8= ', 'aGV<![CDATA[sbG]]>8=', 'aGVsb&#xD;G<!-- -->8='])(
    'the content %j',
    async (content) => {
      expect(await receiveText(uploadXml(content))).toBe('hello');
    },
  );

  test('UTF-16, and an empty element', async () => {
    expect(await receiveText(Buffer.from(`\ufeff${uploadXml('aGVsbG8=')}`, 'utf16le'))).toBe('hello');
    expect(await receiveText(uploadXml('').replace('<data></data>', '<data/>'))).toBe('');
  });

  test.each(['aGVsbG8', 'aGVs*bG8=', 'aA==aA=='])('%j is refused', async (content) => {
    await expect(receiveText(uploadXml(content))).rejects.toMatchObject({ code: 'DESERIALIZATION_FAILED' });
  });

  test('headers are held to maxMessageBytes', async () => {
    const xml = uploadXml('', `<s:Header><h>${'x'.repeat(5000)}</h></s:Header>`);
    await expect(receiveText(xml)).rejects.toMatchObject(failsWith('QUOTA_EXCEEDED', 'maxMessageBytes'));
  });

  test.each(["9E 01 'h' A0 02 00 'el' A3 02 00 00 00 'lo'", "9E 03 'hel' 99 04 'bG8='"])(
    'the records %s',
    async (records) => {
      const wire = bytesOf(
        `56 02 0B 01 's' 04 56 0E 40 06 'Upload' 08 18 'http://example.org/files' 40 04 'data' ${records} 01 01 01`,
      );
      expect(String(await collect(await receiveUpload(encodings.binary, { body: piecesOf(wire, 1) })))).toBe('hello');
    },
  );
});

describe.each([
  ['gzip', gzipSync],
  ['deflate', deflateRawSync],
])('%s', (format, compress) => {
  const encoding = encodings[format];

  test('a bomb is refused at the limit', async () => {
    const bomb = compress(await collect(encodeCall(encodings.binary, 'upload', piecesOf(Buffer.alloc(4e6))).body));
    await expect(receiveUpload(encoding, { body: bomb })).rejects.toMatchObject(
      failsWith('QUOTA_EXCEEDED', 'maxMessageBytes'),
    );
    const stream = await receiveUpload(encoding, { body: piecesOf(bomb) }, { maxStreamBytes: 1e6 });
    await expect(collect(stream)).rejects.toMatchObject(failsWith('QUOTA_EXCEEDED', 'maxStreamBytes'));
  });

  test("data that is flushed but not ended is read, as Microsoft's client streams it", async () => {
    const plain = await collect(encodeCall(encodings.binary, 'upload', piecesOf(pattern(10))).body);
    const flushed = compress(plain, { finishFlush: constants.Z_SYNC_FLUSH });
    for (const body of [flushed, piecesOf(flushed)]) {
      expect(await collect(await receiveUpload(encoding, { body }))).toEqual(pattern(10));
    }
  });

  test('a peer that does not compress is named', async () => {
    const plain = await collect(encodeCall(encodings.binary, 'upload', piecesOf(pattern(10))).body);
    for (const body of [plain, piecesOf(plain)]) {
      await expect(receiveUpload(encoding, { body })).rejects.toMatchObject(
        failsWith('PROTOCOL_ERROR', 'same compression'),
      );
    }
  });

  test('a plain HTTP request gets a plain reply', () => {
    const message = { action: 'a', headers: [], body: { kind: 'xml', xml: '<a/>', isFault: false } };
    const request = {
      contentType: 'application/soap+msbin1',
      http: { headers: { 'accept-encoding': `${format};q=0` } },
    };
    expect(encoderOf(encoding, 'host').encode(message, request)).toEqual(
      encoderOf(encodings.binary, 'host').encode(message),
    );
  });
});
