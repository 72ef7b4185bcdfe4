// The fixtures were written by .NET 10's DataContractSerializer and XsdDataContractExporter.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ChannelFactory, ClrException, FaultError, ServiceHost, dataContract, operation, param } from 'channel-factory';
import { serializableContract, serviceContract } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { fromJson, toJson } from 'channel-factory/json';
import { memoryBinding } from 'channel-factory/memory';
import { protoBehavior } from 'channel-factory/protobuf';
import { webHttpBinding } from 'channel-factory/rest';
import { importWsdl } from 'channel-factory/wsdl';
import { expect, onTestFinished, test } from 'vitest';
import { sampleValue } from '../../src/metadata/samples/index.js';
import { Money, Parcel, parcel, resolver, StockException } from './parcel.js';
import { documentOf, failure, read } from './support.js';

const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
const theirs = readFileSync(fixture('parcel.xml'), 'utf8').trim();
// The namespaces are compared by .NET itself, in test/interop/serializer.
const withoutPrefixes = (xml) => xml.replace(/ xmlns(:\w+)?="[^"]*"|\b[a-hj-z]:(?=\w)/g, '');

const Till = serviceContract({
  name: 'ITill',
  operations: { pay: operation({ params: [param('price', Money)], returns: Money, faults: [StockException] }) },
});

async function open(contract, handlers, binding, address) {
  const host = new ServiceHost(contract, handlers, { metadata: address.startsWith('http') });
  onTestFinished(() => host.close());
  const endpoint = host.addEndpoint(binding, address);
  await host.open();
  const factory = new ChannelFactory(contract, binding, endpoint.address);
  onTestFinished(() => factory.close());
  return { channel: factory.createChannel(), address: endpoint.address };
}

test("entries, an exception's defaults and a resolver's name are as .NET has them", () => {
  const { read, xml } = documentOf(Parcel, { resolver });
  expect(read(theirs)).toMatchObject(parcel);
  expect(withoutPrefixes(xml(parcel))).toBe(withoutPrefixes(theirs));
  const copy = fromJson(Parcel, JSON.parse(JSON.stringify(toJson(Parcel, read(theirs)))));
  expect(xml(copy)).toBe(xml(parcel));
});

test('entries that do not fit are refused', () => {
  const refuses = (xml, pattern) => expect(() => read(Money, xml)).toThrow(failure('DESERIALIZATION_FAILED', pattern));
  refuses('<amount xmlns="">1</amount>', /value\.currency: the entry is absent/);
  refuses('<amount>1</amount>', /have no namespace/);
  refuses('<amount xmlns="">1</amount><amount xmlns="">2</amount>', /twice/);
});

test('the two kinds of contract do not derive from each other', () => {
  expect(() => dataContract({ name: 'A', base: ClrException, members: {} })).toThrow(/must be a serializableContract/);
  expect(() => serializableContract({ name: 'A', base: Parcel, members: {} })).toThrow(/ClrException as its base/);
});

test.each(['binary', 'protobuf'])('they are parameters, results and details of faults, in %s', async (encoding) => {
  function pay(price) {
    if (price.amount !== '0') return price;
    throw new FaultError('No', { type: StockException, detail: { Message: 'Sold out', Sku: 7n } });
  }
  const { channel } = await open(Till, { pay }, memoryBinding({ encoding }), `memory://till-${encoding}`);
  expect(await channel.pay(parcel.Price)).toEqual(parcel.Price);
  await expect(channel.pay({ amount: '0', currency: '' })).rejects.toMatchObject({
    detail: { ClassName: 'Oracle.Custom.StockException', Message: 'Sold out', Sku: 7n },
  });
});

test('REST and protobuf-net refuse them by name', () => {
  const refusal = failure('NOT_SUPPORTED', /ISerializable type Money/);
  expect(() => protoBehavior(Till)).toThrow(refusal);
  expect(() => new ChannelFactory(Till, webHttpBinding(), 'http://127.0.0.1:1/till')).toThrow(refusal);
});

test('a sample comes back as it was sent, and has no made-up Data', () => {
  const sample = sampleValue(StockException);
  expect(documentOf(StockException).echo(sample)).toEqual(sample);
  expect(sample.Data).toBe(null);
});

test('an import keeps every entry, and publishes the same schema again', async () => {
  const [contract] = (await importWsdl(fixture('parcel.wsdl'))).contracts;
  const { type } = contract.description.operations[0].request.parts[0];
  const document = documentOf(type, { knownTypes: contract.description.settings.knownTypes });
  const sent = theirs.replace(/<a:Owner.*<\/a:Owner>/, '<a:Owner i:nil="true"/>');
  const value = document.read(sent);
  expect(value.Error).toMatchObject({ Message: 'Sold out', InnerException: { ParamName: 'count' } });
  expect(value.Error.$entries).toEqual(new Map([['Sku', 7n]]));
  expect(value.Price.$entries.get('the currency')).toBe('EUR');
  expect(withoutPrefixes(document.xml(value))).toBe(withoutPrefixes(sent));

  const { address } = await open(contract, { echo: (each) => each }, basicHttpBinding(), 'http://127.0.0.1:0/parcels');
  const published = await (await fetch(`${address}?singleWsdl`)).text();
  const definitionIn = (wsdl, name) =>
    new RegExp(`<xs:complexType name="${name}">.*?</xs:complexType>`, 's')
      .exec(wsdl)[0]
      .replace(/ xmlns:\w+="[^"]*"|(?<=")\w+:|\s(?=\/>)|(?<=>)\s+/g, '');
  for (const name of ['Money', 'Exception', 'StockException']) {
    expect(definitionIn(published, name)).toBe(definitionIn(readFileSync(fixture('parcel.wsdl'), 'utf8'), name));
  }
});
