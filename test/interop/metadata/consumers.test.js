// Other people's tools read our metadata, and call the host with nothing else to go by.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import soap from 'soap';
import { expect, onTestFinished, test } from 'vitest';
import { Library, libraryService } from '../../metadata/contracts.js';
import { kinds } from '../../metadata/kinds.js';
import { get, HTTP, publish, TCP } from '../../metadata/support.js';
import { contracts } from '../../serialization/recorded-contracts.js';
import { roundTrip } from '../../wsdl/round-trip.js';
import { buildMono } from '../support/csharp.js';
import { runProcess } from '../support/process.js';
import { buildValidator } from '../wsdl-import/validator.js';

const here = (file) => join(import.meta.dirname, file);

const openLibrary = () =>
  publish(Library, {
    service: libraryService(),
    endpoints: [
      [basicHttpBinding(), HTTP],
      [wsHttpBinding({ security: 'none' }), `${HTTP}/ws`],
      [netTcpBinding({ security: 'none' }), TCP],
    ],
  });

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'metadata-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test.each([
  ['?wsdl', 'BasicHttpBinding_ILibrary'],
  ['?singleWsdl', 'WSHttpBinding_ILibrary'],
])('zeep reads %s and calls %s', async (query, port) => {
  const { address } = await openLibrary();
  // Debian's python3-zeep is installed for the system's own Python.
  const output = await runProcess('/usr/bin/python3', [here('zeep_client.py'), address + query, port]);
  expect(JSON.parse(output)).toEqual({
    fine: 1.5,
    book: ['ÉMILE', 'Novel', '9.50', 90, 'Rousseau', 'attic', 2],
    fault: ['All copies are out.', 12],
    receipt: 'Emile for A7',
  });
});

test.each(['?wsdl', '?singleWsdl'])('soap reads %s and calls the host', async (query) => {
  const { address } = await publish(Library, { service: libraryService() });
  const client = await soap.createClientAsync(address + query, { disableCache: true });
  expect((await client.FineAsync({ days: 3, rate: 0.5 }))[0]).toEqual({ FineResult: 1.5 });
  const book = { Authors: { string: ['Rousseau', 'Bloom'] }, Genre: 'Poetry', Title: 'Émile' };
  expect((await client.CatalogueAsync({ book }))[0].CatalogueResult).toMatchObject({ ...book, Title: 'ÉMILE' });
  await expect(client.BorrowAsync({ title: 'Emile' })).rejects.toThrow('All copies are out.');
});

test.each(['?singleWsdl', '/mex'])("Mono's svcutil makes a proxy from %s that calls the host", async (suffix) => {
  const { address } = await openLibrary();
  const cwd = temporaryFolder();
  await runProcess('svcutil', [address + suffix, '-o', 'Proxy.cs'], { cwd });
  const libraries = ['-r:System.ServiceModel', '-r:System.Runtime.Serialization'];
  await runProcess('mcs', ['-out:Client.exe', ...libraries, 'Proxy.cs', here('MonoClient.cs')], { cwd });
  expect(JSON.parse(await runProcess('mono', ['Client.exe', address], { cwd }))).toEqual([2, 'EMILE', 'Poetry', 90, 2]);
});

test("Mono's MetadataExchangeClient gets every endpoint over HTTP", async () => {
  const { host, addresses } = await openLibrary();
  const peer = await buildMono(new URL('mex/', import.meta.url), { references: ['System.Web.Services'] });
  const lines = (await peer.run([host.metadataAddresses[0]])).trim().split('\n');
  expect(lines).toEqual(addresses.map((address) => `${address} Fine,Catalogue,Borrow,Renew,Suggest`));
});

test("what a client and a host send is valid by the published schemas, says .NET's validator", async () => {
  const folder = temporaryFolder();
  const sets = [];
  for (const [name, contract] of Object.entries({ Library, ...contracts, ...kinds })) {
    // Schemas describe encoded messages only loosely.
    if (name === 'rpcEncoded') continue;
    const { address } = await publish(contract);
    const file = join(folder, `${name}.wsdl`);
    writeFileSync(file, (await get(`${address}?singleWsdl`)).text);
    // This attribute is SOAP's, which no header's schema declares.
    const plain = (message) => ({ ...message, xml: message.xml.replaceAll(' s:mustUnderstand="1"', '') });
    sets.push({ name, files: [file], messages: (await roundTrip(contract)).map(plain) });
  }
  const { validated, problems } = await (await buildValidator())(sets);
  expect(problems).toEqual([]);
  expect(validated).toBeGreaterThan(80);
});
