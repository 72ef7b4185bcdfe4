import { createBinaryReader, IncomingStringTable } from '../../../src/xml/index.js';
import { documents, envelope, textRecords } from '../../xml/specification.js';
import { bytesOf, exercise } from '../../xml/support.js';

const arrays = ['8D 02', '8F 01', '91 02', '93 01', '97 01', 'AF 01'].map(
  (items) => `40 01 'r' 03 42 01 0A 03 01 ${items} 01 02 03 04 05 06 07 08 01`,
);

export default {
  seeds: [
    ...[...documents, envelope].map(([records]) => `00 ${records}`),
    ...textRecords.map(([record]) => `00 40 01 'r' 40 01 'a' 04 01 'b' ${record} ${record} 01 01`),
    ...arrays.map((records) => `0B 04 'item' 05 'urn:a' ${records}`),
  ].map(bytesOf),
  tokens: [...textRecords.map(([record]) => record), '01', '03', '42 01', 'A4', 'A6', 'AB 03', '02 00'].map(bytesOf),
  run: (bytes) => exercise(() => createBinaryReader(bytes, { maxMessageBytes: 65536 }, new IncomingStringTable())),
};
