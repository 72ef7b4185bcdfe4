// Cuts one direction of a connection into units, with no help from the transports under test. A unit is
//   kind, ...facts   what must agree between two implementations
//   opens            true for the first unit of a conversation: an HTTP request or a net.tcp preamble
//   payload, frame   an encoded envelope, and a function that gives the unit's bytes around another one
//   bytes            the unit as it travelled
import { readFraming } from './split-framing.js';
import { readHttp } from './split-http.js';

/** Reading is done with `yield*`, which suspends the parser until enough bytes have come. */
class Input {
  bytes = Buffer.alloc(0);
  offset = 0;

  *take(length) {
    while (this.bytes.length < this.offset + length) yield;
    return this.bytes.subarray(this.offset, (this.offset += length));
  }

  *byte() {
    return (yield* this.take(1))[0];
  }

  *line() {
    let end;
    while ((end = this.bytes.indexOf('\r\n', this.offset)) < 0) yield;
    return (yield* this.take(end + 2 - this.offset)).toString('latin1').slice(0, -2);
  }
}

/** Gives a function that takes the next chunk of a stream and returns the units that it completes. */
export function createSplitter(address) {
  const input = new Input();
  const parser = address.startsWith('net.tcp:') ? readFraming(input) : readHttp(input);
  return (chunk) => {
    const units = [];
    input.bytes = Buffer.concat([input.bytes, chunk]);
    for (let unit; (unit = parser.next().value);) {
      units.push({ ...unit, bytes: input.bytes.subarray(0, input.offset) });
      input.bytes = input.bytes.subarray(input.offset);
      input.offset = 0;
    }
    return units;
  };
}
