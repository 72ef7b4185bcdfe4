// Multicast between our own two sides, and against Debian's wsdd, which speaks April 2005.
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createNetwork } from './network.js';

const uuid = '98190dc2-0890-4ef8-ac9a-5940995e6119';
const april2005 = { version: 'april2005' };
const Device = { name: 'Device', namespace: 'http://schemas.xmlsoap.org/ws/2006/02/devprof' };
const Computer = { name: 'Computer', namespace: 'http://schemas.microsoft.com/windows/pub/2005/07' };

let network;
beforeEach(async () => void (network = await createNetwork()));
afterEach(() => network.stop());

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 100 });
const hears = (agent, events) => eventually(async () => expect(await agent.ask(['events'])).toMatchObject(events));

/** wsdd logs to its standard error, and says Bye on SIGTERM, which it gets when its input ends or has a line. */
const startWsdd = (options) =>
  network.right.start(
    ['sh', '-c', `setpriv --pdeathsig KILL wsdd -4 -i island -vv ${options} 2>&1 & read line; kill $!; wait`],
    { ready: /joined multicast group/ },
  );

test.each([
  ['1.1 on the default address', {}],
  ['April 2005 over IPv6', { ...april2005, address: 'soap.udp://[ff02::c]:3702', interfaces: ['island'] }],
])('a factory finds our host and follows it: %s', async (_, where) => {
  const [client, service] = await Promise.all([network.left.startAgent(), network.right.startAgent()]);
  await client.ask(['listen', where]);
  const events = [];
  for (const power of [3, 4]) {
    const address = await service.ask(['serve', `net.tcp://${network.right.address}:0/pow${power}`]);
    await service.ask(['publish', where]);
    expect(await client.ask(['pow', where, 2, power])).toBe(2 ** power);
    await service.ask(['withdraw']);
    events.push({ kind: 'Hello', address }, { kind: 'Bye', address });
  }
  await hears(client, events);
});

test('we hear, probe and resolve wsdd', async () => {
  const agent = await network.left.startAgent();
  await agent.ask(['listen']);
  const wsdd = await startWsdd(`--no-http --uuid ${uuid}`);
  const address = `urn:uuid:${uuid}`;
  const listenUris = [`http://${network.right.address}:5357/${uuid}`];
  await hears(agent, [{ kind: 'Hello', address, listenUris }]);

  const match = { address, types: [Device, Computer], metadataVersion: 1 };
  expect(await agent.ask(['find', april2005, { types: [Device] }])).toMatchObject([{ ...match, listenUris: [] }]);
  expect(await agent.ask(['resolve', april2005, address])).toMatchObject({ ...match, listenUris });

  void wsdd.ask('stop').catch(() => {});
  await hears(agent, [{ kind: 'Hello' }, { kind: 'Bye', address }]);
});

test('wsdd finds us by its probe, and then by our Hello, and takes our Bye', async () => {
  const agent = await network.left.startAgent();
  const site = await agent.ask(['expectVisitors', network.left.address]);
  const device = (path) => [{ address: `urn:uuid:${uuid}`, types: [Device], listenUris: [site + path] }];
  await agent.ask(['publish', april2005, device('/probed'), { announces: false }]);
  const wsdd = await startWsdd('--discovery --no-host');
  await hears(agent, [{ kind: 'visit', url: '/probed' }]);
  await agent.ask(['withdraw']);

  await agent.ask(['publish', april2005, device('/announced')]);
  await eventually(() => expect(wsdd.printed.stdout).toContain(`Hello from urn:uuid:${uuid} on ${site}/announced`));
  await agent.ask(['withdraw']);
  await eventually(() => expect(wsdd.printed.stdout).toMatch(/"Bye urn:uuid:/));
  expect(wsdd.printed.stdout).not.toMatch(/Traceback|ERROR/);
});
