import { expect } from 'vitest';
import { EnvelopeDecoder } from './envelopes.js';
import { createSplitter } from './splitter.js';

/** The units that arrive on a socket. They end when it closes, however it does. */
export async function* unitsOf(socket, address) {
  const split = createSplitter(address);
  socket.on('error', () => {});
  try {
    for await (const chunk of socket.iterator({ destroyOnReturn: false })) yield* split(chunk);
  } catch (error) {
    if (error.code === undefined) throw error;
  }
}

/** An id as it stands in text XML and in binary XML, where the first three fields are little-endian. */
function wireForms(id) {
  const fields = id.slice('urn:uuid:'.length).split('-');
  const bytes = fields.map((hex, index) => (index < 3 ? Buffer.from(hex, 'hex').reverse() : Buffer.from(hex, 'hex')));
  return [id, Buffer.concat(bytes).toString('latin1')];
}

function replaceIds(bytes, liveIds) {
  let text = bytes.toString('latin1');
  for (const [recorded, live] of liveIds) {
    wireForms(recorded).forEach((form, index) => (text = text.replaceAll(form, () => wireForms(live)[index])));
  }
  return Buffer.from(text, 'latin1');
}

const messageIdOf = (lines) => /\}MessageID = "(.*)"/.exec(lines?.join('\n'))?.[1];

/** Blanks what two runs cannot share: fresh ids, ports, and the wording of a fault. RelatesTo stays. */
const withoutAccidents = (line) =>
  line
    .replace(/(\}MessageID = "urn:uuid:)[-0-9a-f]{36}/, '$1')
    .replace(/(\}(?:To|Address) .*\/\/127\.0\.0\.1):\d+/, '$1')
    .replace(/^( *faultstring) .*/, '$1')
    .replace(/^( *\S*soap-envelope\}Text \S*\}lang)=.*/, '$1');

function factsOf(unit, infoset) {
  const { bytes: _bytes, payload: _payload, frame: _frame, headers: _headers, from: _from, ...facts } = unit;
  const contentType = facts.contentType?.replace(/boundary="[^"]*"/, 'boundary');
  return { ...facts, contentType, xml: infoset?.map(withoutAccidents).join('\n') };
}

/**
 * Plays the part of `side` in a recorded conversation, and checks that each unit from the live peer is the recorded
 * one. `adjust` may change the facts of both before they are compared, and `patch` the bytes of an envelope-less unit
 * before it is sent.
 */
export async function play(conversation, side, socket, nextUnit, { adjust = (facts) => facts, patch } = {}) {
  const other = side === 'client' ? 'host' : 'client';
  const [own, recorded, live] = [side, other, other].map((from) => new EnvelopeDecoder(conversation[0], from));
  const liveIds = new Map();

  for (const unit of conversation) {
    if (unit.from === side) {
      if (unit.payload) socket.write(own.rewrite(unit, (bytes) => replaceIds(bytes, liveIds)));
      else socket.write(patch?.(unit) ?? unit.bytes);
      continue;
    }
    const arrived = (await nextUnit()) ?? { kind: 'the connection closed' };
    const expected = unit.payload && recorded.infosetOf(unit);
    const actual = arrived.payload && live.infosetOf(arrived);
    expect(adjust(factsOf(arrived, actual))).toEqual(adjust(factsOf(unit, expected)));
    if (messageIdOf(expected)) liveIds.set(messageIdOf(expected), messageIdOf(actual));
  }
}
