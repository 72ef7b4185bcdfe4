import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createClientUpgrade, createHostUpgrade } from '../../src/authentication/stream-upgrade.js';
import { acceptNegotiate } from '../../src/authentication/windows/negotiate-handshake.js';
import { verifyExchange } from '../../src/authentication/windows/ntlm/acceptor.js';
import { NtlmInitiator } from '../../src/authentication/windows/ntlm/initiator.js';
import { createAcceptorFactory, createInitiator } from '../../src/authentication/windows/provider.js';
import {
  Oid,
  readOffer,
  readResponse,
  State,
  writeMechanisms,
  writeOffer,
  writeResponse,
} from '../../src/authentication/windows/spnego-tokens.js';
import { SpnegoAcceptor } from '../../src/authentication/windows/spnego.js';
import { account, negotiation, recorded } from './support/recorded.js';

const refusal = (pattern) => ({ code: 'SECURITY_FAILED', message: expect.stringMatching(pattern) });
const passwordOf = () => account.password;
const settings = (options) => ({
  address: 'net.tcp://localhost/windows',
  security: { mode: 'transport', clientCredential: 'windows' },
  options,
});

/** A connection whose peer says these chunks and ends. What we write to it is in `written`. */
function scripted(chunks, { ends = true } = {}) {
  const waiting = [...chunks, ...(ends ? [null] : [])];
  const written = [];
  const raw = new Duplex({
    read: () => waiting.length > 0 && setImmediate(() => raw.push(waiting.shift())),
    write: (chunk, _, done) => done(null, written.push(chunk)),
  });
  return Object.assign(raw, { written });
}

/** Our host, but for its challenge, which is the recorded one so that the recorded answer fits. */
function acceptRecorded(name, chunks, level = 'encryptAndSign') {
  const challenge = readResponse(negotiation(name, 'host').tokens[0]).token;
  let negotiate;
  const ntlm = {
    async step(token) {
      if (negotiate === undefined) return (negotiate = token) && challenge;
      const policy = { passwordOf, channelBinding: {}, requiresMic: true };
      Object.assign(ntlm, await verifyExchange({ negotiate, challenge, authenticate: token }, policy));
    },
    dispose() {},
  };
  const raw = scripted(chunks);
  return { raw, secured: acceptNegotiate(raw, new SpnegoAcceptor({ ntlm: () => ntlm }), level) };
}

const plainOf = (side) =>
  recorded('nettcp-ntlm')
    .unwrapped.filter(({ from }) => from === side)
    .map(({ hex }) => Buffer.from(hex, 'hex'));

describe("a host, given what Microsoft's client sent", () => {
  const { frames, data } = negotiation('nettcp-ntlm', 'client');

  test("reads its messages, and answers with the very bytes of .NET's host", async () => {
    const { raw, secured } = acceptRecorded('nettcp-ntlm', [...frames, data]);
    const { stream, identity } = await secured;
    expect(identity.name).toBe('TESTDOM\\alice');
    for (const plain of plainOf('host')) await new Promise((resolve) => stream.write(plain, resolve));
    expect(await buffer(stream)).toEqual(Buffer.concat(plainOf('client')));
    expect(Buffer.concat(raw.written)).toEqual(Buffer.concat(recorded('nettcp-ntlm').sent('host').slice(1)));
  });

  test.each([
    ['nettcp-ntlm-sign', 'sign'],
    ['nettcp-ntlm-managed', 'encryptAndSign'],
  ])('reads %s', async (name, level) => {
    const { stream } = await acceptRecorded(name, recorded(name).sent('client').slice(1), level).secured;
    expect((await buffer(stream)).toString('latin1')).toContain('powaction');
  });

  test('reads the same however the bytes are split', async () => {
    const all = Buffer.concat([...frames, data]);
    const cuts = fc.uniqueArray(fc.integer({ min: 1, max: all.length - 1 }), { maxLength: 60 });
    const property = fc.asyncProperty(cuts, async (positions) => {
      const edges = [0, ...positions.toSorted((a, b) => a - b), all.length];
      const { secured } = acceptRecorded(
        'nettcp-ntlm',
        edges.slice(1).map((end, index) => all.subarray(edges[index], end)),
      );
      expect(await buffer((await secured).stream)).toEqual(Buffer.concat(plainOf('client')));
    });
    await fc.assert(property, { seed: 7, numRuns: 40 });
  });

  const first = data.subarray(0, 4 + data.readUInt32LE());
  const changed = Buffer.from(first);
  changed[changed.length - 1] ^= 1;
  test.each([
    ['a changed frame', [changed], /changed, replayed/],
    ['a replayed frame', [first, first], /changed, replayed/],
    ['a dropped frame', [data.subarray(first.length)], /changed, replayed/],
    ['a frame that is too short to be signed', [Buffer.of(1, 0, 0, 0, 9)], /changed, replayed/],
    ['a frame that claims more than 64 KiB', [Buffer.of(1, 0, 1, 0)], /claims 65537 bytes/],
    ['a frame that is cut off', [first.subarray(0, 10)], /ended inside/],
  ])('refuses %s', async (_, rest, pattern) => {
    const { raw, secured } = acceptRecorded('nettcp-ntlm', [...frames, ...rest]);
    await expect(buffer((await secured).stream)).rejects.toMatchObject(refusal(pattern));
    expect(raw.destroyed).toBe(true);
  });

  test('refuses less protection than the binding asks for, with status 1790 in both byte orders', async () => {
    const name = 'nettcp-ntlm-level-too-low';
    const { raw, secured } = acceptRecorded(name, negotiation(name, 'client').frames);
    await expect(secured).rejects.toMatchObject(refusal(/only to "sign"/));
    expect(raw.written.at(-1).toString('hex')).toBe('1501000008fe060000000006fe');
  });

  test('with only Kerberos to accept, refuses NTLM', async () => {
    const secured = acceptNegotiate(scripted(frames), new SpnegoAcceptor({ kerberos: () => ({}) }), 'sign');
    await expect(secured).rejects.toMatchObject(refusal(/offers ntlm, which this endpoint does not accept/));
  });
});

