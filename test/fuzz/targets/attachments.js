import { operation, param, serviceContract, t, xml } from '../../../src/contract/public.js';
import { textEncoding } from '../../../src/encodings/text/encoding.js';
import { SOAP11 } from '../../../src/message/version.js';
import { Reading } from '../../../src/xml/reading.js';

const params = [
  param('a', t.bytes),
  param('b', xml.swaRef),
  param('c', t.bytes, { mimeType: 'a/b' }),
  param('d', t.string, { mimeType: 'text/plain' }),
];
const operations = {
  Put: operation({ style: 'rpc', params }),
  Encoded: operation({ style: 'rpcEncoded', params, wrapper: { name: 'Put' } }),
};
const contract = serviceContract({ name: 'I', namespace: 'urn:t', operations }).description;
const reading = new Reading('a peer', () => {});
const encoder = textEncoding(SOAP11).createEncoder({
  contract,
  side: 'host',
  maxMessageBytes: 1e5,
  maxDepth: 32,
  reading,
});
const packet = { contentType: 'multipart/related; type="text/xml"; boundary=b' };

const seed = (content) =>
  [
    '--b\r\nContent-Type: text/xml\r\n\r\n<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>' +
      `<t:Put xmlns:t="urn:t" xmlns=""><a href="cid:%61"/><b>b.txt</b>${content}</t:Put></Body></Envelope>`,
    'Content-ID: <a>\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\na=3D=\r\nb',
    'Content-Location: b.txt\r\nContent-Disposition: attachment; filename="é"\r\n\r\nb',
    'Content-ID: <c=1@x>\r\nContent-Transfer-Encoding: base64\r\n\r\nYw==',
    'Content-Type: text/plain; charset=utf-8\r\n\r\nd\r\n--b--',
  ].join('\r\n--b\r\n');

export default {
  seeds: [seed(''), seed('<c href="cid:c=1@x"/>')],
  tokens: ['\r\n--b\r\n', '\r\n', '=', '=\r\n', '%', 'cid:', ' href="cid:a"', '<d href="cid:a"/>', '; charset=utf-16'],
  run(bytes) {
    for (const { request } of contract.operations) encoder.decode(packet, bytes).readValues(request);
  },
};
