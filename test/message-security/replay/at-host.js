// Sends the recorded client's bytes to our host.
import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { FaultError, ServiceHost } from 'channel-factory';
import { expect, onTestFinished } from 'vitest';
import { unitsOf } from '../../captures/support/conversation.js';
import { account, keys, Pow } from '../support.js';
import { expectLikeRecorded } from './comparison.js';
import { fixHost, setClock } from './entropy.js';
import { fixAcceptors } from './handshakes.js';
import { decoderOf, UPGRADE, UPGRADED } from './recording.js';
import { bindingOf, callerOf, hostOptionsOf } from './settings.js';

const END = Buffer.of(7);

/** Opens a socket, and on net.tcp sends the preamble. Gives functions to send a request, and to end the conversation. */
async function converse(address, opening, usesTls) {
  const isTcp = opening.kind === 'preamble';
  let socket = connect(new URL(address).port, '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  if (isTcp) socket.write(opening.bytes.subarray(0, -1));
  if (isTcp && usesTls) {
    socket.write(UPGRADE);
    expect(await once(socket, 'data')).toEqual([UPGRADED]);
  }
  if (usesTls) socket = connectTls({ socket, ca: keys.ca, servername: 'localhost' });
  const units = unitsOf(socket, address);
  async function ask(bytes) {
    socket.write(bytes);
    for (;;) {
      const { value } = await units.next();
      if (value?.status !== 100) return value;
    }
  }
  if (isTcp) expect(await ask(opening.bytes.subarray(-1))).toMatchObject({ kind: 'preamble ack' });
  const end = async () => isTcp && expect(await ask(END)).toMatchObject({ kind: 'end' });
  return { opening, ask, end, decode: decoderOf(opening, 'host') };
}

/** Checks that our host answers as the recorded one did. Gives the `callers` of its handler, and its `refusals`. */
export async function replayAtHost(recording) {
  const exchanges = recording.exchanges.filter(({ isWithIssuer }) => !isWithIssuer);
  let exchange = exchanges[0];
  fixHost(recording, () => exchange);
  fixAcceptors(recording, () => exchange, { name: callerOf(recording) });
  setClock(exchange);

  const [callers, refusals] = [[], []];
  const POW = (x, y, { identity }) => {
    callers.push(identity?.name);
    if (x < 0) throw new FaultError('x is negative');
    return x ** y;
  };
  const binding = bindingOf(recording);
  const authenticate = ({ userName, password }) => password === account.password && { name: userName };
  const host = new ServiceHost(
    Pow,
    { POW },
    {
      tls: { ...keys.service, ca: keys.ca },
      ...(binding.security.clientCredential === 'userName' && { authenticate }),
      onAuthenticationFailure: (error) => refusals.push(error.message),
      ...hostOptionsOf(recording, binding),
    },
  );
  const endpoint = host.addEndpoint(binding, recording.address.replace(/\/\/[^/]+/, '//127.0.0.1:0'), {
    addressFilter: 'any',
  });
  onTestFinished(() => host.abort());
  await host.open();

  let conversation;
  for (exchange of exchanges) {
    const { opening, request, reply } = exchange;
    setClock(exchange);
    if (opening !== conversation?.opening) {
      await conversation?.end();
      conversation = await converse(endpoint.address, opening, binding.security.mode !== 'message');
    }
    const answer = await conversation.ask(request.bytes);
    expect([answer?.kind, answer?.status], refusals.join()).toEqual([reply.kind, reply.status]);
    expectLikeRecorded(recording, conversation.decode(answer), reply, recording.peers.host);
  }
  await conversation.end();
  return { callers, refusals };
}
