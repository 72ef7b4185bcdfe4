import { ChannelFactory, isFault } from 'channel-factory';
import { importWsdl } from 'channel-factory/wsdl';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { library, recorded } from '../../wsdl/documents.js';
import { wsdlWithFacets } from '../../wsdl/facets.js';
import { roundTrip } from '../../wsdl/round-trip.js';
import { buildDotnet } from '../support/csharp.js';
import { buildValidator } from './validator.js';

describe(".NET's schema validator", () => {
  let validate;
  beforeAll(async () => {
    validate = await buildValidator();
  });

  async function setOf(file) {
    const [contract] = (await importWsdl(file)).contracts;
    return { name: contract.name, files: [file], messages: await roundTrip(contract) };
  }

  test('accepts the samples of every operation', async () => {
    const sets = await Promise.all([library, wsdlWithFacets(), ...['shop', 'chat', 'files'].map(recorded)].map(setOf));
    const { validated, problems } = await validate(sets);
    expect(problems).toEqual([]);
    expect(validated).toBeGreaterThanOrEqual(sets.flatMap(({ messages }) => messages).length);
  });

  test('refuses a sample that was spoilt', async () => {
    const set = await setOf(library);
    const messages = set.messages.map((message) => ({ ...message, xml: message.xml.replaceAll('>978-', '>123-') }));
    expect((await validate([{ ...set, messages }])).problems.join()).toMatch(/Pattern constraint failed/);
  });
});

describe("a contract imported from a SoapCore host's address", () => {
  let host;
  beforeAll(async () => {
    host = await (await buildDotnet(new URL('../soapcore-host/', import.meta.url))).start();
  });
  afterAll(() => host?.stop());

  async function connect(service) {
    const { endpoints, notices } = await importWsdl(`${host.ready}/${service}/basic-http`);
    const [{ contract, binding, address }] = endpoints;
    return { notices, channel: ChannelFactory.createChannel(contract, binding, address) };
  }

  test('calls it', async () => {
    const { channel } = await connect('Pow');
    expect(await channel.POW(2, 3)).toBe(8);
  });

  // SoapCore's WSDL calls this detail by its class's name, and then defines it under its contract's.
  test('gets a fault that the WSDL declares wrongly as an untyped one', async () => {
    const { channel, notices } = await connect('Bank');
    expect(notices.join()).toMatch(/Skipped the fault "Overdrawn/);
    expect(await channel.Ping(7)).toBe(7);
    await expect(channel.Withdraw('150')).rejects.toSatisfy((error) => isFault(error));
  });
});
