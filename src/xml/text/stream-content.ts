import { decodeBase64, encodeBase64, stringOfCodes } from '../base64.js';
import { concatBytes, NO_BYTES } from '../bytes.js';
import type { StreamContent } from '../stream-content.js';
import { encodeUtf8 } from '../utf8.js';

const NOT_BASE64 = /[^A-Za-z0-9+/ \t\r\n]/;
const WHITESPACE = /[ \t\r\n]+/g;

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
        return encodeUtf8(encodeBase64(first) + encodeBase64(piece.subarray(filler, end)));
      },
      finish: () => encodeUtf8(encodeBase64(held)),
    };
  },

  createDecoder() {
    let held = '';
    return {
      decode(piece) {
        const text = stringOfCodes(piece);
        // Padding stops it too, so the reader checks the last group and what follows.
        const stop = text.search(NOT_BASE64);
        const digits = held + (stop < 0 ? text : text.slice(0, stop)).replace(WHITESPACE, '');
        const end = digits.length - (digits.length % 4);
        held = digits.slice(end);
        const rest = stop < 0 ? undefined : concatBytes([encodeUtf8(held), piece.subarray(stop)]);
        return { bytes: decodeBase64(digits.slice(0, end))!, rest };
      },
    };
  },
};
