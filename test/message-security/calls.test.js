// What a handler and a caller see of Message security, and what somebody on the way does not.
import {
  customBinding,
  FaultError,
  header,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
} from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding, tcpTransport } from 'channel-factory/tcp';
import { describe, expect, test, vi } from 'vitest';
import { callStyles, passTime, refusal } from '../security/support/clients.js';
import { failureOf } from '../support/styles.js';
import { account, between, direct, factoryOf, hostOf, keys } from './support.js';

const Note = messageContract({ name: 'Note', headers: { tenant: header(t.string) }, body: { text: t.string } });
const operations = {
  echo: operation({ params: [param('text', t.string)], returns: t.string }),
  fail: operation({ faults: [t.string] }),
  note: operation({ params: [param('note', Note)], returns: Note }),
  whoAmI: operation({ returns: t.string }),
};
const Desk = serviceContract({ name: 'IDesk', operations });
const desk = {
  echo: (text) => text,
  fail: () => Promise.reject(new FaultError('No.', { type: t.string, detail: 'top secret' })),
  note: (note) => note,
  whoAmI: ({ identity }) => identity?.name ?? 'nobody',
};

const NO_CONTEXT = { establishSecurityContext: false };
const ws = (...security) => wsHttpBinding({ security: direct(...security) });
const AWKWARD = ' <a>&"é\r\n\t😀\u0001]]> ';

describe.each([
  ['basicHttp', basicHttpBinding({ security: 'message' })],
  ['wsHttp with a user name', ws('userName')],
  ['wsHttp with a certificate and no context', ws('certificate', NO_CONTEXT)],
  ['wsHttp that encrypts first', ws('userName', { ...NO_CONTEXT, protectionOrder: 'encryptBeforeSign' })],
  ['wsHttp without derived keys', ws('none', { requireDerivedKeys: false, algorithmSuite: 'basic128Sha256' })],
  ['wsHttp that only signs', ws('certificate', { protectionLevel: 'sign', trustVersion: '1.3' })],
  ['MTOM', wsHttpBinding({ encoding: 'mtom', security: direct('userName') })],
  ['net.tcp', netTcpBinding({ security: direct('certificate') })],
  [
    'net.tcp without a context',
    customBinding({ transport: tcpTransport(), encoding: 'binary', security: direct('userName', NO_CONTEXT) }),
  ],
  [
    'August 2004',
    customBinding({ transport: httpTransport(), addressing: 'august2004', security: direct('userName') }),
  ],
])('%s', (_, binding) => {
  test.each(['promise', 'callback'])('carries values, headers and faults, by %s', async (style) => {
    const { address, refusals } = await hostOf(Desk, desk, binding);
    const factory = factoryOf(Desk, binding, address);
    const call = callStyles[style](factory);
    const texts = [AWKWARD, '', 'x'.repeat(200_000)];
    expect(await Promise.all(texts.map((text) => call('echo', text)))).toEqual(texts);
    expect(await call('note', { tenant: AWKWARD, text: 'a' })).toEqual({ tenant: AWKWARD, text: 'a' });
    expect(await call('whoAmI')).toMatch(
      { none: /nobody/, userName: /alice/, certificate: /^CN=/ }[binding.security.clientCredential],
    );
    expect(await failureOf(call('fail'))).toMatchObject({ reason: 'No.', detail: 'top secret' });
    await factory.close();
    expect(refusals).toEqual([]);
  });
});

/** A channel whose messages pass through `relay`. */
async function relayed(binding, relay, service = desk, options = {}) {
  const served = await hostOf(Desk, service, binding, options);
  const via = await between(served.address, relay);
  return { ...served, channel: factoryOf(Desk, binding, served.address, { via }).createChannel() };
}

test('no password, value, header or fault can be read on the way', async () => {
  let seen = '';
  const { channel } = await relayed(ws('userName'), async (xml, forward) => {
    const reply = await forward(xml);
    seen += xml + reply.xml;
    return reply;
  });
  await channel.note({ tenant: 'top secret', text: 'top secret' });
  await failureOf(channel.fail());
  expect(seen).toContain('EncryptedHeader');
  expect(seen).not.toMatch(new RegExp(`top secret|${account.password}|<Signature|BinarySecret`));
});

test.each([
  [
    'a plain twin',
    (xml) => xml.replace('<o:Security ', '<tenant xmlns="http://tempuri.org/">b</tenant>$&'),
    /tenant is not signed/,
  ],
  [
    'nothing in its place',
    (xml) => xml.replace(/<k:EncryptedHeader.*<\/k:EncryptedHeader>/, ''),
    /not where it belongs/,
  ],
])("a contract's header cannot be given %s", async (_, change, cause) => {
  const { channel, refusals } = await relayed(ws('none', NO_CONTEXT), (xml, forward) => forward(change(xml)));
  await expect(channel.note({ tenant: 'a', text: 'a' })).rejects.toMatchObject(refusal(/InvalidSecurity/));
  expect(refusals).toEqual([expect.stringMatching(cause)]);
});

