// Debian's WSS4J, as the client of our host and as the service of our client.
import { join } from 'node:path';
import { header, messageContract, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { first, parse } from '../../message-security/replay/oracle.js';
import { between, direct, factoryOf, hostOf, post } from '../../message-security/support.js';
import { startProcess } from '../support/process.js';

const JARS = [
  'wss4j',
  'xmlsec',
  'commons-logging',
  'commons-codec',
  'slf4j-api',
  'slf4j-nop',
  'woodstox-core',
  'stax2-api',
];

let java;
beforeAll(async () => {
  const classPath = JARS.map((name) => `/usr/share/java/${name}.jar`).join(':');
  const paths = ['Wss4jPeer.java', '../../captures/recordings/ws/keys'].map((path) => join(import.meta.dirname, path));
  java = await startProcess('java', ['-XX:TieredStopAtLevel=1', '-cp', classPath, ...paths]);
});
afterAll(() => java?.stop());

async function wss4j(command) {
  const given = Object.entries(command).filter(([, value]) => value);
  const line = await java.ask(
    given.map(([name, value]) => `${name}:${Buffer.from(`${value}`).toString('base64')}`).join(' '),
  );
  const pairs = line.split(' ').map((pair) => pair.split(':'));
  const { error, ...answer } = Object.fromEntries(
    pairs.map(([name, value]) => [name, `${Buffer.from(value, 'base64')}`]),
  );
  if (error) throw new Error(error);
  return answer;
}

const Shop = serviceContract({
  name: 'IShop',
  namespace: 'urn:shop',
  operations: {
    Buy: operation({
      action: 'powaction',
      replyAction: 'bought',
      params: [
        param('order', messageContract({ name: 'Buy', headers: { Card: header(t.string) }, body: { Item: t.string } })),
      ],
      returns: messageContract({
        name: 'BuyResponse',
        headers: { Receipt: header(t.string) },
        body: { BuyResult: t.string },
      }),
    }),
  },
});

const ITEM = 'é😀 & tea';
const certificates = { mode: 'message', clientCredential: 'certificate' };
const noContext = { establishSecurityContext: false };
const CLIENT = 'CN=client.example.test';

/** `encrypts` names what is encrypted in both directions. WS-Security 1.1 encrypts the contract's headers too. */
const MODES = [
  { name: 'certificates', binding: basicHttpBinding({ security: certificates }), encrypts: 'Body Signature' },
  {
    name: 'certificates, SHA-256 and a plain signature',
    binding: basicHttpBinding({
      security: { ...certificates, algorithmSuite: 'basic256Sha256', protectionOrder: 'signBeforeEncrypt' },
    }),
    encrypts: 'Body',
    how: { sha256: true },
  },
  {
    name: 'certificates that only sign',
    binding: basicHttpBinding({ security: { ...certificates, protectionLevel: 'sign' } }),
    encrypts: '',
  },
  {
    name: 'certificates in WS-Security 1.1',
    binding: wsHttpBinding({ security: direct('certificate', { ...noContext, asymmetric: true }) }),
    encrypts: 'Body Signature',
  },
  {
    name: 'a user name and derived keys',
    binding: wsHttpBinding({ security: direct('userName', noContext) }),
    encrypts: 'Body Signature',
    how: { derived: true },
  },
];

describe.each(MODES)('with $name', ({ binding, encrypts, how }) => {
  const is11 = binding.security.securityVersion === '1.1';
  const caller = how?.derived ? 'alice' : CLIENT;
  const token = how?.derived && 'UsernameToken';
  const names = (...lists) => lists.filter(Boolean).join(' ').split(' ').filter(Boolean).sort().join(' ');
  const inRequest = {
    sign: names('Body Timestamp Card', is11 && 'Action MessageID To', token),
    encrypt: names(encrypts, is11 && 'Card', token),
  };
  const inReply = {
    sign: names('Body Timestamp Receipt', is11 && 'Action RelatesTo'),
    encrypt: names(encrypts, is11 && 'Receipt'),
  };
  const without = (name, list) => list.replace(name, '').trim().replace('  ', ' ');

  function envelopeOf(addressing, headers, body) {
    const soap = is11 ? 'http://www.w3.org/2003/05/soap-envelope' : 'http://schemas.xmlsoap.org/soap/envelope/';
    const namespaces = `xmlns:s="${soap}" xmlns:a="http://www.w3.org/2005/08/addressing" xmlns:p="urn:shop"`;
    return `<s:Envelope ${namespaces}><s:Header>${is11 ? addressing : ''}${headers}</s:Header><s:Body>${body}</s:Body></s:Envelope>`;
  }

  /** Has WSS4J call our host. */
  async function callHost(protection) {
    const calls = [];
    const Buy = ({ Item, Card }, { identity }) => (
      calls.push([Item, Card, identity.name]),
      { BuyResult: Item, Receipt: 'r-1' }
    );
    const { address, refusals } = await hostOf(Shop, { Buy }, binding);
    const xml = envelopeOf(
      `<a:Action>powaction</a:Action><a:MessageID>urn:uuid:${crypto.randomUUID()}</a:MessageID><a:To>${address}</a:To>`,
      '<p:Card>4111</p:Card>',
      `<p:Buy><p:Item>${ITEM.replace('&', '&amp;')}</p:Item></p:Buy>`,
    );
    const request = await wss4j({ xml, sender: 'client', ...how, ...protection });
    return { reply: await post(address, request.xml), calls, refusals };
  }

  /** Has our client call WSS4J. `request` is what WSS4J made of the call. */
  async function callWss4j(protection) {
    let request;
    const address = await between(undefined, async (sealed) => {
      request = await wss4j({ xml: sealed }).catch((error) => error);
      const relatesTo = first(parse(sealed), 'MessageID')?.textContent;
      const xml = envelopeOf(
        `<a:Action>bought</a:Action><a:RelatesTo>${relatesTo}</a:RelatesTo>`,
        '<p:Receipt>r-1</p:Receipt>',
        '<p:BuyResponse><p:BuyResult>sold</p:BuyResult></p:BuyResponse>',
      );
      return { status: 200, xml: (await wss4j({ xml, sender: 'service', ...how, ...protection })).xml };
    });
    const outcome = await factoryOf(Shop, binding, address)
      .createChannel()
      .Buy({ Item: ITEM, Card: '4111' })
      .catch((error) => error);
    return { request, outcome };
  }

  const textsIn = ({ xml }, ...elements) => elements.map((name) => first(parse(xml), name)?.textContent);
  const protectionOf = ({ signed, encrypted }) => ({ sign: names(signed), encrypt: names(encrypted) });

  test('WSS4J calls our host', async () => {
    const { reply, calls, refusals } = await callHost(inRequest);
    expect({ calls, refusals }).toEqual({ calls: [[ITEM, '4111', caller]], refusals: [] });
    const opened = await wss4j({ xml: reply.xml });
    expect(textsIn(opened, 'BuyResult', 'Receipt')).toEqual([ITEM, 'r-1']);
    expect(protectionOf(opened)).toEqual(inReply);
  });

  test('our client calls WSS4J', async () => {
    const { request, outcome } = await callWss4j(inReply);
    expect(request).toMatchObject({ caller });
    expect(textsIn(request, 'Item', 'Card')).toEqual([ITEM, '4111']);
    expect(protectionOf(request)).toEqual({ ...inRequest, sign: names(inRequest.sign, is11 && 'ReplyTo') });
    expect(outcome).toEqual({ BuyResult: 'sold', Receipt: 'r-1' });
  });

  test.each([['sign', 'signed'], ...(is11 ? [['encrypt', 'encrypted']] : [])])(
    "a contract's header that WSS4J does not %s is refused at both ends",
    async (kind, done) => {
      const { calls, refusals } = await callHost({ ...inRequest, [kind]: without('Card', inRequest[kind]) });
      expect({ calls, refusals }).toEqual({ calls: [], refusals: [expect.stringContaining(`Card is not ${done}`)] });
      const { outcome } = await callWss4j({ ...inReply, [kind]: without('Receipt', inReply[kind]) });
      expect(outcome).toMatchObject({
        code: 'SECURITY_FAILED',
        message: expect.stringContaining(`Receipt is not ${done}`),
      });
    },
  );
});
