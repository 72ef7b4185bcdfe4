// Answers our client with the recorded host's bytes.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { TLSSocket } from 'node:tls';
import { ChannelFactory } from 'channel-factory';
import { expect, onTestFinished } from 'vitest';
import { unitsOf } from '../../captures/support/conversation.js';
import { keys, Pow } from '../support.js';
import { expectLikeRecorded } from './comparison.js';
import { fixClient, setClock } from './entropy.js';
import { fixInitiators } from './handshakes.js';
import { decoderOf, UPGRADE, UPGRADED } from './recording.js';
import { bindingOf, clientOptionsOf } from './settings.js';

const ANSWERS = { preamble: Buffer.of(0x0b), end: Buffer.of(7) };

/** Does net.tcp's upgrade, and gives the preamble that came before it. */
async function upgrade(socket) {
  let bytes = Buffer.alloc(0);
  while (!bytes.includes(UPGRADE)) bytes = Buffer.concat([bytes, ...(await once(socket, 'data'))]);
  socket.write(UPGRADED);
  return bytes.subarray(0, -UPGRADE.length);
}

/** Listens for the rest of the test. `answer(xml)` gives the bytes of each reply, and `failed` what goes wrong. */
async function listen(recordedAddress, usesTls, answer) {
  let reject;
  const failed = new Promise((_, fail) => (reject = fail));
  async function serve(plain) {
    const isUpgraded = usesTls && recordedAddress.startsWith('net.tcp:');
    const preamble = isUpgraded ? await upgrade(plain) : undefined;
    const socket = usesTls ? new TLSSocket(plain, { isServer: true, ...keys.service }) : plain;
    if (preamble) socket.unshift(preamble);
    let decode;
    for await (const unit of unitsOf(socket, recordedAddress)) {
      if (unit.opens) decode = decoderOf(unit, 'client');
      socket.write(ANSWERS[unit.kind] ?? answer(decode(unit), unit));
    }
  }
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket);
    serve(socket).catch(reject);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { address: recordedAddress.replace(/\/\/[^/]+/, `//127.0.0.1:${server.address().port}`), failed };
}

/**
 * Checks that our client asks what the recorded one did, while `makeCalls(channel)` runs and the channel then closes.
 */
export async function replayAtClient(recording, makeCalls) {
  const { exchanges, peers } = recording;
  const waiting = [...exchanges];
  fixClient(exchanges, () => waiting[0]);
  fixInitiators(recording, () => waiting[0]);
  setClock(waiting[0]);

  function answer(xml) {
    expect(waiting, 'exchanges that are left').not.toEqual([]);
    const { request, reply } = waiting.shift();
    expectLikeRecorded(recording, xml, request, peers.client);
    if (waiting.length > 0) setClock(waiting[0]);
    return reply.bytes;
  }
  const binding = bindingOf(recording);
  const service = await listen(recording.address, binding.security.mode !== 'message', answer);
  const issuer = await listen('http://localhost/sts', false, answer);
  const factory = new ChannelFactory(
    Pow,
    binding,
    service.address,
    clientOptionsOf(recording, binding, issuer.address),
  );
  onTestFinished(() => factory.abort());

  async function callAndClose() {
    await makeCalls(factory.createChannel());
    await factory.close();
  }
  await Promise.race([callAndClose(), service.failed, issuer.failed]);
  expect(
    waiting.map(({ request }) => request.outline.action),
    'requests that were not sent',
  ).toEqual([]);
}
