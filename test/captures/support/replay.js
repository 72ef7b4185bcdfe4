import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { ChannelFactory, ServiceHost } from 'channel-factory';
import { expect, onTestFinished } from 'vitest';
import { bindingNamed } from './bindings.js';
import { play, unitsOf } from './conversation.js';

export { bindingNamed };
export { loadRecording, recordingsOf, upTo } from './recordings.js';

const withPort = (address, port) => address.replace(/:\d+\//, `:${port}/`);

/** Opens a host for the rest of the test. Its binding and path are the recording's unless others are given. */
export async function openHost(recording, contract, service, { binding, address, host: options } = {}) {
  const host = new ServiceHost(contract, service, options);
  const endpoint = host.addEndpoint(
    binding ?? bindingNamed(recording.binding),
    withPort(address ?? recording.address, 0),
  );
  await host.open();
  onTestFinished(() => host.abort());
  return Number(new URL(endpoint.address).port);
}

/** Sends the recorded client's bytes to a port, and checks that the answers are the recorded ones. */
export async function playClient(recording, port, options) {
  for (const conversations of recording.sockets) {
    const socket = connect(port, '127.0.0.1');
    const units = unitsOf(socket, recording.address);
    try {
      for (const conversation of conversations) {
        await play(conversation, 'client', socket, async () => (await units.next()).value, options);
      }
    } finally {
      socket.destroy();
    }
  }
}

/** Checks that our host, serving `service`, answers the recorded requests as the recorded host did. */
export async function replayAtHost(recording, contract, service, options = {}) {
  await playClient(recording, await openHost(recording, contract, service, options), options);
}

/** A recorded 101 answers the recorded key, and must answer the live one. */
function acceptKeyOf(request) {
  const key = request.headers?.get('sec-websocket-key');
  const accept = createHash('sha1').update(`${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`).digest('base64');
  return (unit) =>
    unit.status === 101 ? String(unit.bytes).replace(unit.headers.get('sec-websocket-accept'), accept) : undefined;
}

/**
 * Answers as the recorded host did. A client may pool its sockets differently, so each conversation that it opens, on
 * whichever socket, gets the next recorded one. `finished` settles when all have been played or one has gone astray.
 */
export async function playHost(recording, { adjust, hangUp = false } = {}) {
  const waiting = recording.sockets.flat();
  let unfinished = waiting.length;
  const sockets = new Set();
  const server = createServer(async (socket) => {
    const units = unitsOf(socket, recording.address);
    sockets.add(socket);
    try {
      for await (const opening of units) {
        if (waiting.length === 0) return socket.destroy();
        expect(opening, 'a unit beyond the end of the conversation').toMatchObject({ opens: true });
        const unread = [opening];
        const nextUnit = async () => unread.pop() ?? (await units.next()).value;
        await play(waiting.shift(), 'host', socket, nextUnit, { adjust, patch: acceptKeyOf(opening) });
        if (--unfinished === 0) server.emit('finished');
        if (hangUp || opening.subprotocol) return socket.end();
      }
    } catch (error) {
      server.emit('error', error);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    sockets.forEach((socket) => socket.destroy());
    server.close();
  });
  return { address: withPort(recording.address, server.address().port), finished: once(server, 'finished') };
}

/**
 * Checks that our client writes what the recorded one did, while `calls(channel, factory)` makes the recorded calls and
 * checks their results. The factory is closed afterwards. `hangUp` ends the socket when a conversation is over, and `to`
 * is another path for the To header.
 */
export async function replayAtClient(recording, contract, calls, options = {}) {
  const { address, finished } = await playHost(recording, options);
  const binding = options.binding ?? bindingNamed(recording.binding);
  const factory = options.to
    ? new ChannelFactory(contract, binding, new URL(options.to, address).href, { via: address })
    : new ChannelFactory(contract, binding, address, options.factory);
  async function callAndClose() {
    await calls(factory.createChannel(options.channel), factory);
    await factory.close();
  }
  onTestFinished(() => factory.abort());
  await Promise.all([finished, callAndClose()]);
}
