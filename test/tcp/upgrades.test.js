import { once } from 'node:events';
import { connect } from 'node:tls';
import { describe, expect, it } from 'vitest';
import { createAuthority } from '../security/support/certificates.js';
import {
  bytes,
  collect,
  connectorTo,
  dial,
  envelope,
  fault,
  preamble,
  request,
  sized,
  startHost,
  startSession,
} from './support.js';

const { ca, issue } = createAuthority();
const address = 'net.tcp://localhost:0/service';
const secured = (clientCredential, details) => ({ mode: 'transport', clientCredential, ...details });
const upgradeTo = (protocol) => ({ rest: bytes(9, sized(`application/${protocol}`)) });
const windows = {
  host: { passwordOf: () => 'right' },
  client: { credentials: { userName: 'ann', password: 'right', domain: 'SHOP' } },
  name: expect.stringContaining('ann'),
};
const modes = {
  'TLS 1.3': { security: secured('none'), host: { tls: issue('localhost') }, client: { tls: { ca } } },
  'TLS 1.2 with a client certificate': {
    security: secured('certificate'),
    host: { tls: { ...issue('localhost'), ca } },
    client: { tls: { ...issue('ann'), ca, maxVersion: 'TLSv1.2' } },
    name: expect.stringContaining('ann'),
  },
  Negotiate: { security: secured('windows'), ...windows },
  'Negotiate without protection': { security: secured('windows', { protectionLevel: 'none' }), ...windows },
};

describe.each(Object.entries(modes))('%s', (_name, { security, host: hostOptions, client: options, name }) => {
  const serve = (settings) => startHost({ address, security, options: hostOptions, ...settings });
  const large = Buffer.alloc(1 << 20, 'secret');

  it('carries a session to an orderly end', async () => {
    const host = await serve();
    const client = startSession(host.address, { security, options });
    client.connection.send({ body: large });
    client.connection.close();
    const { connection, inbox, peer } = await host.accepted.next();
    expect([peer.identity?.name, large.equals(await inbox.next()), await inbox.next()]).toEqual([name, true, 'ended']);
    connection.send({ body: large });
    connection.close();
    expect([await client.inbox.next(), large.equals(await client.inbox.next())]).toEqual(['opened', true]);
    expect([await client.inbox.next(), await client.inbox.next()]).toEqual(['ended', { closed: undefined }]);
    expect([await inbox.next(), host.budget.used]).toEqual([{ closed: undefined }, 0]);
  });

  it('carries streamed calls, one after another', async () => {
    const acceptor = { request: (packet, exchange) => exchange.reply(packet, () => {}) };
    const host = await serve({ transferMode: 'streamed', acceptor });
    const connector = connectorTo(host.address, { transferMode: 'streamed', security, options });
    for (const body of [large, bytes(1)]) {
      expect(body.equals(await collect((await request(connector, body)).body))).toBe(true);
    }
  });

  it('sends a fault inside the secured stream', async () => {
    const { connection, inbox } = startSession((await serve({ maxMessageBytes: 100 })).address, { security, options });
    connection.send({ body: large });
    expect([await inbox.next(), (await inbox.next()).closed.code]).toEqual(['opened', 'QUOTA_EXCEEDED']);
  });

  it('lets nothing through without its upgrade', async () => {
    const host = await serve();
    const [own, other] = security.clientCredential === 'windows' ? ['negotiate', 'ssl-tls'] : ['ssl-tls', 'negotiate'];
    const answerTo = async (rest) =>
      (await dial(host.address)).send(preamble(host.address, rest), '0c', envelope('sneak in'), 7).read();
    expect(await answerTo({ rest: '' })).toEqual(fault('UpgradeInvalid'));
    expect(await answerTo(upgradeTo(other))).toEqual(fault('UpgradeInvalid'));
    expect((await answerTo(upgradeTo(own))).subarray(0, 2)).not.toEqual(bytes('0a0b'));
    expect(host.accepted.items).toEqual([]);
  });

  it('gives up on a handshake that stalls', async () => {
    const host = await serve({ openTimeoutMs: 100 });
    const protocol = security.clientCredential === 'windows' ? 'negotiate' : 'ssl-tls';
    const answer = await (await dial(host.address)).send(preamble(host.address, upgradeTo(protocol))).read();
    expect(answer.length).toBeLessThanOrEqual(1);
  });
});

describe('an upgrade', () => {
  const stranger = createAuthority('Stranger');
  it.each([
    ['a wrong password', 'Negotiate', { credentials: { userName: 'ann', password: 'wrong' } }],
    ['a host that is not trusted', 'TLS 1.3', { tls: { ca: stranger.ca } }],
    ['a host with another name', 'TLS 1.3', { tls: { ca }, identity: { dns: 'elsewhere.test' } }],
    ["a stranger's certificate", 'TLS 1.2 with a client certificate', { tls: { ca, ...stranger.issue('eve') } }],
  ])('fails for %s before any packet', async (_name, mode, options) => {
    const { security, host: hostOptions } = modes[mode];
    const host = await startHost({ address, security, options: hostOptions });
    const { connection, inbox } = startSession(host.address, { security, options });
    connection.send({ body: bytes(1) });
    expect([(await inbox.next()).closed.code, host.accepted.items]).toEqual(['SECURITY_FAILED', []]);
  });

  it('ends with its session, so that no later preamble inherits its caller', async () => {
    const { security, host: options } = modes['TLS 1.3'];
    const host = await startHost({ address, security, options });
    const client = (await dial(host.address)).send(preamble(host.address, upgradeTo('ssl-tls')));
    expect(await client.read(1)).toEqual(bytes('0a'));
    const stream = connect({ socket: client.socket, ca, servername: 'localhost' });
    const answer = [];
    stream.on('data', (data) => answer.push(data)).write(bytes('0c07', preamble(host.address)));
    (await host.accepted.next()).connection.close();
    await once(stream, 'close');
    expect([bytes(...answer), host.accepted.items]).toEqual([bytes('0b07'), []]);
  });
});
