import { describe, expect, test } from 'vitest';
import { mtomEncoding } from '../../src/encodings/mtom/encoding.js';
import { SOAP11, SOAP12_ADDRESSING10 } from '../../src/message/version.js';
import { collect, encoderOf, include, multipart, piecesOf, receiveUpload, uploadXml } from './files.js';

const mtom = mtomEncoding(SOAP11);
const TYPE = 'Multipart/Related; boundary=b';
const root = ['Content-ID: <root>', uploadXml(include('cid:a%40b'))];
const data = ['Content-ID: <a@b>', 'hello'];
const rootWithHeader = [
  'Content-ID: <root>',
  uploadXml(include('cid:a@b'), `<s:Header><h>${include('cid:h')}</h></s:Header>`),
];

describe.each([
  ['whole', (bytes) => bytes],
  ['byte by byte', (bytes) => piecesOf(bytes, 1)],
  ['in pieces of 5', (bytes) => piecesOf(bytes, 5)],
])('read %s', (_, cut) => {
  const receive = async (body, contentType = TYPE) =>
    String(await collect(await receiveUpload(mtom, { contentType, body: cut(Buffer.from(body)) })));

  test.each([
    ['a percent-encoded id', multipart(root, data)],
    ['a preamble, padding and an epilogue', `hi\r\n${multipart(root, data).replace('--b\r', '--b \t\r')}\r\nbye`],
    ['bare line feeds', multipart(root, data).replaceAll('\r', '')],
    [
      'a folded header, and base64',
      multipart(root, ['content-id:\r\n <a@b>\r\nContent-Transfer-Encoding: BASE64', 'aGVs\r\nbG8=']),
    ],
    ['the root last', multipart(data, root), `${TYPE}; start="<root>"`],
    ['parts that nothing includes', multipart(root, ['X: y', 'other'], data, ['X: y', 'other'])],
    ["a header's attachment after the stream", multipart(rootWithHeader, data, ['Content-ID: <h>', 'x'])],
    ['white space around the Include', multipart([root[0], uploadXml(`\n ${include('cid:a@b')}\n`)], data)],
    ['inline base64', multipart([root[0], uploadXml('aGVsbG8=')])],
    ['plain text', uploadXml('aGVsbG8='), 'text/xml'],
  ])('%s', async (_, body, contentType) => {
    expect(await receive(body, contentType)).toBe('hello');
  });

  test('data that only looks like a boundary', async () => {
    const tricky = '\r\n--bb\r\n--b-x\r\n--b x\r\n-\r\n\r';
    expect(await receive(multipart(root, [data[0], tricky]))).toBe(tricky);
  });

  test.each([
    [multipart(root), TYPE, 'PROTOCOL_ERROR', 'no such part'],
    [multipart(root, data), 'multipart/related', 'PROTOCOL_ERROR', 'no usable boundary'],
    [multipart(root, data), `${TYPE}x`, 'PROTOCOL_ERROR', 'no part that begins with its boundary'],
    [multipart(root, data), `${TYPE}; start=other`, 'PROTOCOL_ERROR', '"start"'],
    [multipart(data, data, root), `${TYPE}; start=root`, 'PROTOCOL_ERROR', 'two parts'],
    [multipart([root[0], uploadXml(include('file:///data'))]), TYPE, 'PROTOCOL_ERROR', 'not a cid: URL'],
    [
      multipart(root, [`${data[0]}\r\nContent-Transfer-Encoding: x-uuencode`, 'a']),
      TYPE,
      'NOT_SUPPORTED',
      'x-uuencode',
    ],
  ])('refuses case %#', async (body, contentType, code, text) => {
    await expect(receive(body, contentType)).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
  });
});

test("a stream goes past maxMessageBytes behind a header's attachment, which the header then holds", async () => {
  const body = Buffer.from(multipart(rootWithHeader, ['Content-ID: <h>', 'hello'], [data[0], 'x'.repeat(50_000)]));
  const packet = () => ({ contentType: TYPE, body: piecesOf(body, 1000) });
  expect(await collect(await receiveUpload(mtom, packet()))).toHaveLength(50_000);
  const message = await encoderOf(mtom, 'host').decodeStream(packet(), packet().body);
  expect(message.headers[0].xml).toBe('<h>aGVsbG8=</h>');
});

test('one attachment cannot be multiplied', () => {
  const header = `<s:Header><h>${include('cid:a@b').repeat(30)}</h></s:Header>`;
  const body = Buffer.from(multipart([root[0], uploadXml('', header)], [data[0], 'x'.repeat(3000)]));
  expect(() => encoderOf(mtom, 'host').decode({ contentType: TYPE }, body)).toThrow(/expands.*maxMessageBytes/);
});

test("SOAP 1.2's action may stand in start-info", () => {
  const xml = '<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body/></s:Envelope>';
  const host = encoderOf(mtomEncoding({ ...SOAP12_ADDRESSING10, addressing: 'none' }), 'host');
  const contentType = `${TYPE}; start-info="application/soap+xml; action=\\"urn:go\\""`;
  expect(host.decode({ contentType }, Buffer.from(multipart([root[0], xml]))).action).toBe('urn:go');
});
