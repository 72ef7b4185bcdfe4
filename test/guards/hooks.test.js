// No hook that throws, rejects or stalls may end the process, hang a call or keep a slot. Vitest fails the run on an
// uncaught exception or an unhandled rejection.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, test, vi } from 'vitest';
import { ChannelFactory, ServiceHost, dataContract, serviceContract, t, withOptions } from 'channel-factory';
import { ca, certificate, hostTls } from '../security/support/clients.js';
import { takes, transports } from '../support/hosting.js';
import { errands } from './errand-table.js';
import { hooks, service } from './hook-table.js';

vi.setConfig({ maxConcurrency: 16 });
beforeAll(() => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
});
afterAll(() => vi.restoreAllMocks());

const DEADLINE_MS = 700;
const brokenError = () => Object.assign(new Error('A slip in a hook.'), { code: 'BROKEN' });
const failures = {
  throws() {
    throw brokenError();
  },
  rejects: () => Promise.reject(brokenError()),
  stalls: () => new Promise(() => {}),
};

function contractOf(validate) {
  const validator = validate && { '~standard': { version: 1, vendor: 'test', validate } };
  const Extra = dataContract({ name: 'Extra', members: {}, validate: validator });
  return serviceContract({
    name: 'IGuarded',
    operations: {
      next: takes({ n: t.int, extra: Extra }, t.int),
      crash: takes({}),
      up: takes({ data: t.stream }, t.int),
      down: takes({}, t.stream),
    },
  });
}

/** Makes one call while the hook is broken, and then one with the hook mended, on a host that has a single slot. */
async function tryHook({ use, works = () => {}, fails, isAwaited = fails }, transport, failure, onTestFinished) {
  let isBroken = true;
  let failed = 0;
  const setup = use((...args) => (isBroken ? (failed++, failure()) : works(...args)), transport);
  const contract = contractOf(setup.validate);
  // Short only where one must pass, so that a slow machine meets no other.
  const deadlines = isAwaited &&
    failure === failures.stalls && {
      sendTimeoutMs: DEADLINE_MS,
      openTimeoutMs: DEADLINE_MS,
      closeTimeoutMs: DEADLINE_MS,
    };
  const bindingOf = (limits) => transports[transport].binding({ ...setup.binding, ...limits });

  const tls = setup.hasTls && { tls: hostTls };
  const host = new ServiceHost(contract, setup.service ?? service, { maxConcurrentCalls: 1, ...tls, ...setup.host });
  const plain = transports[transport].address();
  const endpoint = host.addEndpoint(bindingOf(deadlines), tls ? secured(plain) : plain);
  await host.open();
  // A stall at the host must end by the host's deadline, not by its caller's.
  const isClientsHook =
    setup.isClientsDeadline || setup.client?.interceptors || setup.client?.credentials?.token instanceof Function;
  const options = { ...(tls && { tls: { ca, ...certificate } }), ...setup.client };
  const factory = new ChannelFactory(contract, bindingOf(isClientsHook && deadlines), endpoint.address, options);
  onTestFinished(() => (factory.abort(), host.abort()));
  const channel = withOptions(factory.createChannel(), setup.options ?? {});
  setup.prepare?.(channel);

  const call = setup.call ?? (() => channel.next(1, {}));
  let first;
  // On a slow machine a short deadline may pass before the call has reached the hook.
  for (let tries = deadlines ? 5 : 1; tries > 0 && (first === undefined || failed === 0); tries--) {
    first = await (setup.first ?? call)(channel).catch((error) => error.code);
  }
  await vi.waitUntil(() => failed > 0, 5000);
  isBroken = false;
  return { first, second: await vi.waitFor(() => call(channel), { timeout: 10_000, interval: 100 }) };
}

const secured = (address) => address.replace(/^(http|ws):/, '$1s:').replace('127.0.0.1', 'localhost');

describe.concurrent('a hook', () => {
  const cases = hooks.flatMap((hook) =>
    (hook.only ?? ['http', 'tcp', 'websocket']).flatMap((transport) =>
      (hook.modes ?? Object.keys(failures)).map((mode) => [hook.name, mode, transport, hook]),
    ),
  );
  test.for(cases)('%s %s, on %s', async ([, mode, transport, hook], { expect, onTestFinished }) => {
    const first = hook.fails ? expect.stringMatching(hook.fails) : 2;
    expect(await tryHook(hook, transport, failures[mode], onTestFinished)).toEqual({ first, second: 2 });
  });

  const others = errands.flatMap((errand) => Object.keys(failures).map((mode) => [errand.name, mode, errand]));
  test.for(others)('%s %s', async ([, mode, { run, outcome }], { expect, onTestFinished }) => {
    const hook = vi.fn(failures[mode]);
    const keep = (it) => (onTestFinished(async () => void (await (it.abort ?? it.close).call(it))), it);
    expect(await run(hook, keep)).toBe(outcome);
    await vi.waitFor(() => expect(hook).toHaveBeenCalled());
  });
});

test('the tables have every option that takes a function', ({ expect }) => {
  const report = readFileSync(new URL('../../api/report.md', import.meta.url), 'utf8');
  const options = report.match(/^interface \w*(?:Options|Handlers|Criteria)\b[^]*?^}/gm).join('\n');
  const declared = [...options.matchAll(/^ {4}readonly (\w+)\??: \(.*=>/gm)].map(([, name]) => name);
  const tested = [...hooks, ...errands].flatMap(({ name }) => name.split(/\W+/));
  // The first is called while a host is set up, and throws to whoever does that. The library passes the second itself.
  const exempt = ['filter', 'onRenamed'];
  expect(declared.length).toBeGreaterThan(15);
  expect(declared.filter((name) => ![...tested, ...exempt].includes(name))).toEqual([]);
});
