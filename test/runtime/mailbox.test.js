import { once } from 'node:events';
import { MessageChannel } from 'node:worker_threads';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createMailbox, Inbox, Outbox } from '../../src/client/blocking/mailbox.js';

function connect(deliver) {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const memory = createMailbox();
  return { port1, port2, outbox: new Outbox(port1, memory), inbox: new Inbox(port2, memory, deliver) };
}

const letter = (id, ...bytes) => ({ type: 'send', id, packet: { body: Uint8Array.from(bytes) } });

test('messages arrive whole and in order, whichever way each goes', () => {
  const body = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.constant(new Uint8Array(20_000).fill(7)));
  const packet = fc.record({ body, isFault: fc.constantFrom(true, undefined) }, { requiredKeys: ['body'] });
  const message = fc.record({ type: fc.constant('send'), id: fc.nat(1), packet }, { requiredKeys: ['type', 'id'] });
  const step = fc.oneof(message, message, fc.constantFrom('watch', 'watch', 'look away', 'take all', 'take one'));
  const plain = ({ packet, ...rest }) => ({
    ...rest,
    ...packet,
    body: packet && Buffer.from(packet.body).toString('hex'),
  });
  const property = fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
    const delivered = [];
    const { outbox, inbox } = connect((each) => delivered.push(each));
    for (const each of steps) {
      if (typeof each === 'object') outbox.send(each);
      else if (each === 'take all') inbox.deliverAll();
      else if (each === 'take one') inbox.deliverNext(0);
      else inbox.setWatched(each === 'watch');
    }
    inbox.deliverAll();
    expect(delivered.map(plain)).toEqual(steps.filter((each) => typeof each === 'object').map(plain));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a repeated message goes by memory, and the event loop still delivers it before a later one', async () => {
  const delivered = [];
  const { port1, port2, outbox, inbox } = connect((each) => delivered.push(each));
  outbox.send(letter(1, 10));
  inbox.deliverAll();
  inbox.setWatched(true);
  const posts = vi.spyOn(port1, 'postMessage');
  outbox.send(letter(1, 11));
  expect(posts).not.toHaveBeenCalled();
  outbox.send(letter(2, 12));
  await once(port2, 'message');
  expect(delivered).toEqual([letter(1, 10), letter(1, 11), letter(2, 12)]);
});

test('a delivery that asks for more messages gets the next one', async () => {
  const delivered = [];
  const { port2, outbox, inbox } = connect(({ packet }) => {
    delivered.push(packet.body[0]);
    if (packet.body[0] === 11) inbox.deliverNext(0);
  });
  outbox.send(letter(1, 10));
  inbox.deliverAll();
  inbox.setWatched(true);
  for (const byte of [11, 12, 13]) outbox.send(letter(1, byte));
  await once(port2, 'message');
  inbox.deliverAll();
  expect(delivered).toEqual([10, 11, 12, 13]);
});
