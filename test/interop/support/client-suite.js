// What our client must be able to do against any host that runs shared/Services.cs.
import { randomUUID } from 'node:crypto';
import { ChannelFactory, RequestChannel, clientChannel, isFault } from 'channel-factory';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bindingNamed } from '../../captures/support/bindings.js';
import { Bank, Chat, Counter, Overdrawn, Pow, Shop } from '../../captures/support/contracts.js';
import { failureOf, styles } from '../../support/styles.js';
import { Values, samples } from '../shared/values.js';

const contracts = { Pow, Values, Shop, Bank, Counter, Chat };

/**
 * Runs `define(open)` for each call style, where `open(service, options)` gives an open channel whose methods give
 * promises. `peer` has the `binding` by name, `addressOf(service)`, and flags for the host's own defects.
 */
export function inEveryStyle({ binding, addressOf, overlooksConnections }, define) {
  describe.each(Object.entries(styles))('%s calls', (_, { create, call }) => {
    async function open(service, options = {}, retries = overlooksConnections ? 10 : 0) {
      const { contract = contracts[service], interceptors, callbacks } = options;
      const limits = retries > 0 ? { openTimeoutMs: 3000 } : {};
      const address = await addressOf(service);
      const factory = new ChannelFactory(contract, bindingNamed(binding, limits), address, { interceptors });
      onTestFinished(() => factory.abort());
      const channel = create(factory, { callbacks });
      try {
        await clientChannel(channel).open();
      } catch (error) {
        if (retries === 0) throw error;
        return open(service, options, retries - 1);
      }
      const methods = Object.keys(channel).map((name) => [name, (...args) => call(channel[name], ...args)]);
      return { ...Object.fromEntries(methods), close: () => clientChannel(channel).close() };
    }
    define(open);
  });
}

/** Defines the tests that need no session. */
export function testCalls(peer) {
  inEveryStyle(peer, (open) => {
    test('Pow, many at once, and a clean close', async () => {
      const { pow, close } = await open('Pow');
      expect(await pow(2, 3)).toBe(8);
      const exponents = Array.from({ length: 16 }, (_, index) => index);
      expect(await Promise.all(exponents.map((y) => pow(2, y)))).toEqual(exponents.map((y) => 2 ** y));
      await close();
    });

    test('primitives, nullables, arrays, enums and nested contracts come back equal', async () => {
      const values = await open('Values');
      for (const { operation, value } of samples) expect(await values[operation](value)).toEqual(value);
    });

    test('overloads, and an operation of a base contract', async () => {
      const { add, negate } = await open('Shop');
      expect([await add(1, 2), await add(1, 2, 3), await add('1', '2')]).toEqual([3, 6, '12']);
      expect(await negate(4)).toBe(-4);
    });

    test('a one-way call', async () => {
      const { notify, lastNotice } = await open('Shop');
      const text = randomUUID();
      expect(await notify(text)).toBeUndefined();
      await expect.poll(() => lastNotice(), { timeout: 30_000 }).toBe(text);
    });

    test('a manual call, with no contract', async () => {
      const { request } = await open('Pow', { contract: RequestChannel });
      const reply = await request({ action: 'powaction', body: '<POW xmlns="http://my"><x>2</x><y>3</y></POW>' });
      expect(reply.body).toMatch(/POWResult>8</);
    });

    test('a declared fault', async () => {
      const { withdraw, ping } = await open('Bank');
      const error = await failureOf(withdraw('150.25'));
      expect(error).toMatchObject({ reason: 'Not enough money', detail: { Missing: '50.25' } });
      expect(isFault(error, Overdrawn)).toBe(true);
      expect(await ping(1)).toBe(1);
    });

    test('an untyped fault', async () => {
      const { refuse } = await open('Bank');
      const reason = peer.hidesUntypedFaults ? expect.stringContaining('internal error') : 'Closed <today>';
      await expect(refuse('Closed <today>', 'Holiday')).rejects.toMatchObject({ code: 'FAULT', reason });
    });

    test('an unhandled exception', async () => {
      const { crash } = await open('Bank');
      await expect(crash()).rejects.toMatchObject({ code: 'FAULT' });
    });
  });
}

/** Defines the tests of sessions and callbacks. */
export function testSessions(peer) {
  inEveryStyle(peer, (open) => {
    test('each channel has a session of its own, which a terminating operation ends', async () => {
      const [first, second] = [await open('Counter'), await open('Counter')];
      await first.start(10);
      await second.start(20);
      expect([await first.add(1), await second.add(2), await first.finish()]).toEqual([11, 22, 11]);
      await expect(first.add(1)).rejects.toMatchObject({ name: 'ServiceModelError' });
      expect(await second.add(1)).toBe(23);
      await second.close();
    });

    test('callbacks: one-way, and inside a call', async () => {
      let heard;
      const hearing = new Promise((resolve) => (heard = (name, text) => resolve([name, text])));
      const chat = await open('Chat', { callbacks: { heard, confirm: (question) => question.includes('draft') } });
      expect(await chat.join('Ada')).toBe('welcome Ada');
      await chat.say('hello');
      expect(await hearing).toEqual(['Ada', 'hello']);
      expect([await chat.delete('the draft'), await chat.delete('the book')]).toEqual([true, false]);
      await chat.leave();
    });
  });
}
