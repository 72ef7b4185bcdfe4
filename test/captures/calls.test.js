import { clientChannel, perSession } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { Chat, Counter, Pow, Shop, Slow } from './support/contracts.js';
import { recordingsOf, replayAtClient, replayAtHost } from './support/replay.js';
import { ChatService, CounterService, createReversingService, createShop, powService } from './support/services.js';

describe.each(recordingsOf('pow', 'pooled-socket'))('$name', (recording) => {
  test('our host answers', () => replayAtHost(recording, Pow, powService));

  test('our client calls', () =>
    replayAtClient(recording, Pow, async (channel, factory) => {
      for (const { args, result } of recording.calls) {
        expect(await channel.pow(args.x, args.y)).toBe(result);
        if (recording.name.startsWith('pooled-socket')) {
          await clientChannel(channel).close();
          channel = factory.createChannel();
        }
      }
    }));
});

describe.each(recordingsOf('one-way'))('$name', (recording) => {
  test('our host answers', async () => {
    const shop = createShop();
    await replayAtHost(recording, Shop, shop);
    expect(shop.lastNotice()).toBe('hello');
  });

  test('our client calls', () =>
    replayAtClient(recording, Shop, async (shop) => {
      expect(await shop.notify('hello')).toBeUndefined();
      expect(await shop.add(1, 2)).toBe(3);
    }));
});

describe.each(recordingsOf('out-of-order'))('$name', (recording) => {
  test('our host answers', () => replayAtHost(recording, Slow, createReversingService(3)));

  test('our client calls', () =>
    replayAtClient(recording, Slow, async (slow) => {
      expect(await Promise.all([slow.wait(900), slow.wait(500), slow.wait(10)])).toEqual([900, 500, 10]);
    }));
});

describe.each(recordingsOf('session'))('$name', (recording) => {
  test('our host answers', () =>
    replayAtHost(
      recording,
      Counter,
      perSession(() => new CounterService()),
    ));

  test('our client calls', () =>
    replayAtClient(recording, Counter, async (first, factory) => {
      await first.start(10);
      expect([await first.add(5), await first.add(1), await first.finish()]).toEqual([15, 16, 16]);
      await clientChannel(first).close();
      const second = factory.createChannel();
      await second.start(0);
      expect(await second.add(2)).toBe(2);
    }));
});

describe.each(recordingsOf('duplex'))('$name', (recording) => {
  // A callback names the host's own address, which for WebSocket was declared with the scheme http.
  const address = recording.address.replace('ws:', 'http:');
  const service = perSession(() => new ChatService());

  test('our host answers', () => replayAtHost(recording, Chat, service, { address }));

  test('our client calls', async () => {
    const received = [];
    const callbacks = {
      heard: (name, text) => void received.push(`${name}: ${text}`),
      confirm: (question) => received.push(question) > 0,
    };
    async function calls(chat) {
      expect(await chat.join('Ada')).toBe('welcome Ada');
      await chat.say('hello');
      expect(await chat.delete('hello')).toBe(true);
      await chat.leave();
    }
    await replayAtClient(recording, Chat, calls, { channel: { callbacks } });
    expect(received).toEqual(['Ada: hello', 'Delete hello?']);
  });
});
