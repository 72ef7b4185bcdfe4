// Message credentials against what Microsoft's client and a CoreWCF host said inside TLS. With the recorded clock and
// entropy, keys and signatures must come out the same to the bit.
import nodeCrypto from 'node:crypto';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Pow } from '../captures/support/contracts.js';
import { EnvelopeDecoder } from '../captures/support/envelopes.js';
import { conversationsOf } from '../captures/support/recordings.js';
import { openHost, playClient, replayAtClient } from '../captures/support/replay.js';
import { bindingOf, hooks, mode } from './support/probe.js';
import { recorded } from './support/recorded.js';

beforeEach(() => vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const inClear = (binding, details) =>
  bindingOf(mode(binding, 'transportWithMessageCredential', 'userName', { allowInsecureTransport: true, ...details }));

/** The recording without its TLS, and with `edit` applied to each write as Latin-1 text. */
function load(name, edit = (text) => text) {
  const { address: secured, connections, credentials } = recorded(name);
  const address = secured.replace('https:', 'http:').replace('localhost', '127.0.0.1');
  const isTcp = address.startsWith('net.tcp:');
  const sockets = connections.map((writes) => {
    const plain = writes
      .map(({ from, base64 }) => ({ from, text: atob(base64).replace('\x09\x13application/ssl-tls', '') }))
      .filter(({ text }) => !isTcp || text !== '\n');
    return conversationsOf(
      plain.map(({ from, text }) => ({ from, base64: btoa(edit(text)) })),
      address,
    );
  });
  /** The values of an element in all that one side sent. */
  const valuesOf = (side, element) =>
    sockets.flat().flatMap((conversation) => {
      const decoder = new EnvelopeDecoder(conversation[0], side);
      const lines = conversation
        .filter((unit) => unit.from === side && unit.payload)
        .flatMap((unit) => decoder.infosetOf(unit));
      return lines.flatMap((line) => new RegExp(`\\}${element} .*= "(.*)"$`).exec(line)?.[1] ?? []);
    });
  return { address, sockets, credentials, valuesOf };
}

function replayEntropy(values) {
  const { randomBytes } = nodeCrypto;
  vi.spyOn(nodeCrypto, 'randomBytes').mockImplementation((size) =>
    size === 32 ? Buffer.from(values.shift(), 'base64') : randomBytes(size),
  );
}

/** Blanks fresh ids and the address. The two attributes are optional, and NetTcpBinding leaves them out. */
const withoutAccidents = (facts) => ({
  ...facts,
  via: undefined,
  xml: facts.xml
    ?.replace(/uuid-[-0-9a-f]+/g, 'uuid')
    .replace(/(\}To .*= )"[^"]*\/\/.*"/, '$1')
    .replace(/ Type="\S*#PasswordText"| ValueType="\S*\/sct"/g, ''),
});

const cases = [
  ['basichttp-username', inClear('basicHttp')],
  ['basichttp-username-no-timestamp', inClear('basicHttp', { includeTimestamp: false })],
  ['wshttp-username', inClear('wsHttp', { establishSecurityContext: false })],
  ['wshttp-conversation', inClear('wsHttp')],
  ['ws2007http-conversation', inClear('wsHttp', { trustVersion: '1.3' })],
  ['nettcp-username', inClear('netTcp')],
];

describe("our client writes what Microsoft's did", () => {
  function replay(recording, binding, calls) {
    const times = recording.valuesOf('client', 'Created');
    const setClock = (index) => times[index] && vi.setSystemTime(times[index]);
    setClock(0);
    replayEntropy(recording.valuesOf('client', 'BinarySecret'));
    function adjust(facts) {
      const sent = times.findIndex((time) => facts.xml?.includes(time));
      if (sent >= 0) setClock(sent + 1);
      return withoutAccidents(facts);
    }
    const { user: userName, password } = recording.credentials;
    return replayAtClient(recording, Pow, calls, { binding, adjust, factory: { credentials: { userName, password } } });
  }

  async function twoCalls(channel) {
    expect(await channel.pow(2, 3)).toBe(8);
    expect(await channel.pow(2, 10)).toBe(1024);
  }

  test.each(cases)('%s', (name, binding) => replay(load(name), binding, twoCalls));

  test('wshttp-conversation-renew', () => {
    // That client was told to renew early. Ours goes by the lifetime, so the first one is cut to seconds.
    const [first] = load('wshttp-conversation-renew')
      .valuesOf('host', 'Expires')
      .filter((time) => time.includes('T17:'));
    const shortened = new Date(Date.parse(first) - 15 * 3_600_000 + 3000).toISOString();
    return replay(
      load('wshttp-conversation-renew', (text) => text.replace(first, shortened)),
      inClear('wsHttp'),
      twoCalls,
    );
  });

  test.each([
    ['basichttp-username-wrong-password', inClear('basicHttp')],
    ['wshttp-conversation-wrong-password', inClear('wsHttp')],
    ['nettcp-username-wrong-password', inClear('netTcp')],
  ])('%s', (name, binding) =>
    replay(load(name), binding, (channel) =>
      expect(channel.pow(2, 3)).rejects.toMatchObject({
        code: 'SECURITY_FAILED',
        message: expect.stringContaining('FailedAuthentication'),
      }),
    ),
  );
});

