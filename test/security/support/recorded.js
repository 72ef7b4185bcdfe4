import { readFileSync } from 'node:fs';
import { readOffer, readResponse } from '../../../src/authentication/windows/spnego-tokens.js';

export { account } from './account.js';

/** A secured recording, with `sent(side)`: what that side wrote on the first connection, write by write. */
export function recorded(name) {
  const facts = JSON.parse(readFileSync(new URL(`../../captures/recordings/secured/${name}.json`, import.meta.url)));
  const sent = (side) =>
    facts.connections[0].filter(({ from }) => from === side).map(({ base64 }) => Buffer.from(base64, 'base64'));
  return { ...facts, sent };
}

/** One side's bytes after the upgrade of net.tcp: the handshake's `frames` and `tokens`, then the `data`. */
export function negotiation(name, side) {
  let data = Buffer.concat(recorded(name).sent(side).slice(1));
  const frames = [];
  while (data[0] >= 0x14 && data[0] <= 0x16 && data[1] === 1) {
    frames.push(data.subarray(0, 5 + data.readUInt16BE(3)));
    data = data.subarray(frames.at(-1).length);
  }
  return { frames, tokens: frames.map((frame) => frame.subarray(5)), data };
}

/** The tokens in one side's Authorization or WWW-Authenticate headers. */
export function httpTokens(name, side) {
  const text = Buffer.concat(recorded(name).sent(side)).toString('latin1');
  return [...text.matchAll(/(?:Negotiate|NTLM) ([\w+/=]{16,})/g)].map(([, token]) => Buffer.from(token, 'base64'));
}

/** The three NTLM messages in the tokens of a client and a host, with or without SPNEGO. */
export function ntlmExchange([first, last], [challenge]) {
  if (first[0] !== 0x60) return { negotiate: first, challenge, authenticate: last };
  return {
    negotiate: readOffer(first).token,
    challenge: readResponse(challenge).token,
    authenticate: readResponse(last).token,
  };
}
