import { decodeUnbrokenBase64, encodeBase64, putBase64, stringOfCodes, withoutWhitespace } from '../base64.js';
import { concatBytes, NO_BYTES } from '../bytes.js';
import type { StreamContent } from '../stream-content.js';
import { encodeUtf8 } from '../utf8.js';

const NOT_DIGIT = /[^A-Za-z0-9+/]/;
const NOT_CONTENT = /[^A-Za-z0-9+/ \t\r\n]/;

/** A stream as base64, which goes three bytes at a time, so up to two wait for the next piece. */
export const textStreamContent: StreamContent = {
  createEncoder() {
    let held = NO_BYTES;
    return {
      opening: NO_BYTES,
      encode(piece) {
        const filler = Math.min(piece.length, (3 - held.length) % 3);
        const first = concatBytes([held, piece.subarray(0, filler)]);
        if (first.length % 3 !== 0) {
          held = first;
          return NO_BYTES;
        }
        const end = piece.length - ((piece.length - filler) % 3);
        held = new Uint8Array(piece.subarray(end));
        const encoded = new Uint8Array(((first.length + end - filler) / 3) * 4);
        putBase64(encoded, putBase64(encoded, 0, first), piece.subarray(filler, end));
        return encoded;
      },
      finish: () => encodeUtf8(encodeBase64(held)),
    };
  },

  createDecoder() {
    let held = '';
    /** Decodes whole groups of four and holds the rest. Undefined, with nothing changed, unless all are plain digits. */
    function take(text: string): Uint8Array | undefined {
      const digits = held + text;
      const end = digits.length - (digits.length % 4);
      if (text.includes('=') || NOT_DIGIT.test(digits.slice(end))) return undefined;
      const bytes = decodeUnbrokenBase64(digits.slice(0, end));
      if (bytes !== undefined) held = digits.slice(end);
      return bytes;
    }
    return {
      decode(piece) {
        const text = stringOfCodes(piece);
        const plain = take(text);
        if (plain !== undefined) return { bytes: plain };
        // Padding stops it too, so that the reader checks the last group and what follows.
        const stop = text.search(NOT_CONTENT);
        const bytes = take(withoutWhitespace(stop < 0 ? text : text.slice(0, stop)))!;
        return { bytes, rest: stop < 0 ? undefined : concatBytes([encodeUtf8(held), piece.subarray(stop)]) };
      },
    };
  },
};