describe("our host answers Microsoft's client as CoreWCF did", () => {
  async function serve(recording, binding, { clockOffsetMs = 0 } = {}) {
    vi.setSystemTime(Date.parse(recording.valuesOf('client', 'Created')[0] ?? '2026-12-20') + clockOffsetMs);
    replayEntropy(recording.valuesOf('host', 'BinarySecret'));
    const [identifier] = recording.valuesOf('host', 'Identifier');
    if (identifier) vi.spyOn(crypto, 'randomUUID').mockReturnValue(identifier.slice('urn:uuid:'.length));
    const pow = vi.fn((x, y) => x ** y);
    const port = await openHost(recording, Pow, { pow }, { binding, host: hooks });
    const adjust = (facts) => withoutAccidents({ ...facts, xml: facts.xml?.replace(/:\d\d\.\d{3}Z"/g, '"') });
    return { pow, port, play: () => playClient(recording, port, { adjust }) };
  }

  test.each(cases)('%s', async (name, binding) => {
    const { pow, play } = await serve(load(name), binding);
    await play();
    expect(pow.mock.calls.map((call) => call[2].identity.name)).toEqual(['alice', 'alice']);
  });

  /** Sends the first requests of a recording, the last of them edited, and gives the fault code of its answer. */
  async function faultFor(name, binding, count, edit, options) {
    const recording = load(name);
    const { pow, port } = await serve(recording, binding, options);
    let answer;
    for (const [index, [{ payload, contentType, soapAction, path }]] of recording.sockets
      .flat()
      .slice(0, count)
      .entries()) {
      const body = index === count - 1 ? edit(String(payload)) : payload;
      const headers = { 'content-type': contentType, ...(soapAction && { soapAction }) };
      answer = await (await fetch(`http://127.0.0.1:${port}${path}`, { method: 'POST', headers, body })).text();
    }
    const code = /:(\w+)<\/(?:faultcode|\w+:Value><\/\w+:Subcode)>/.exec(answer)?.[1];
    expect(pow).toHaveBeenCalledTimes(code ? 0 : 1);
    return code;
  }

  const MINUTE_MS = 60_000;
  const same = (xml) => xml;
  const twice = (name) => (xml) => xml.replace(new RegExp(`<${name}[ >].*</${name}>`), '$&$&');
  const without = (name) => (xml) => xml.replace(new RegExp(`<${name}[ >].*</${name}>`), '');

  test.each([
    [9 * MINUTE_MS, undefined, undefined],
    [11 * MINUTE_MS, undefined, 'InvalidSecurity'],
    [-4 * MINUTE_MS, undefined, undefined],
    [-6 * MINUTE_MS, undefined, 'InvalidSecurity'],
    [11 * MINUTE_MS, 10 * MINUTE_MS, undefined],
    [-1000, 0, 'InvalidSecurity'],
  ])(
    'with its clock %i ms ahead and a skew of %s, the fault is %s',
    async (clockOffsetMs, maxClockSkewMs, expected) => {
      expect(
        await faultFor('basichttp-username', inClear('basicHttp', { maxClockSkewMs }), 1, same, { clockOffsetMs }),
      ).toBe(expected);
    },
  );

  test.each([
    ['a wrong password', (xml) => xml.replace('Passw0rd', 'Password'), 'FailedAuthentication'],
    ['a wrong name', (xml) => xml.replace('alice', 'bob'), 'FailedAuthentication'],
    ['a digest', (xml) => xml.replace('#PasswordText', '#PasswordDigest'), 'UnsupportedSecurityToken'],
    ['no header', without('o:Security'), 'InvalidSecurity'],
    ['no timestamp', without('u:Timestamp'), 'InvalidSecurity'],
    ['no password', without('o:Password'), 'InvalidSecurity'],
    ['two headers', twice('o:Security'), 'InvalidSecurity'],
    ['two tokens', twice('o:UsernameToken'), 'InvalidSecurity'],
    ['two names', twice('o:Username'), 'InvalidSecurity'],
    ['a time that is none', (xml) => xml.replace('<u:Created>2026', '<u:Created>Dec 2026'), 'InvalidSecurity'],
    ["Message security's key", (xml) => xml.replace('</o:Security>', '<EncryptedKey/>$&'), 'UnsupportedSecurityToken'],
    ['a huge header', (xml) => xml.replace('alice', 'a'.repeat(70_000)), 'InvalidSecurity'],
    ['a nonce, which is skipped', (xml) => xml.replace('</o:UsernameToken>', '<o:Nonce>AAAA</o:Nonce>$&'), undefined],
  ])('a request with %s', async (_, edit, expected) => {
    expect(await faultFor('basichttp-username', inClear('basicHttp'), 1, edit)).toBe(expected);
  });

  test.each([
    ['nothing changed', same, undefined],
    ['a changed timestamp', (xml) => xml.replace('45.866Z', '45.867Z'), 'InvalidSecurity'],
    ['a changed signature', (xml) => xml.replace('<SignatureValue>G', '<SignatureValue>H'), 'InvalidSecurity'],
    ['an empty signature', (xml) => xml.replace(/<SignatureValue>[^<]*/, '<SignatureValue>'), 'InvalidSecurity'],
    ['no signature', without('Signature'), 'InvalidSecurity'],
    ['a second, unsigned timestamp', twice('u:Timestamp'), 'InvalidSecurity'],
    [
      'a shortened HMAC',
      (xml) => xml.replace('hmac-sha1"/>', 'hmac-sha1"><HMACOutputLength>8</HMACOutputLength></SignatureMethod>'),
      'UnsupportedAlgorithm',
    ],
    ['an unknown context', (xml) => xml.replace('urn:uuid:1f58', 'urn:uuid:2f58'), 'BadContextToken'],
    ['no context', without('c:SecurityContextToken'), 'InvalidSecurity'],
  ])('in a conversation, %s', async (_, edit, expected) => {
    expect(await faultFor('wshttp-conversation', inClear('wsHttp'), 2, edit)).toBe(expected);
  });
});
