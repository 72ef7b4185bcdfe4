import { deepStrictEqual } from 'node:assert';
import { FramingReader } from '../../../transports/tcp/framing-reader.js';
import { recording } from '../../tcp/recordings.js';

const ANY_RECORD = -1;

/** Reads in pieces of `step` bytes, and leaves the records, chunks by the byte, in `seen`. */
function read(input, step, seen) {
  const reader = new FramingReader();
  reader.allowEnvelopes({ bytes: 65536, option: 'maxMessageBytes' });
  for (let at = 0; at < input.length; at += step) {
    reader.feed(input.subarray(at, at + step));
    for (let record; (record = reader.next(ANY_RECORD));) {
      if (record.type === 'chunk') seen.push(...record.bytes);
      else seen.push(record);
    }
  }
}

export default {
  seeds: ['pooled-socket/net-tcp', 'compression/net-tcp-gzip', 'streamed/net-tcp-streamed-request']
    .map(recording)
    .flatMap(({ client, host }) => [Buffer.concat(client.slice(0, 4)), Buffer.concat(host.slice(0, 4))]),
  tokens: ['000100', '0101', '0308', '0401', '0500', '0801', '0901', '0a', 'ffffffff07', '8080808080'].map((hex) =>
    Buffer.from(hex, 'hex'),
  ),
  run(bytes) {
    const input = Buffer.from(bytes);
    const [whole, split] = [[], []];
    try {
      read(input, input.length, whole);
    } finally {
      try {
        read(input, 1 + (input.length % 13), split);
      } finally {
        deepStrictEqual(split, whole);
      }
    }
  },
};