describe("a client, given what .NET's host sent", () => {
  const [challenge, last] = negotiation('nettcp-ntlm', 'host').frames;
  const frameOf = (type, token) => Buffer.from([type, 1, 0, token.length >> 8, token.length & 0xff, ...token]);

  test.each([
    ['a refused password', negotiation('nettcp-ntlm-wrong-password', 'host').frames, /status 0x80090304.*credentials/],
    ['a demand for more protection', [challenge, negotiation('nettcp-ntlm-level-too-low', 'host').frames[1]], /higher/],
    ["the same in .NET Framework's byte order", [challenge, frameOf(0x15, [0, 0, 0, 0, 0, 0, 6, 0xfe])], /higher/],
    ['an offer to sign only', negotiation('nettcp-ntlm-sign', 'host').frames, /mechListMIC|only to "sign"/],
    ["another logon's mechListMIC", [challenge, last], /mechListMIC is wrong/],
    ['no mechListMIC', [challenge, frameOf(0x14, writeResponse({ state: State.completed }))], /no mechListMIC/],
    ['success before any proof', [frameOf(0x14, writeResponse({ state: State.completed }))], /before it was complete/],
    ['Kerberos, which it did not offer', negotiation('nettcp-kerberos', 'host').frames, /another mechanism/],
    ['HTTP', [Buffer.from('HTTP/1.1 400 Bad Request\r\n')], /other than a NegotiateStream/],
    ['half a frame', [challenge.subarray(0, 20)], /connection ended/],
  ])('fails on %s', async (_, frames, pattern) => {
    const upgrade = await createClientUpgrade(settings({ credentials: account }));
    await expect(upgrade(scripted(frames))).rejects.toMatchObject(refusal(pattern));
  });
});

describe('SPNEGO', () => {
  test('reads and writes the recorded tokens byte for byte', () => {
    const [offer] = negotiation('nettcp-kerberos', 'client').tokens;
    const { mechanisms, token } = readOffer(offer);
    expect(mechanisms).toEqual([Oid.kerberos, Oid.ntlm]);
    expect(writeOffer(writeMechanisms(mechanisms), token)).toEqual(offer);
    for (const response of negotiation('nettcp-ntlm', 'host').tokens) {
      expect(writeResponse(readResponse(response))).toEqual(response);
    }
  });

  /** A client that prefers Kerberos, as Windows does, at a host that has only NTLM. */
  async function fallBack(micOf) {
    const acceptor = (await createAcceptorFactory(settings({ passwordOf }), 'sign'))();
    const [offer] = negotiation('nettcp-kerberos', 'client').tokens;
    expect(readResponse(await acceptor.step(offer))).toMatchObject({ state: State.micRequested, mechanism: Oid.ntlm });
    const ntlm = new NtlmInitiator(account, { target: 'host/localhost', protectionLevel: 'sign' });
    const challenge = readResponse(await acceptor.step(writeResponse({ token: await ntlm.step() }))).token;
    const token = await ntlm.step(challenge);
    await acceptor.step(writeResponse({ token, mic: micOf(ntlm.protection, readOffer(offer).list) }));
    return acceptor.identity.name;
  }

  test('a host takes a second choice only with a signature of the whole list', async () => {
    expect(await fallBack((keys, list) => keys.signMechanisms(list))).toBe('TESTDOM\\alice');
    await expect(fallBack(() => undefined)).rejects.toMatchObject(refusal(/no mechListMIC/));
    const signShorterList = (keys) => keys.signMechanisms(writeMechanisms([Oid.ntlm]));
    await expect(fallBack(signShorterList)).rejects.toMatchObject(refusal(/mechListMIC is wrong/));
  });

  test.each([
    [{ userName: 'TESTDOM\\alice' }, 'TESTDOM\\alice'],
    [{ userName: 'alice@example.test' }, 'alice@example.test'],
    [{ userName: 'Straße', domain: 'Dömäne' }, 'Dömäne\\Straße'],
  ])('%o logs on as %s', async (name, expected) => {
    const logon = { service: 'host', spnego: true, protectionLevel: 'sign' };
    const initiator = await createInitiator(settings({ credentials: { ...name, password: account.password } }), logon);
    const acceptor = (await createAcceptorFactory(settings({ passwordOf }), 'sign'))();
    for (let token = await initiator.step(); token;) token = await initiator.step(await acceptor.step(token));
    expect(acceptor.identity.name).toBe(expected);
  });
});

test('one handshake too many ends the oldest', async () => {
  const upgrade = await createHostUpgrade(settings({ passwordOf, maxPendingHandshakes: 2 }));
  const stalled = [1, 2, 3].map(() => scripted([], { ends: false }));
  const closed = once(stalled[0], 'close');
  const outcomes = stalled.map((raw) => upgrade(raw).catch((error) => error.code));
  await closed;
  expect(stalled.map((raw) => raw.destroyed)).toEqual([true, false, false]);
  stalled.forEach((raw) => raw.destroy());
  expect(await Promise.all(outcomes)).toEqual(Array(3).fill('SECURITY_FAILED'));
});
