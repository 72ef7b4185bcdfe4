// The tests of a recording, at our host and at our client.
import { FaultError } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { replayAtClient } from './at-client.js';
import { replayAtHost } from './at-host.js';
import { first } from './oracle.js';
import { readRecording } from './recording.js';
import { callerOf } from './settings.js';

async function makeCalls(channel, calls) {
  for (const { args, result, fault } of calls) {
    const outcome = await channel.POW(args.x, args.y).catch((error) => (fault ? error : Promise.reject(error)));
    if (fault) expect([outcome.constructor, outcome.reason]).toEqual([FaultError, fault.message]);
    else expect(outcome).toBe(result);
  }
}

/** For recordings whose calls got through. */
export function testAccepted(folder, names) {
  describe.each(names)('%s', (name) => {
    test('at our host', async () => {
      const recording = readRecording(folder, name);
      const caller = callerOf(recording);
      expect(await replayAtHost(recording)).toEqual({ callers: recording.calls.map(() => caller), refusals: [] });
    });

    test('at our client', async () => {
      const recording = readRecording(folder, name);
      await replayAtClient(recording, (channel) => makeCalls(channel, recording.calls));
    });
  });
}

/** For each recording that ends in a refusal: the cause that the host hears, and what the caller is told. */
const REFUSALS = {
  'refused/replay': [/replay/, /InvalidSecurity/],
  'refused/cancelled-context': [/context/, /BadContextToken/],
  'refused/wshttp-service-certificate': [/another certificate/, /InvalidSecurity/],
  'refused/wshttp-username-password': [/"authenticate" refused/, /FailedAuthentication/],
  'refused/wshttp-ntlm-password': [/wrong password/, /FailedAuthentication/],
};

/** For recordings whose last request was refused. */
export function testRefused(folder, names) {
  describe.each(names)('%s', (name) => {
    const [cause, told] = REFUSALS[name];
    const served = ({ calls }) => calls.filter(({ fault }) => !fault);

    test('at our host', async () => {
      const recording = readRecording(folder, name);
      const { callers, refusals } = await replayAtHost(recording);
      expect(callers).toHaveLength(served(recording).length);
      expect(refusals).toEqual([expect.stringMatching(cause)]);
    });

    test('at our client', async () => {
      const recording = readRecording(folder, name);
      // No client calls after its own Cancel, so ours meets the refusal in that one's place.
      const exchanges = recording.exchanges.filter(({ request }) => !request.outline.action.endsWith('/Cancel'));
      const y = Number(first(exchanges.at(-1).request.root, 'y')?.textContent ?? 3);
      await replayAtClient({ ...recording, exchanges }, async (channel) => {
        await makeCalls(channel, served(recording));
        await expect(channel.POW(2, y)).rejects.toMatchObject({
          code: 'SECURITY_FAILED',
          message: expect.stringMatching(told),
        });
      });
    });
  });
}
