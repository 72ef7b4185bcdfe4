import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ServiceHost, operation, serviceContract } from 'channel-factory';
import { memoryBinding } from 'channel-factory/memory';
import { expect, test } from 'vitest';
import { root } from '../../scripts/entry-points.js';

const Ping = serviceContract({ name: 'IPing', operations: { ping: operation() } });
const fail = () => {
  throw new Error('broken');
};

test.each([
  ['throws', fail, /broken/],
  ['rejects', async () => fail(), /broken/],
  ['stalls', () => new Promise(() => {}), /Disposing the service took more than \d+ ms, which closeTimeoutMs allows/],
])('a service whose dispose %s is reported, and the host closes', async (_, dispose, expected) => {
  const errors = [];
  const host = new ServiceHost(
    Ping,
    { ping() {}, [Symbol.asyncDispose]: dispose },
    { onError: (error) => errors.push(error) },
  );
  host.addEndpoint(memoryBinding({ closeTimeoutMs: 20 }), 'memory://closing');
  await host.open();
  await host.close();
  expect(host.state).toBe('closed');
  expect(errors.map(String)).toEqual([expect.stringMatching(expected)]);
});

test('a process does not exit in the middle of a close that waits for a stalled dispose', async () => {
  const program = `
    import { ServiceHost, operation, serviceContract } from 'channel-factory';
    import { memoryBinding } from 'channel-factory/memory';
    const service = { ping() {}, [Symbol.asyncDispose]: () => new Promise(() => {}) };
    const host = new ServiceHost(serviceContract({ name: 'IPing', operations: { ping: operation() } }), service, { onError() {} });
    host.addEndpoint(memoryBinding({ closeTimeoutMs: 20 }), 'memory://closing');
    await host.open();
    await host.close();
    console.log(host.state);`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], { cwd: root });
  expect(stdout).toBe('closed\n');
});
