import { expect, test } from 'vitest';
import { loadConfig, parseConfig } from 'channel-factory/config';
import { folderOf, windowsForms } from '../support/folders.js';
import { bindings, client, configOf, file } from './support.js';

const BINDINGS = bindings('netTcpBinding', 'sendTimeout="00:00:05"><security mode="None"/>');
const CLIENT = client('net.tcp://localhost/größe', 'netTcpBinding');
const XML = file(BINDINGS + CLIENT);
const JSON_TEXT = `{
  // As appsettings.json has it.
  "ServiceModel": {
    "Bindings": { "NetTcpBinding": [{ "SendTimeout": "00:00:05", "Security": { "Mode": "None" } }] },
    "Client": [{ "Name": "main", "Address": "net.tcp://localhost/größe", "Binding": "netTcpBinding" },],
  }
}`;
const EXPECTED = { address: 'net.tcp://localhost/größe', binding: { sendTimeoutMs: 5000, security: { mode: 'none' } } };

const forms = Object.entries({ 'plain UTF-8': (text) => text, ...windowsForms });
test.each(forms)('XML and JSON read the same with %s', (_name, save) => {
  const path = folderOf({ 'App.config': save(XML), 'app.json': save(JSON_TEXT) });
  for (const name of ['App.config', 'app.json'])
    expect(loadConfig(path(name)).clientEndpoint('main')).toMatchObject(EXPECTED);
});

test('XML may be in the code page that it declares', () => {
  const bytes = Buffer.from(`<?xml version="1.0" encoding="Windows-1252"?>${XML}`, 'latin1');
  expect(parseConfig(bytes).clientEndpoint('main')).toMatchObject(EXPECTED);
});

test('an object may mirror the XML element by element', () => {
  const config = parseConfig({
    bindings: { netTcpBinding: { binding: { sendTimeout: '00:00:05', security: { mode: 'None' } } } },
    client: { endpoint: [{ name: 'main', address: EXPECTED.address, binding: 'netTcpBinding' }] },
    services: [
      { name: 'Pow', host: { baseAddresses: ['http://localhost/pow'] }, endpoints: [{ binding: 'basicHttpBinding' }] },
    ],
  });
  expect(config.clientEndpoint('main')).toMatchObject(EXPECTED);
  expect(config.services).toMatchObject([
    { baseAddresses: ['http://localhost/pow'], endpoints: [{ binding: 'basicHttpBinding' }] },
  ]);
});

test('a web.config may wrap the section in <location> and keep its parts in other files', () => {
  const section = `<system.serviceModel><bindings configSource="Config\\Bindings.config"/>${CLIENT}</system.serviceModel>`;
  const path = folderOf({
    'Web.config': `<configuration xmlns="http://schemas.microsoft.com/.NetConfiguration/v2.0"><location path=".">${section}</location></configuration>`,
    'config/bindings.config': BINDINGS,
    'config/Outside.config': file('<bindings configSource="..\\Web.config"/>'),
  });
  expect(loadConfig(path('Web.config')).clientEndpoint('main')).toMatchObject(EXPECTED);
  expect(() => loadConfig(path('config/Outside.config'))).toThrow(/Outside\.config:2: .* same folder or below/);
  expect(() => parseConfig(section)).toThrow('only with loadConfig');
});

test('other modules can read their own sections', () => {
  const { section, notices } = configOf(
    '<routing><filters>\n<filter name="all" filterType="MatchAll"/></filters></routing>',
  );
  const [filter] = section.element('routing').element('filters').elements('filter');
  expect([filter.attribute('filterType'), filter.line, notices]).toEqual(['MatchAll', 3, []]);
});

test.each([
  [file('<client>'), /^a: .*line 3/],
  ['<configuration>\n<appSettings/></configuration>', 'a:1: There is no <system.serviceModel>'],
  [file('<client><endpoint/></client>'), 'a:2: <endpoint> needs a binding'],
  [file('<client configProtectionProvider="Rsa"/>'), 'a:2: <client> is encrypted'],
  ['{\n"client": [\n{ "name" "x" }]}', 'a:3: Not valid JSON: colon expected'],
  ['{"client": [],\r\n"client": []}', 'a:2: "client" is given twice'],
  ['{"bindings": {"basicHttpBinding": [{\n"sendTimeout": 1.5}]}}', /a:2: sendTimeout .* must be a time/],
  [Buffer.from('{\n"client": [{"name": "größe"}]}', 'latin1'), 'a:2: The text is not valid utf-8'],
  ['['.repeat(100_000), 'nested too deeply'],
])('bad file %# gives its name and line', (content, message) => {
  expect(() => parseConfig(content, { source: 'a' })).toThrow(message);
});
