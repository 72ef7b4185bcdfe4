// Runs the recipes, and the code before and after a move from `soap`, against a host of the tutorial's service.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { ChannelFactory, FaultError, ServiceHost } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { root } from '../../scripts/entry-points.js';
import { createAuthority } from '../security/support/certificates.js';
import { logons, writeProject } from './project.js';

// Inside the package, so that the files can import it by name.
const project = join(root, 'test/docs/.examples/recipes');
const load = (file) => import(join(project, file));
let IShop, AlreadyShipped;
beforeAll(async () => {
  await writeProject(project);
  ({ IShop, AlreadyShipped } = await load('shop.ts'));
});
afterAll(() => rmSync(project, { recursive: true, force: true }));

const GetOrder = (Id) => ({ Id, Status: 'Open', Total: '9.90' });

describe('a logon', () => {
  const authority = createAuthority();
  const given = { userName: 'alice', password: 'secret', currentToken: async () => 'abc', ...authority.issue('alice') };
  const hooks = {
    authenticate: ({ userName, password }) => password === 'secret' && { name: userName },
    authenticateToken: ({ token }) => token === 'abc' && { name: 'alice' },
    passwordOf: () => 'secret',
  };
  const callers = {
    Basic: 'basic alice',
    'Windows, with a password': 'ntlm SALES\\alice',
    'A user name in the message': 'userName alice',
    'A default `WSHttpBinding`': 'ntlm SALES\\alice',
    'A client certificate': 'certificate CN=alice',
    'A bearer token': 'bearer alice',
  };
  const KERBEROS = 'Windows, with Kerberos tickets';
  const recipeOf = async (heading) =>
    (await load(`logon-${logons.findIndex((logon) => logon.heading === heading)}.ts`)).recipe(given);

  test('has a test here', () => {
    expect(logons.map(({ heading }) => heading).sort()).toEqual([...Object.keys(callers), KERBEROS].sort());
  });

  test.each(Object.entries(callers))('%s is let in', async (heading, expected) => {
    const { binding, options } = await recipeOf(heading);
    const usesTls = binding.security.clientCredential !== 'windows';
    const tls = usesTls ? { ca: authority.ca, ...authority.issue('localhost', { hosts: ['localhost'] }) } : undefined;
    let caller;
    const CancelOrder = (_id, _reason, { identity }) => (caller = `${identity.authenticationType} ${identity.name}`);
    const host = new ServiceHost(IShop, { GetOrder, CancelOrder }, { ...hooks, tls, onWarning() {} });
    const endpoint = host.addEndpoint(
      binding,
      `${usesTls ? 'https' : binding.transport.schemes[0]}://localhost:0/shop`,
    );
    await host.open();
    onTestFinished(() => host.abort());

    const trust = usesTls && { tls: { ...options.tls, ca: authority.ca } };
    const factory = new ChannelFactory(IShop, binding, endpoint.address, { ...options, ...trust });
    await factory.createChannel().CancelOrder(7n, null);
    await factory.close();
    expect(caller).toBe(expected);
  });

  // Logging on needs a KDC, which test/interop/security has.
  test('with tickets has options that a factory takes', async () => {
    const { factoryAt } = await recipeOf(KERBEROS);
    expect(factoryAt('net.tcp://localhost/shop').address).toBe('net.tcp://localhost/shop');
  });
});

describe('a call', () => {
  const order = { Id: '9007199254740993', Status: 'Open', Total: '9.90' };
  const CancelOrder = () => {
    throw new FaultError('Shipped', { type: AlreadyShipped, detail: { Carrier: 'Parcels Ltd' } });
  };
  let host, endpoint;
  beforeAll(async () => {
    host = new ServiceHost(IShop, { GetOrder, CancelOrder }, { metadata: true });
    endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/shop');
    await host.open();
    vi.stubEnv('SHOP_URL', endpoint.address);
  });
  afterAll(() => host.abort());

  test('from Express', async () => {
    const server = (await load('app.ts')).app.listen(0, '127.0.0.1');
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, 'listening');
    const get = (id) => fetch(`http://127.0.0.1:${server.address().port}/orders/${id}`);
    expect(await (await get(order.Id)).json()).toEqual(order);
    expect((await get('seven')).status).toBe(400);
  });

  test('from a route handler of Next.js', async () => {
    const { GET } = await load('app/orders/[id]/route.ts');
    const response = await GET(new Request('http://localhost/'), { params: Promise.resolve({ id: order.Id }) });
    expect(await response.json()).toEqual(order);
  });

  test('from a Lambda handler', async () => {
    const { handler } = await load('lambda.ts');
    const { body } = await handler({ pathParameters: { id: order.Id } }, { getRemainingTimeInMillis: () => 30_000 });
    expect(JSON.parse(body)).toEqual(order);
  });

  test.each([
    ['before.js', 7],
    ['after.ts', 7n],
  ])('in %s handles the fault', async (file, id) => {
    expect(await (await load(file)).cancelIfOpen(endpoint.address, id)).toBe('Parcels Ltd');
  });
});
