import { basicHttpBinding } from 'channel-factory/http';
import { logCalls } from 'channel-factory/interceptors';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  ChannelFactory,
  FaultError,
  ServiceModelError,
  dataContract,
  member,
  operation,
  param,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { serve, transports } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

const Card = dataContract({ name: 'Card', members: { number: member(t.string, { secret: true }), holder: t.string } });
const Echoed = dataContract({ name: 'Echoed', members: { text: t.string } });
const params = [param('pin', t.int, { secret: true }), param('cards', t.array(Card))];
const Bank = serviceContract({ name: 'IBank', operations: { pay: operation({ params, faults: [Echoed] }) } });
const cards = [{ number: '4111-1111-made-up', holder: 'Ada' }];
const shown = (error) => inspect(error, { depth: 9 }) + JSON.stringify(error) + error.reason + error.detailXml;
const echo = (text) => Promise.reject(new FaultError(`Refused: ${text}.`, { type: Echoed, detail: { text } }));

describe('a fault that quotes the request', () => {
  test.each(Object.keys(transports))('shows no secret parameter or member, on %s', async (transport) => {
    const pay = (pin, [card]) => echo(`${card.holder} ${pin} ${card.number} 47115`);
    const error = await failureOf((await serve(Bank, { pay }, { transport })).connect().pay(4711, cards));
    expect(error.reason).toBe('Refused: Ada *** *** 47115.');
    expect(shown(error)).not.toMatch(/\b4711\b|made-up/);
    expect(error.detail.text).toContain('4111-1111-made-up');
  });

  const secret = 'made <up> & hushed';
  const inMessage = {
    mode: 'transportWithMessageCredential',
    clientCredential: 'userName',
    allowInsecureTransport: true,
  };
  const overHttp = (clientCredential) => ({ mode: 'transportCredentialOnly', clientCredential });
  test.each([
    ['a password', 'http', overHttp('basic'), { userName: 'ada', password: secret }],
    ['a password in the message', 'tcp', inMessage, { userName: 'ada', password: secret }],
    ['a token from a function', 'http', overHttp('bearer'), { token: () => 'made-up-hushed' }],
    ['a token from a function', 'websocket', overHttp('bearer'), { token: () => 'made-up-hushed' }],
  ])('does not show %s, on %s', async (_, transport, security, credentials) => {
    let sent;
    const hook = ({ password, token }) => ((sent = password ?? token), { name: 'ada' });
    const pay = (_pin, _cards, { peer }) => echo(`${sent} ${peer.httpHeaders?.authorization}`);
    const options = { transport, bindingOptions: { security }, authenticate: hook, authenticateToken: hook };
    const entries = [];
    const interceptors = [logCalls({ log: (entry) => entries.push(entry) })];
    const error = await failureOf(
      (await serve(Bank, { pay }, options)).connect({ credentials, interceptors }).pay(0, []),
    );
    expect(JSON.stringify(entries)).not.toContain('hushed');
    expect(error.reason).toMatch(/^Refused: \*\*\* /);
    expect(shown(error)).not.toMatch(new RegExp(`hushed|${btoa(`ada:${secret}`)}`.replace('+', '.')));
  });

  test("does not show a key from the address's query", async () => {
    const { connect } = await serve(Bank, { pay: () => echo('MADE-UP-KEY') }, { transport: 'http' });
    const sign = (call, next) => next({ ...call, address: `${call.address}?key=MADE-UP-KEY` });
    expect(shown(await failureOf(withOptions(connect(), { interceptors: [sign] }).pay(0, [])))).not.toContain(
      'MADE-UP',
    );
  });
});

test.each([
  ['Nothing at http://a/b?key=k&c=d.', 'Nothing at http://a/b?***.'],
  ['"net.tcp://a/b?k" and (ws://u:p@c/?k)', '"net.tcp://a/b?***" and (ws://***@c/?***)'],
  [
    'http://a/b?wsdl, http://a/b?xsd=xsd0 or http://a/b?wsdl&key=k?',
    'http://a/b?wsdl, http://a/b?xsd=xsd0 or http://a/b?***',
  ],
  ['Is it http://a/b? Yes.', 'Is it http://a/b? Yes.'],
  ['a\x1b[2Jb\rc\u202ed\r\ne', 'a\\u001b[2Jb\\rc\\u202ed\r\ne'],
])('an error made of %j says %j', (given, message) => {
  expect(new ServiceModelError('TIMEOUT', given).message).toBe(message);
  expect(new FaultError(given).reason).toBe(given);
});

test("the console gets a caller's control characters escaped, and a stack all the same", async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const pay = (_, [{ holder }]) => {
    throw new Error('No account.', { cause: new Error(`Unknown: ${holder}`) });
  };
  const { connect } = await serve(Bank, { pay }, { onError: undefined });
  await failureOf(connect().pay(1, [{ number: '', holder: 'x\nchannel-factory: forged\x1b[2J' }]));
  const text = printed.mock.calls[0].join(' ');
  expect(text).toContain('caused by Error: Unknown: x\\nchannel-factory: forged\\u001b[2J\n    at ');
  expect(text).not.toMatch(/^channel-factory: forged/m);
});

test('an error page that echoes the request shows no secret parameter', async () => {
  const server = createServer(async (request, response) => {
    const body = String(Buffer.concat(await request.toArray()));
    response.writeHead(500, { 'content-type': 'text/html' }).end(`Bad: ${body.slice(body.indexOf('<pin>'))}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const channel = ChannelFactory.createChannel(Bank, basicHttpBinding(), `http://127.0.0.1:${server.address().port}/`);
  expect(shown(await failureOf(channel.pay(987654321, [])))).toContain('Bad: <pin>***</pin>');
});

test("neither a factory nor a wrong address shows the address's query", () => {
  const factory = new ChannelFactory(Bank, basicHttpBinding(), 'http://127.0.0.1:1/a?key=MADE-UP');
  expect([inspect(factory).includes('MADE-UP'), factory.address]).toEqual([false, 'http://127.0.0.1:1/a?key=MADE-UP']);
  expect(() => new ChannelFactory(Bank, basicHttpBinding(), '127.0.0.1:1/a?key=MADE-UP')).toThrow(
    '"127.0.0.1:1/a?***" is not',
  );
});
