// .NET Message Framing (MC-NMF), for splitter.js.

function* varint(input) {
  for (let value = 0, shift = 0; ; shift += 7) {
    const byte = yield* input.byte();
    value += (byte & 0x7f) * 2 ** shift;
    if (byte < 0x80) return value;
  }
}

function* sized(input) {
  return yield* input.take(yield* varint(input));
}

function withSize(bytes) {
  const size = [];
  let rest = bytes.length;
  for (; rest > 0x7f; rest >>>= 7) size.push((rest & 0x7f) | 0x80);
  return [...size, rest, ...bytes];
}

const knownEncodings = {
  0: 'text/xml; charset=utf-8',
  3: 'application/soap+xml; charset=utf-8',
  7: 'application/soap+msbin1',
  8: 'application/soap+msbinsession1',
};

function* preamble(input) {
  const facts = { version: (yield* input.take(2)).join('.') };
  for (let record; (record = yield* input.byte()) !== 0x0c;) {
    if (record === 0x01) facts.mode = yield* input.byte();
    else if (record === 0x02) facts.path = new URL(String(yield* sized(input))).pathname;
    else if (record === 0x03) facts.contentType = knownEncodings[yield* input.byte()];
    else if (record === 0x04) facts.contentType = String(yield* sized(input));
    else throw new Error(`Record ${record} in a preamble`);
  }
  return { kind: 'preamble', opens: true, ...facts };
}

function* unsizedEnvelope(input) {
  const chunks = [];
  do chunks.push(yield* sized(input));
  while (chunks.at(-1).length > 0);
  const frame = (payload) => Buffer.from([0x05, ...withSize(payload), 0]);
  return { kind: 'unsized envelope', payload: Buffer.concat(chunks), frame };
}

function* record(input) {
  const type = yield* input.byte();
  switch (type) {
    case 0x00:
      return yield* preamble(input);
    case 0x05:
      return yield* unsizedEnvelope(input);
    case 0x06:
      return { kind: 'envelope', payload: yield* sized(input), frame: (bytes) => Buffer.from([6, ...withSize(bytes)]) };
    case 0x07:
      return { kind: 'end' };
    case 0x08:
      return { kind: 'fault', fault: String(yield* sized(input)) };
    case 0x0b:
      return { kind: 'preamble ack' };
    default:
      throw new Error(`Unexpected framing record ${type}`);
  }
}

/** Yields a unit for each record; a whole preamble is one unit. */
export function* readFraming(input) {
  for (;;) yield yield* record(input);
}
