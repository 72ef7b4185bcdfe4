// Contracts imported from CoreWCF's WSDL must write what Microsoft's client and that host wrote.
import { importWsdl } from 'channel-factory/wsdl';
import { beforeAll, describe, expect, test } from 'vitest';
import { sampleService } from '../../src/metadata/samples/index.js';
import { recordingsOf, replayAtClient, replayAtHost } from '../captures/support/replay.js';
import { recorded } from './documents.js';
import { roundTrip } from './round-trip.js';

const imported = {};
beforeAll(async () => {
  for (const name of ['shop', 'chat', 'files']) imported[name] = await importWsdl(recorded(name));
});

const echo = (value) => value;
const shopService = () => ({
  ...sampleService(imported.shop.contracts[0]),
  EchoOrder: echo,
  EchoPage: echo,
  EchoPerson: echo,
  EchoDataSet: echo,
  EchoDataTable: echo,
  EchoBare: echo,
  Submit: ({ Line }) => ({ Ticket: 7, Total: (Number(Line.Price) * Line.Quantity).toFixed(2) }),
  Divide: (a, b, calls) => ({ result: Math.trunc(a / b), calls: calls + 1, remainder: a % b }),
  AddInt: (a, b) => a + b,
  AddString: (a, b) => a + b,
});

test.each(recordingsOf('data-contracts', 'references', 'dataset', 'message-contract', 'parameters', 'one-way'))(
  'a host of the imported contract answers $name',
  (recording) => replayAtHost(recording, imported.shop.contracts[0], shopService()),
);

test.each(recordingsOf('duplex'))('a client of the imported contract makes the calls of $name', async (recording) => {
  const heard = [];
  const callbacks = { Heard: (name, text) => void heard.push([name, text]), Confirm: () => true };
  async function calls(chat) {
    expect(await chat.Join('Ada')).toBe('welcome Ada');
    await chat.Say('hello');
    expect(await chat.Delete('hello')).toBe(true);
    await chat.Leave();
  }
  await replayAtClient(recording, imported.chat.contracts[0], calls, { channel: { callbacks } });
  expect(heard).toEqual([['Ada', 'hello']]);
});

describe('what the WSDL says', () => {
  test('of sessions', () => {
    const { session, operations } = imported.chat.contracts[0].description;
    expect(session).toBe('required');
    expect(operations.map(({ name, isInitiating, isTerminating }) => [name, isInitiating, isTerminating])).toEqual([
      ['Join', true, false],
      ['Say', false, false],
      ['Delete', false, false],
      ['Leave', false, true],
    ]);
  });

  test('of streams', () => {
    const [upload, download] = imported.files.contracts[0].description.operations;
    expect([upload.request.streamIndex, download.reply.streamIndex]).toEqual([0, 0]);
  });

  test('of endpoints', () => {
    expect(
      imported.shop.endpoints.map(({ name, choice, binding }) => [name, choice.factory, !!binding]),
    ).toContainEqual(['NetTcpBinding_IShop', 'netTcpBinding', true]);
  });
});

test.each(['shop', 'chat', 'files'])('samples of %s survive the trip to a host and back', async (name) => {
  expect(await roundTrip(imported[name].contracts[0])).not.toHaveLength(0);
});
