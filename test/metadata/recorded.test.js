// Our documents beside those that CoreWCF published for the same contracts and bindings.
import { readdirSync, readFileSync } from 'node:fs';
import { serviceContract, t } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';
import { expect, test } from 'vitest';
import { NOTES_NAMESPACE } from '../../src/metadata/wsdl/notes.js';
import { parseXmlDocument } from '../../src/xml/index.js';
import { Chat } from '../captures/support/contracts.js';
import { contracts } from '../serialization/recorded-contracts.js';
import { takes } from '../support/hosting.js';
import { Files } from './contracts.js';
import { documentsAt, get, HTTP, publish, TCP, WS } from './support.js';

const folder = new URL('../captures/recordings/wsdl/', import.meta.url);
const recorded = (file) => readFileSync(new URL(file, folder), 'utf8');

const QUALIFIED = ['type', 'base', 'ref', 'element', 'message', 'binding'];
/** Where the order of the children means nothing. */
const UNORDERED = /^(definitions|types|schema)$/;

/** An element without its prefixes, its addresses, our own notes, or the order of its definitions and headers. */
function meaningOf(element) {
  const attributes = element.attributes
    .filter(({ localName, namespace }) => !/ocation$/.test(localName) && namespace !== NOTES_NAMESPACE)
    .map(({ namespace, localName, value }) => {
      const meant = QUALIFIED.includes(localName) ? JSON.stringify(element.resolveQName(value)) : value;
      return `${namespace} ${localName}=${meant}`;
    });
  const children = element.elements().map((child) => meaningOf(child));
  const hasHeaders = element.element('header') || element.attribute('name')?.endsWith('_Headers');
  if (UNORDERED.test(element.localName) || hasHeaders) children.sort();
  const text = element.localName === 'Address' ? '' : element.text;
  return [`${element.namespace} ${element.localName} ${attributes.sort()} ${text}`, ...children]
    .join('\n')
    .replaceAll('\n', '\n ');
}

const Shop = serviceContract({
  ...contracts.IShop.options,
  operations: {
    ...contracts.IShop.options.operations,
    Notify: takes({ text: t.nullable(t.string) }, undefined, { oneWay: true }),
  },
});
const none = { security: 'none' };
const streamed = { transferMode: 'streamed' };

const services = {
  shop: {
    contract: Shop,
    endpoints: [
      [basicHttpBinding(), HTTP],
      [wsHttpBinding(none), `${HTTP}/ws`],
      [wsHttpBinding({ ...none, encoding: 'binary' }), `${HTTP}/binary`],
      [netTcpBinding(none), TCP],
    ],
  },
  chat: {
    contract: Chat,
    endpoints: [
      [netTcpBinding(none), TCP],
      [webSocketBinding(), WS],
    ],
  },
  files: {
    contract: Files,
    endpoints: [
      [basicHttpBinding(streamed), HTTP],
      [netTcpBinding({ ...none, ...streamed }), TCP],
      [webSocketBinding(streamed), `${WS}/socket`],
      [basicHttpBinding({ encoding: 'mtom' }), `${HTTP}/mtom`],
    ],
  },
};

async function serve(name) {
  const { contract, endpoints } = services[name];
  const { addresses } = await publish(contract, { endpoints });
  const address = addresses.find((each) => !each.startsWith('net.tcp')).replace(/^ws/, 'http');
  return { address, meaning: (xml) => meaningOf(parseXmlDocument(xml)) };
}

test.each(['shop', 'chat', 'files'])('?singleWsdl of %s is the recorded one', async (name) => {
  const { address, meaning } = await serve(name);
  expect(meaning((await get(`${address}?singleWsdl`)).text)).toBe(meaning(recorded(`${name}/singleWsdl.xml`)));
});

test.each(['shop', 'chat'])('?wsdl of %s and its imports are the recorded ones', async (name) => {
  const { address, meaning } = await serve(name);
  const files = readdirSync(new URL(name, folder)).filter((file) => file !== 'singleWsdl.xml');
  const theirs = files.map((file) => recorded(`${name}/${file}`));
  const all = (documents) => documents.map(meaning).sort().join('\n');
  expect(all(await documentsAt(address))).toBe(all(theirs));
});
