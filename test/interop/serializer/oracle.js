import { isDeepStrictEqual } from 'node:util';
import { afterAll, beforeAll, expect } from 'vitest';
import { buildDotnet } from '../support/csharp.js';

/** Starts the peer for the tests of one file, in a zone that is neither UTC nor a whole hour from it. */
export function useOracle() {
  const oracle = {
    /** .NET's random values for these seeds: `{ value, bytes, infoset }`. */
    make: (question, seeds) => ask({ ...question, make: seeds }),
    /** What .NET reads from each document and writes again, and the `receivedInfoset`. */
    echo: (question, documents) =>
      ask({ ...question, echo: documents.map((each) => Buffer.from(each).toString('base64')) }),
    /** The parcel of Custom.cs as .NET writes it: a new one, or the one that it read from `document`. */
    async parcel(encoding, document) {
      const echo = document && [Buffer.from(document).toString('base64')];
      const answer = await peer.ask({ type: 'Parcel', encoding, echo });
      return { ...answer, bytes: new Uint8Array(Buffer.from(answer.bytes, 'base64')) };
    },
    /** What Microsoft's client sends to an rpc host, and what it gets back. */
    call: (...call) => peer.ask({ call }),
  };
  let peer;

  async function ask(question) {
    const answers = await peer.ask(question);
    for (const { error } of answers) if (error) throw new Error(error);
    return answers.map((answer) => ({ ...answer, bytes: new Uint8Array(Buffer.from(answer.bytes, 'base64')) }));
  }

  beforeAll(async () => {
    const program = await buildDotnet(new URL('./peer/', import.meta.url));
    peer = await program.start([], { env: { TZ: 'Asia/Kolkata' } });
  });
  afterAll(() => peer?.stop());
  return oracle;
}

export const seeds = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** Strict equality that is quick for tens of thousands of values, and shows a difference as vitest does. */
export function expectSame(actual, expected, message) {
  if (isDeepStrictEqual(actual, expected)) return;
  expect(actual, message).toStrictEqual(expected);
}
