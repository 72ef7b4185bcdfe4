import { binaryEncoding } from '../../../src/encodings/binary/encoding.js';
import { textEncoding } from '../../../src/encodings/text/encoding.js';
import { SOAP11, SOAP12_ADDRESSING10 } from '../../../src/message/version.js';
import { collect, encodeCall, pattern, piecesOf, receiveUpload } from '../../encoding/files.js';

const [text, binary] = [textEncoding(SOAP11), binaryEncoding(SOAP12_ADDRESSING10)];

export default {
  seeds: () =>
    Promise.all(
      [text, binary].map((encoding) => collect(encodeCall(encoding, 'upload', piecesOf(pattern(100), 20)).body)),
    ),
  tokens: ['=', '<![CDATA[AAAA]]>', '&#65;', '</data>', '/>', [0x9f, 1, 0], [0xa0, 1, 0, 0], [0x98, 1, 0x41], [1], [3]],
  async run(bytes) {
    const body = piecesOf(bytes, 20 + (bytes.length % 200));
    await collect(await receiveUpload(bytes[0] === 0x3c ? text : binary, { body }));
  },
};
