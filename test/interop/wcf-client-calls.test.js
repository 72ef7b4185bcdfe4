// Microsoft's WCF client calls our host.
import { operation, param, serviceContract, t } from 'channel-factory';
import { describe, expect, test, vi } from 'vitest';
import { Bank, Pow, Shop, Slow } from '../captures/support/contracts.js';
import { bankService, createReversingService, createShop, powService } from '../captures/support/services.js';
import { Values, createValuesService, samples } from './shared/values.js';
import { forwardPort } from './support/port-forward.js';
import { allBindings, httpBindings, openHost, useWcfClient } from './support/wcf-client.js';

const connect = useWcfClient();
const namespace = 'http://example.org/headers';

describe.each(allBindings)('%s', (binding) => {
  async function serve(contractName, contract, service, options) {
    const { address } = await openHost(binding, contract, service, options);
    return connect(contractName, binding, address);
  }

  test('Pow, and a clean close', async () => {
    const pow = await serve('IPow', Pow, powService);
    expect(await pow.call('POW', 2, 3)).toBe(8);
    expect(await pow.call('POW', 1.5, -2)).toBe(1.5 ** -2);
    await pow.close();
    expect(await pow.state()).toBe('Closed');
  });

  test('primitives, nullables, arrays, enums and nested contracts arrive and return', async () => {
    let received;
    let answer;
    const service = createValuesService((value) => ((received = value), answer));
    const values = await serve('IValues', Values, service);
    for (const { operation, value, json } of samples) {
      answer = value;
      expect(await values.call(operation, json)).toEqual(json);
      expect(received).toEqual(value);
    }
  });

  test('carriage returns, and characters that XML forbids, arrive and return', async () => {
    const store = vi.fn(bankService.store);
    const bank = await serve('IBank', Bank, { ...bankService, store });
    const text = 'a\r\nb\rc\0\x01\ufffe';
    expect(await bank.call('Store', text)).toBe(text);
    expect(store.mock.calls[0][0]).toBe(text);
  });

  test('two megabytes arrive and return', async () => {
    const text = 'é<x>0123456789'.repeat(140_000);
    const bank = await serve('IBank', Bank, bankService);
    expect((await bank.call('Store', text)) === text).toBe(true);
  });

  test('overloads, and an operation of a base contract', async () => {
    const shop = await serve('IShop', Shop, createShop());
    expect(await shop.call('AddInt', 1, 2)).toBe(3);
    expect(await shop.call('AddThree', 1, 2, 3)).toBe(6);
    expect(await shop.call('AddString', '1', '2')).toBe('12');
    expect(await shop.call('Negate', 4)).toBe(-4);
  });

  test('a one-way call returns while its handler is still running', async () => {
    const service = createShop();
    const notify = (text) => new Promise(() => service.notify(text));
    const shop = await serve('IShop', Shop, { ...service, notify });
    await shop.call('Notify', 'hello');
    await expect.poll(() => shop.call('LastNotice'), { timeout: 30_000 }).toBe('hello');
  });

  test('parameters with other names are taken by position, and reported once', async () => {
    const onWarning = vi.fn();
    const power = await serve('IPower', Pow, powService, { host: { onWarning } });
    expect([await power.call('POW', 2, 3), await power.call('POW', 3, 2)]).toEqual([8, 9]);
    expect(onWarning).toHaveBeenCalledOnce();
    expect(onWarning.mock.calls[0][0].message).toContain('exponent');
  });

  test('matched by name alone, they are refused, where .NET would run the call with zeros', async () => {
    const power = await serve('IPower', Pow, powService, { host: { matchParametersBy: 'name' } });
    await expect(power.call('POW', 2, 3)).rejects.toThrow('nothing that the contract knows');
  });

  test('the * action takes any call', async () => {
    const Anything = serviceContract({
      name: 'IAnything',
      operations: {
        handle: operation({ action: '*', replyAction: '*', params: [param('request', t.message)], returns: t.message }),
      },
    });
    const body = '<POWResponse xmlns="http://my"><POWResult>42</POWResult></POWResponse>';
    const handle = vi.fn(() => ({ action: 'powreply', body }));
    const pow = await serve('IPow', Anything, { handle });
    expect(await pow.call('POW', 2, 3)).toBe(42);
    expect(handle.mock.calls[0][0]).toMatchObject({ action: 'powaction', body: expect.stringContaining('<y>3</y>') });
  });

  test('64 calls in flight, answered last first', async () => {
    const numbers = Array.from({ length: 64 }, (_, index) => index);
    const slow = await serve('ISlow', Slow, createReversingService(numbers.length));
    const calls = numbers.map((number) => [number]);
    expect(await slow.callAtOnce('WaitAsync', calls)).toEqual(numbers);
  });

  test('an interceptor sees a header, adds one and changes the result', async () => {
    async function interceptor(call, next) {
      const value = `${call.headers.get('Tenant', namespace)} called ${call.operation.name}(${call.args})`;
      call.replyHeaders.add({ name: 'Receipt', namespace, value });
      return -(await next());
    }
    const host = { interceptors: [interceptor], understoodHeaders: [{ name: 'Tenant', namespace }] };
    const pow = await serve('IPow', Pow, powService, { host });
    expect(await pow.callWithHeader({ name: 'Tenant', value: 'A & B', mustUnderstand: true }, 'POW', 2, 3)).toEqual({
      result: -8,
      headers: { Receipt: 'A & B called POW(2,3)' },
    });
  });

  test('closing the host lets a running call finish', async () => {
    let closed;
    async function pow(x, y) {
      closed = host.close();
      await new Promise((resolve) => setTimeout(resolve, 20));
      return x ** y;
    }
    const { host, address } = await openHost(binding, Pow, { pow });
    const channel = await connect('IPow', binding, address);
    expect(await channel.call('POW', 2, 3)).toBe(8);
    await closed;
    expect(host.state).toBe('closed');
  });
});

test.each([...httpBindings, 'net-tcp'])(
  '%s: channels in turn share one socket, through a port forward',
  async (binding) => {
    const forward = await forwardPort((await openHost(binding, Pow, powService)).address);
    const pow = await connect('IPow', binding, forward.address);
    for (const exponent of [1, 2, 3]) {
      expect(await pow.call('POW', 2, exponent)).toBe(2 ** exponent);
      await pow.close();
      await pow.renew();
    }
    expect(forward.connections).toHaveLength(1);
  },
);

test.each([
  ['basic-http', 'gzip'],
  ['basic-http', 'deflate'],
  ['ws-http', 'gzip'],
])('%s: a host with compression %s answers in gzip, which every .NET reads', async (binding, compression) => {
  const forward = await forwardPort((await openHost(binding, Bank, bankService, { binding: { compression } })).address);
  const bank = await connect('IBank', binding, forward.address);
  const text = 'again and '.repeat(2000);
  expect(await bank.call('Store', text)).toBe(text);
  expect(forward.connections[0].answers).toMatch(/^Content-Encoding: gzip/m);
  expect(forward.connections[0].answers.length).toBeLessThan(text.length / 10);
});
