import { operation, param, serviceContract, t } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { recordingsOf, replayAtClient, replayAtHost } from '../captures/support/replay.js';
import { collect, Files, files, piecesOf } from './files.js';

const Values = serviceContract({
  name: 'IValues',
  operations: { echoString: operation({ name: 'EchoString', params: [param('value', t.string)], returns: t.string }) },
});

const bytes = (base64) => Buffer.from(base64, 'base64');
const replays = {
  Upload: async (channel, { data }) => String(await channel.upload(piecesOf(bytes(data), 100))),
  Download: async (channel, { length }) => (await collect(await channel.download(length))).toString('base64'),
  EchoBytes: async (channel, { data }) => Buffer.from(await channel.echoBytes(bytes(data))).toString('base64'),
  Touch: (channel, { name }) => channel.touch(name),
  EchoString: (channel, { value }) => channel.echoString(value),
};

// .NET's client puts a space after each semicolon of MTOM's content type, and its host does not.
const adjust = (facts) => ({ ...facts, contentType: facts.contentType?.replaceAll('; ', ';') });

describe.each(recordingsOf('streamed', 'mtom', 'compression'))('$name', (recording) => {
  const [contract, service] =
    recording.contract === 'IFiles' ? [Files, files] : [Values, { echoString: (text) => text }];

  test('our host answers', () => replayAtHost(recording, contract, service, { adjust }));

  test('our client calls', async () => {
    async function makeCalls(channel) {
      for (const { operation, args, result } of recording.calls)
        expect(await replays[operation](channel, args)).toBe(result);
    }
    await replayAtClient(recording, contract, makeCalls, { adjust });
  });
});
