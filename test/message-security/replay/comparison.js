import { expect } from 'vitest';

/** Blanks what two runs cannot share: the ids of elements, lifetimes, tokens, a hash of those, and a fault's wording. */
const withoutAccidents = (line) =>
  line
    .replace(/ \S*\bId="[^"]*"/, '')
    .replace(/ URI="#.*/, ' URI="#"')
    .replace(/(\}(?:Created|Expires|CombinedHash)) = .*/, '$1')
    .replace(/(\}BinaryExchange .*) = .*/, '$1')
    .replace(/(soap-envelope\}Text) .*/, '$1')
    .replace(/(\}(?:x|y|POWResult) = "-?\d+)\.0"/, '$1"');

/**
 * Checks that what we sent decrypts and verifies with the recording's keys, and says what the recorded message says.
 * Where that is .NET Framework's, the same parts must also be signed and encrypted, by keys that are named alike.
 */
export function expectLikeRecorded({ oracle }, xml, recorded, peer) {
  const comparable = ({ body, protection, ...addressing }) => ({
    ...addressing,
    // Our host keeps a context itself, where WCF's may put it in a cookie.
    body: body.filter((line) => !line.includes('}Cookie ')).map(withoutAccidents),
    protection: peer === 'framework' ? protection : undefined,
  });
  expect(comparable(oracle.open(xml).outline)).toEqual(comparable(recorded.outline));
}
