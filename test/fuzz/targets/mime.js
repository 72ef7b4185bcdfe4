import assert from 'node:assert/strict';
import { mtomEncoding } from '../../../src/encodings/mtom/encoding.js';
import { SOAP11 } from '../../../src/message/version.js';
import { collect, include, multipart, piecesOf, receiveUpload, uploadXml } from '../../encoding/files.js';

const mtom = mtomEncoding(SOAP11);
const headers = 'MIME-Version: 1.0\r\nContent-Type: multipart/related; start="<r>";\r\n boundary="b"\r\n\r\n';
const root = ['Content-ID: <r>\r\nContent-Type: application/xop+xml;charset=utf-8', uploadXml(include('cid:%61'))];
const data = ['Content-ID: <a>\r\nContent-Transfer-Encoding: binary', 'hello\r\n--bb\r\n-'];
const base64 = ['Content-ID: <a>\r\nContent-Transfer-Encoding: base64', 'aGVsbG8='];

const receive = async (body) => collect(await receiveUpload(mtom, { body }, { inSession: true, maxMessageBytes: 1e5 }));

export default {
  seeds: [multipart(root, data), multipart(data, root), multipart(root, base64)].map((body) => headers + body),
  tokens: ['\r\n--b\r\n', '\r\n--b--', '\r\n', '\n', '--', ':', ' ', '%', include('cid:a')],
  async run(bytes) {
    const [whole, streamed] = await Promise.allSettled([
      receive(bytes),
      receive(piecesOf(bytes, 20 + (bytes.length % 200))),
    ]);
    if (whole.status === 'fulfilled') return assert.deepEqual(streamed, whole);
    throw streamed.status === 'rejected' && streamed.reason.name !== 'ServiceModelError'
      ? streamed.reason
      : whole.reason;
  },
};
