// libxml2 and xmlsec1 on what we make canonical, sign and encrypt.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serviceContract, t } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { canonicalXml } from '../../../src/protocols/ws-security/xml/canonical-xml.js';
import { createTextReader, readElement } from '../../../src/xml/index.js';
import { documentsWith } from '../../message-security/documents.js';
import { all, bytesIn, child, first, parse, pSha1, serialize, unwrap } from '../../message-security/replay/oracle.js';
import { between, direct, factoryOf, hostOf, keys } from '../../message-security/support.js';
import { takes } from '../../support/hosting.js';
import { runProcess } from '../support/process.js';

const folder = mkdtempSync(join(tmpdir(), 'xmlsec-'));
afterAll(() => rmSync(folder, { recursive: true }));
const file = (name, content) => (writeFileSync(join(folder, name), content), join(folder, name));

test("the canonical form of 2,000 seeded documents is xmllint's", async () => {
  const xml = `<all>${fc.sample(documentsWith({ a: 'urn:a', b: 'urn:ab', B: 'urn:B', ab: 'http://z/' }), { seed: 2, numRuns: 2000 }).join('')}</all>`;
  const expected = await runProcess('xmllint', ['--exc-c14n', '--nowarning', file('all.xml', xml)]);
  expect(canonicalXml(readElement(createTextReader(xml))).split('</root>')).toEqual(expected.split('</root>'));
});

const Echo = serviceContract({ name: 'IEcho', operations: { Echo: takes({ text: t.string }, t.string) } });
const TEXT = 'é😀 <&> "\t\r\n';
const IDS = 'Body Timestamp Action MessageID ReplyTo To RelatesTo Signature SignatureConfirmation UsernameToken'
  .split(' ')
  .flatMap((name) => ['--id-attr:Id', name]);

/** The request and the reply of a call between our own two sides. */
async function messagesOf(binding) {
  const messages = [];
  const host = await hostOf(Echo, { Echo: (text) => text }, binding);
  const address = await between(host.address, async (xml, forward) => {
    const reply = await forward(xml);
    messages.push(xml, reply.xml);
    return reply;
  });
  expect(await factoryOf(Echo, binding, address).createChannel().Echo(TEXT)).toBe(TEXT);
  return messages;
}

const xmlsec = (command, options, xml) => runProcess('xmlsec1', [command, ...options, file('message.xml', xml)]);

async function decrypt(xml, keyOptions) {
  while (xml.includes(':EncryptedData ')) xml = await xmlsec('--decrypt', keyOptions, xml);
  return xml;
}

async function expectSigned(xml, keyOptions) {
  await xmlsec('--verify', [...keyOptions, ...IDS], xml);
  expect(child(parse(xml), 'Body').textContent).toBe(TEXT);
  await expect(xmlsec('--verify', [...keyOptions, ...IDS], xml.replace('&lt;', 'x'))).rejects.toThrow('FAIL');
}

test.each(['basic256', 'basic192Sha256', 'basic128Rsa15', 'tripleDes'])(
  "xmlsec1 decrypts and verifies both messages of a call with each side's certificate, in %s",
  async (algorithmSuite) => {
    const security = { mode: 'message', clientCredential: 'certificate', algorithmSuite, allowWeakAlgorithms: true };
    const [request, reply] = await messagesOf(basicHttpBinding({ security }));
    for (const [xml, sender, receiver] of [
      [request, keys.client, keys.service],
      [reply, keys.service, keys.client],
    ]) {
      // xmlsec1 knows no WS-Security, and looks for the EncryptedKey inside each EncryptedData.
      const key = serialize(first(parse(xml), 'EncryptedKey')).replace(
        / Id="[^"]*"|<e:ReferenceList>.*<\/e:ReferenceList>/g,
        '',
      );
      const keyInfo = `<KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#">${key}</KeyInfo>`;
      const withKeys = xml.replace(/-cbc"\/>/g, `$&${keyInfo}`);
      const plain = await decrypt(withKeys, ['--privkey-pem', file('key.pem', receiver.key)]);
      await expectSigned(plain, ['--pubkey-cert-pem', file('cert.pem', sender.cert)]);
    }
  },
);

test.each(['basic256', 'basic128Sha256'])('xmlsec1 does the same with derived keys, in %s', async (algorithmSuite) => {
  const security = direct('userName', { algorithmSuite, establishSecurityContext: false });
  const messages = await messagesOf(wsHttpBinding({ security }));
  const { secret } = unwrap(first(parse(messages[0]), 'EncryptedKey'));
  for (const xml of messages) {
    const [signing, encrypting] = all(parse(xml), 'DerivedKeyToken').map((token, index) => {
      const seed = Buffer.concat([Buffer.from('WS-SecureConversation'.repeat(2)), bytesIn(child(token, 'Nonce'))]);
      return file(`key${index}`, pSha1(secret, seed, Number(child(token, 'Length')?.textContent ?? 32)));
    });
    await expectSigned(await decrypt(xml, ['--aeskey', encrypting]), ['--hmackey', signing]);
  }
});
