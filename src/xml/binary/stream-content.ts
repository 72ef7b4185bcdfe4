import { ServiceModelError } from '../../errors.js';
import { concatBytes, NO_BYTES } from '../bytes.js';
import type { ContentDecoder, DecodedContent, StreamContent } from '../stream-content.js';
import * as R from './records.js';

const BYTES32 = R.BYTES + 4;

/** A stream as records of bytes. */
export const binaryStreamContent: StreamContent = {
  createEncoder: () => ({
    // A reader knows that a start tag has no more attributes only when it sees the next record.
    opening: Uint8Array.of(R.BYTES, 0),
    encode(piece) {
      const { length } = piece;
      return concatBytes([Uint8Array.of(BYTES32, length, length >> 8, length >> 16, length >> 24), piece]);
    },
    finish: () => NO_BYTES,
  }),
  createDecoder: () => new RecordDecoder(),
};

class RecordDecoder implements ContentDecoder {
  private record = 0;
  /** The bytes of the current record's length: how many it has, and how many have come. */
  private lengthSize = 0;
  private lengthRead = 0;
  /** The bytes of its value that are still to come. */
  private left = 0;

  decode(piece: Uint8Array): DecodedContent {
    const parts: Uint8Array[] = [];
    let rest: Uint8Array | undefined;
    for (let at = 0; at < piece.length && rest === undefined;) {
      if (this.lengthRead < this.lengthSize) {
        this.left += piece[at++]! * 256 ** this.lengthRead++;
        if (this.left >= 2 ** 31)
          throw new ServiceModelError('INVALID_XML', 'A record of a stream has a negative length.');
      } else if (this.left > 0) {
        const part = piece.subarray(at, at + this.left);
        parts.push(part);
        at += part.length;
        this.left -= part.length;
      } else if ((this.record & R.WITH_END) !== 0) {
        rest = concatBytes([Uint8Array.of(R.END_ELEMENT), piece.subarray(at)]);
      } else if (R.isOfFamily(piece[at]!, R.BYTES)) {
        this.record = piece[at++]!;
        this.lengthSize = 1 << ((this.record - R.BYTES) >> 1);
        this.lengthRead = 0;
      } else {
        rest = piece.subarray(at);
      }
    }
    return { bytes: parts.length === 1 ? parts[0]! : concatBytes(parts), rest };
  }
}
