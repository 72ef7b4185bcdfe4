import { ChannelFactory, ServiceHost, t, xml } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { importWsdl } from 'channel-factory/wsdl';
import { expect, onTestFinished, test } from 'vitest';
import { FIXED_VALUES, wsdlWith } from './documents.js';

const REQUIRED = { Id: "it's", Major: 17, Minor: 0n, Live: false, level: 'High' };

async function echoService() {
  const [contract] = (await importWsdl(wsdlWith(FIXED_VALUES))).contracts;
  const host = new ServiceHost(contract, { echo: (value) => value }, { metadata: true });
  const endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/fixed');
  await host.open();
  onTestFinished(() => host.abort());
  return { contract, address: endpoint.address };
}

test('required values are written for a caller who leaves them out, and others are sent as given', async () => {
  const { contract, address } = await echoService();
  const sent = [];
  const record = (call, next) => (call.observe(({ toXml }) => sent.push(toXml())), next());
  const factory = new ChannelFactory(contract, basicHttpBinding(), address, { interceptors: [record] });
  onTestFinished(() => factory.abort());
  const channel = factory.createChannel();
  expect(await channel.echo({})).toEqual(REQUIRED);
  expect(sent[0].replace(/>\s+</g, '><')).toMatch(
    /level="High"[^>]*><Id>it's<\/Id><Major>17<\/Major><Minor>0<\/Minor><Live>false<\/Live><\/value>/,
  );
  const given = { ...REQUIRED, Major: 16, Hint: 'x', unit: 'kg' };
  expect(await channel.echo(given)).toEqual(given);
});

test("they survive a host's own WSDL", async () => {
  const { types } = await importWsdl(`${(await echoService()).address}?wsdl`);
  const { members } = types.find(({ name }) => name === 'T');
  const fixed = (isRequired) =>
    Object.fromEntries(
      members.flatMap(({ key, fixed }) => (fixed?.isRequired === isRequired ? [[key, fixed.value]] : [])),
    );
  expect([fixed(true), fixed(false)]).toEqual([REQUIRED, { Hint: 'x', unit: 'kg' }]);
});

test('"fixed" is refused where it cannot be filled in', () => {
  expect(() => xml.elements(t.int, { fixed: 1 })).toThrow('fixed');
  expect(() => xml.element(t.dateTime, { fixed: new Date() })).toThrow('"fixed" must be a string');
  expect(() => xml.element(t.array(t.int), { fixed: 1 })).toThrow('must be a primitive');
  const choice = xml.choice({ a: xml.element(t.int, { fixed: 1 }) });
  expect(() => xml.type({ name: 'T', members: { choice } })).toThrow('neither optional nor fixed');
});