describe('a client refuses', () => {
  const SIGN = { ...NO_CONTEXT, protectionLevel: 'sign' };
  const unsigned = (xml) => xml.replace(/<o:Security .*<\/o:Security>/, '');
  const fault =
    '<s:Body><s:Fault><s:Code><s:Value>s:Sender</s:Value></s:Code><s:Reason><s:Text>Pay me.</s:Text></s:Reason></s:Fault></s:Body>';

  test.each([
    ['a changed reply', (xml) => xml.replace('>a<', '>b<'), /signature of Body is wrong/],
    ['an unsigned reply', unsigned, /It is not signed/],
    [
      'an unsigned fault',
      (xml) => unsigned(xml).replace(/<s:Body.*<\/s:Body>/, fault),
      /fault that is not signed.*Pay me/,
    ],
    ['its own request', (_, request) => request, /is not supported in the Security header/],
  ])('%s', async (_, change, problem) => {
    const { channel } = await relayed(ws('none', SIGN), async (xml, forward) => ({
      status: 200,
      xml: change((await forward(xml)).xml, xml),
    }));
    await expect(channel.echo('a')).rejects.toMatchObject(refusal(problem));
  });

  test.each([
    ['under another key', ws('userName', NO_CONTEXT), /a key that this side does not have/],
    ['in the same context', ws('userName'), /answered the request/],
    ['without addressing', basicHttpBinding({ security: 'message' }), /replay/],
  ])('the reply to an earlier call, %s', async (_, binding, problem) => {
    let first;
    const { channel } = await relayed(binding, async (xml, forward) =>
      xml.includes('/RST/') ? forward(xml) : (first ??= await forward(xml)),
    );
    expect(await channel.echo('a')).toBe('a');
    await expect(channel.echo('b')).rejects.toThrow(problem);
  });

  test('a reply that does not confirm its signature', async () => {
    const { address } = await hostOf(Desk, desk, ws('none', { ...NO_CONTEXT, requireSignatureConfirmation: false }));
    const channel = factoryOf(Desk, ws('none', NO_CONTEXT), address).createChannel();
    await expect(channel.echo('a')).rejects.toMatchObject(refusal(/does not confirm/));
  });

  test('a reply that another certificate has signed', async () => {
    const binding = basicHttpBinding({ security: direct('certificate', { protectionLevel: 'sign' }) });
    const { address } = await hostOf(Desk, desk, binding, { serviceCertificate: keys.sts });
    await expect(factoryOf(Desk, binding, address).createChannel().echo('a')).rejects.toMatchObject(
      refusal(/was refused/),
    );
  });
});

test('a request that is sent back under its own key is no reply', async () => {
  const reflected = (xml) => {
    const [token, id, identifier] = /<c:SecurityContextToken.*?u:Id="(.*?)".*?Identifier>(.*?)<.*?Token>/.exec(xml);
    return { status: 200, xml: xml.replace(token, '').replaceAll(`#${id}`, identifier) };
  };
  const { channel } = await relayed(ws('none'), (xml, forward) =>
    xml.includes('/RST/') ? forward(xml) : reflected(xml),
  );
  await expect(channel.echo('a')).rejects.toMatchObject(refusal(/addressed to the service/));
});

test('a forged fault does not make a call run twice', async () => {
  const echo = vi.fn((text) => text);
  const relay = async (xml, forward) => {
    const reply = await forward(xml);
    // The host's own words for a context that it does not have.
    return xml.includes('/RST/') || echo.mock.calls.length > 1
      ? reply
      : forward(xml.replace('Identifier>urn:', 'Identifier>x:'));
  };
  const { channel } = await relayed(ws('userName'), relay, { ...desk, echo });
  await expect(channel.echo('a')).rejects.toMatchObject(refusal(/BadContextToken/));
  expect(echo).toHaveBeenCalledTimes(1);
  expect(await channel.echo('b')).toBe('b');
});

test('a key is renewed, and the context cancelled at the end', async () => {
  const actions = [];
  const relay = (xml, forward) => (actions.push(/([^/]+)<\/a:Action/.exec(xml)[1]), forward(xml));
  const { channel, refusals } = await relayed(ws('certificate'), relay, desk, { securityContextLifetimeMs: 100_000 });
  await channel.echo('a');
  passTime(70_000);
  await channel.echo('b');
  await channel[Symbol.asyncDispose]();
  expect(actions).toEqual(['SCT', 'echo', 'Renew', 'echo', 'Cancel']);
  expect(refusals).toEqual([]);
});

test('a wrong password is refused', async () => {
  const { address } = await hostOf(Desk, desk, ws('userName'));
  const channel = factoryOf(Desk, ws('userName'), address, {
    credentials: { ...account, password: 'guess' },
  }).createChannel();
  await expect(channel.echo('a')).rejects.toMatchObject(refusal(/FailedAuthentication/));
});

test('callbacks and their replies are protected too', async () => {
  const { echo } = operations;
  const Chat = serviceContract({ name: 'IChat', operations: { echo }, callbacks: { hear: echo } });
  const binding = netTcpBinding({ security: direct('userName') });
  const { address, refusals } = await hostOf(Chat, { echo: (text, { callback }) => callback.hear(text) }, binding);
  const channel = factoryOf(Chat, binding, address).createChannel({ callbacks: { hear: (text) => `${text}!` } });
  expect(await channel.echo('a')).toBe('a!');
  expect(refusals).toEqual([]);
});

test.each([
  [() => ws('none', { algorithmSuite: 'basic256Rsa15' }), /allowWeakAlgorithms/],
  [() => ws('none', { algorithmSuite: 'tripleDes' }), /allowWeakAlgorithms/],
  [() => wsHttpBinding({ security: 'message', transferMode: 'streamed' }), /buffered/],
  [() => wsHttpBinding({ security: 'message', encoding: 'protobuf' }), /not protobuf/],
  [() => basicHttpBinding({ security: { mode: 'message', clientCredential: 'userName' } }), /It takes: certificate/],
  [() => factoryOf(Desk, ws('none'), 'http://127.0.0.1:1/', { identity: undefined }), /identity: \{ certificate \}/],
  [() => factoryOf(Desk, ws('certificate'), 'http://127.0.0.1:1/', { tls: undefined }), /certificate/],
])('what cannot work is refused by name (%#)', (make, problem) => {
  expect(make).toThrow(problem);
});
