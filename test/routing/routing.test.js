import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  ChannelFactory,
  FaultError,
  ServiceHost,
  clientChannel,
  dataContract,
  isFault,
  perSession,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { parseConfig } from 'channel-factory/config';
import { basicHttpBinding } from 'channel-factory/http';
import { Router, routesFromConfig, routingService } from 'channel-factory/routing';
import { root } from '../../scripts/entry-points.js';
import { gate, serve, takes } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

const namespace = 'urn:test';
const Refusal = dataContract({ name: 'Refusal', namespace, members: { why: t.string } });
const Shop = serviceContract({
  name: 'IShop',
  namespace,
  operations: {
    quote: takes({ amount: t.int }, t.string, { faults: [Refusal] }),
    count: takes({}, t.int),
    post: takes({ text: t.string }, undefined, { oneWay: true }),
  },
});
const tenant = (value, mustUnderstand) => ({ name: 'Tenant', namespace, value, mustUnderstand });

/** A service that answers with its name. */
async function shop(name, transport = 'tcp', options = {}) {
  const posted = gate();
  const make = () => {
    let calls = 0;
    return {
      quote(amount, { headers, replyHeaders, session }) {
        if (amount === -1) replyHeaders.add(tenant('refused'));
        if (amount === -1) throw new FaultError('No', { type: Refusal, detail: { why: 'negative' } });
        if (amount === -2) throw new Error('crash');
        if (amount === -3 && name === 'first') session.abort();
        replyHeaders.add(tenant(`seen ${headers.get('Tenant', namespace)}`));
        return name;
      },
      count: () => ++calls,
      post: posted.open,
    };
  };
  const { binding, address, host } = await serve(Shop, perSession(make), { transport, ...options });
  return { target: { binding, address }, host, posted };
}

async function route(routes, transport = 'http', onTargetError = () => {}) {
  const router = await serve(Router, routingService(routes, { onTargetError }), { transport });
  return () => router.factoryOf({}, Shop).createChannel();
}

describe.each([
  ['http', 'tcp'],
  ['tcp', 'http'],
  ['websocket', 'tcp'],
])('from %s to %s', (from, to) => {
  test('carries calls, headers and faults', async () => {
    const channel = (await route([{ to: (await shop('a', to)).target }], from))();
    let seen;
    const onReplyHeaders = (headers) => (seen = headers.get('Tenant', namespace));
    expect(await withOptions(channel, { headers: [tenant('x')], onReplyHeaders }).quote(1)).toBe('a');
    expect(seen).toBe('seen x');
    const declared = await failureOf(withOptions(channel, { onReplyHeaders }).quote(-1));
    expect([isFault(declared, Refusal), declared.detail, seen]).toEqual([true, { why: 'negative' }, 'refused']);
    const strict = withOptions(channel, { headers: [tenant('x', true)] });
    expect((await failureOf(strict.quote(1))).codes[0].name).toBe('MustUnderstand');
    const { codes } = await failureOf(channel.quote(-2));
    expect(codes.map(({ name }) => name)).toEqual([...(from === 'http' ? [] : ['Receiver']), 'InternalServiceFault']);
  });

  test('multicasts a one-way message, and refuses to multicast a request', async () => {
    const shops = [await shop('a', to), await shop('b', to)];
    const isPost = ({ message }) => message.action.endsWith('/post');
    const routes = shops.flatMap(({ target }) => [
      { to: target },
      ...(from === 'http' ? [{ to: target, match: isPost, oneWay: true, priority: 1 }] : []),
    ]);
    const channel = (await route(routes, from))();
    await channel.post('hello');
    expect(await Promise.all(shops.map(({ posted }) => posted))).toEqual(['hello', 'hello']);
    expect((await failureOf(channel.quote(1))).reason).toContain('2 routes match');
  });
});

test('chooses by action, address, header and body, highest priority first', async () => {
  const to = async (name) => (await shop(name)).target;
  const channel = (
    await route([
      { match: { action: 'urn:test/IShop/quote', addressPrefix: '/Service' }, to: await to('action') },
      { match: { header: { name: 'Tenant', namespace, value: 'vip' } }, priority: 2, to: await to('header') },
      {
        match: { xpath: 'sm:body()/x:quote/x:amount > 100', namespaces: { x: namespace } },
        priority: 1,
        to: await to('body'),
      },
      { match: { addressPrefix: '/serv' }, priority: 3, to: await to('never') },
    ])
  )();
  expect([await channel.quote(1), await channel.quote(101)]).toEqual(['action', 'body']);
  const as = (name) => withOptions(channel, { headers: [tenant(name)] }).quote(101);
  expect([await as('vip'), await as('other')]).toEqual(['header', 'body']);
  expect((await failureOf(channel.count())).reason).toContain('No route');
});

test('a backup gets what did not run, and what may have run only if the route is idempotent', async () => {
  const [first, second] = [await shop('first'), await shop('second')];
  const channelOf = async (idempotent) => (await route([{ to: first.target, backups: [second.target], idempotent }]))();
  const [careful, repeating] = [await channelOf(false), await channelOf(true)];
  expect((await failureOf(careful.quote(-3))).reason).toContain('may have run');
  expect(await repeating.quote(-3)).toBe('second');
  await first.host.close();
  expect(await careful.quote(1)).toBe('second');
  await second.host.close();
  expect(await failureOf(careful.quote(1))).toMatchObject({ code: 'SERVER_TOO_BUSY' });
});

test("a caller's session stays one session, and strangers share none", async () => {
  const { target } = await shop('a');
  const connect = await route([{ to: target }], 'websocket');
  const [one, two] = [connect(), connect()];
  expect([await one.count(), await one.count(), await two.count()]).toEqual([1, 2, 1]);
  await clientChannel(one).close();
  const stranger = (await route([{ to: target }]))();
  expect([await stranger.count(), await stranger.count()]).toEqual([1, 1]);
  const sharing = (await route([{ to: { ...target, sharesConnection: true } }]))();
  expect([await sharing.count(), await sharing.count()]).toEqual([1, 2]);
});

test('a session that began on a backup stays there', async () => {
  const [gone, backup] = [await shop('gone'), await shop('backup')];
  await gone.host.close();
  const connect = await route([{ to: gone.target, backups: [backup.target] }], 'tcp');
  const early = connect();
  expect(await early.quote(1)).toBe('backup');
  await shop('primary', 'tcp', { address: gone.target.address });
  expect([await early.quote(1), await connect().quote(1)]).toEqual(['backup', 'primary']);
});

test("a caller's Security header goes only to a target that asks for it", async () => {
  const wsse = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
  const seen = [];
  const interceptors = [(call, next) => (seen.push(call.headers.get('Security', wsse)), next())];
  const { target } = await shop('a', 'tcp', { interceptors });
  const headers = [{ name: 'Security', namespace: wsse, value: 'password' }];
  const ask = async (entry) => withOptions((await route([entry]))(), { headers }).quote(1);
  const trusted = { ...target, forwardsSecurityHeader: true };
  for (const entry of [{ to: target }, { to: trusted, backups: [target] }]) {
    expect((await failureOf(ask(entry))).codes[0].name).toBe('MustUnderstand');
  }
  expect([await ask({ to: trusted }), seen]).toEqual(['a', ['password']]);
});

describe('a multicast', () => {
  const Sink = serviceContract({ name: 'ISink', operations: { other: takes({}) } });
  const oneWay = (...entries) => entries.map((entry) => ({ ...entry, oneWay: true }));
  const missing = ({ binding, address }) => ({ binding, address: `${address}/missing` });

  test('reports a copy that was refused, and gives no target two', async () => {
    const [posts, heard] = [[], []];
    const interceptors = [(call, next) => (posts.push(call.args[0]), next())];
    const { target } = await shop('a', 'http', { interceptors });
    const { binding, address } = await serve(Sink, { other() {} }, { transport: 'http' });
    const routes = oneWay({ to: missing(target), backups: [target] }, { to: target }, { to: { binding, address } });
    await (await route(routes, 'http', (error) => heard.push(error.code)))().post('hello');
    expect([posts, heard.sort()]).toEqual([['hello'], ['ENDPOINT_NOT_FOUND', 'FAULT']]);
  });

  test('does not say "too busy" if a copy may have run', async () => {
    const { target } = await shop('a', 'http', { interceptors: [() => gate()] });
    const slow = { ...target, binding: basicHttpBinding({ sendTimeoutMs: 200 }) };
    const channel = (await route(oneWay({ to: missing(target) }, { to: slow })))();
    expect((await failureOf(channel.post('hello'))).reason).toContain('may have run');
  });
});

test.each([
  [{ priority: 'high' }, /priority is a number/],
  [{ match: { action: /quote/ } }, /action is a string/],
  [{ match: { header: { name: 'Tenant' } } }, /needs a name and a namespace/],
  [{ match: { header: { name: 'Tenant', namespace, equals: 'vip' } } }, /no option "equals"/],
  [{ match: { namespaces: {} } }, /for its xpath/],
])('the route %o is refused', (entry, expected) => {
  const to = { binding: basicHttpBinding(), address: 'http://127.0.0.1:1/' };
  expect(() => routingService([{ to, ...entry }])).toThrow(expected);
});

test('a wrong XPath fails when the table is made', async () => {
  const { target: to } = await shop('a');
  expect(() => routingService([{ to, match: { xpath: '//[' } }])).toThrow(/cannot be read/);
  expect(() => routingService([{ to, match: { xpath: '//q:a' } }])).toThrow(/prefix "q"/);
  expect(() => routingService([{ to, match: { xpath: 'sm:is-mandatory(.)' } }])).toThrow(/not supported/);
});

describe('the <routing> section', () => {
  const configWith = (addresses, filters, contract = 'IRequestReplyRouter') =>
    parseConfig(`<configuration><system.serviceModel>
      <services><service name="System.ServiceModel.Routing.RoutingService" behaviorConfiguration="router">
        <endpoint name="front" address="http://127.0.0.1:0/front" binding="basicHttpBinding" contract="System.ServiceModel.Routing.${contract}"/>
        <endpoint name="side" address="http://127.0.0.1:0/side" binding="basicHttpBinding" contract="System.ServiceModel.Routing.${contract}"/>
      </service></services>
      <behaviors><serviceBehaviors><behavior name="router"><routing filterTableName="main"/></behavior></serviceBehaviors></behaviors>
      <client>${Object.entries(addresses)
        .map(
          ([name, address]) =>
            `<endpoint name="${name}" address="${address}" binding="basicHttpBinding" contract="*"/>`,
        )
        .join('')}</client>
      <routing>
        <namespaceTable><add prefix="x" namespace="${namespace}"/></namespaceTable>
        <filters><filter name="all" filterType="MatchAll"/>${filters}</filters>
        <filterTables><filterTable name="main">
          <add filterName="special" endpointName="b" priority="1"/>
          <add filterName="all" endpointName="dead" backupList="spare"/>
        </filterTable></filterTables>
        <backupLists><backupList name="spare"><add endpointName="a"/></backupList></backupLists>
      </routing></system.serviceModel></configuration>`);

  test('gives filters, priorities and backups', async () => {
    const [a, b] = [(await shop('a', 'http')).target.address, (await shop('b', 'http')).target.address];
    const config = configWith(
      { a, b, dead: `${a}/dead` },
      `<filter name="special" filterType="And" filter1="vip" filter2="side"/>
       <filter name="vip" filterType="XPath" filterData="sm:header()/x:Tenant = 'vip'"/>
       <filter name="side" filterType="EndpointName" filterData="side"/>`,
    );
    const service = routingService(routesFromConfig(config), { onTargetError() {} });
    const host = config.createHost(Router, service, { replacedBehaviors: ['routing'] });
    await host.open();
    onTestFinished(() => host.abort());
    const ask = (index, name) =>
      withOptions(ChannelFactory.createChannel(Shop, basicHttpBinding(), host.endpoints[index].address), {
        headers: [tenant(name)],
      }).quote(1);
    expect([await ask(0, 'vip'), await ask(1, 'vip'), await ask(1, 'other')]).toEqual(['a', 'b', 'a']);
  });

  test('a simplex router forwards one-way', () => {
    const addresses = { a: 'http://127.0.0.1:1/a', b: 'http://127.0.0.1:1/b', dead: 'http://127.0.0.1:1/c' };
    const config = configWith(addresses, '<filter name="special" filterType="MatchAll"/>', 'ISimplexDatagramRouter');
    expect(routesFromConfig(config).map(({ oneWay }) => oneWay)).toEqual([true, true]);
  });

  test.each([
    ['<filter name="special" filterType="Custom"/>', /config:\d+: .*"Custom" is not supported/],
    ['<filter name="special" filterType="And" filter1="all" filter2="special"/>', /contains itself/],
    ['<filter name="special" filterType="Action" filterDate="a"/>', /config:\d+: <filter> has no "filterDate"/],
    ['<filter name="special" filterType="MatchAll"/>'.repeat(2), /"special" is used twice/],
    ['', /filterName is "special"/],
  ])('names the line of %s', (filters, expected) => {
    expect(() => routesFromConfig(configWith({}, filters))).toThrow(expected);
  });
});

test('the command makes a net.tcp service reachable by plain HTTP', async () => {
  const { target } = await shop('a');
  const args = ['route', '--at', 'http://127.0.0.1:0/shop', '--to', target.address, '--security', 'none'];
  const router = spawn(process.execPath, ['dist/cli.js', ...args], { cwd: root });
  onTestFinished(() => void router.kill('SIGKILL'));
  const [line] = await once(router.stdout, 'data');
  const response = await fetch(String(line).replace('Listening at ', '').trim(), {
    method: 'POST',
    headers: { 'content-type': 'text/xml', soapaction: 'urn:test/IShop/count' },
    body: '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><count xmlns="urn:test"/></s:Body></s:Envelope>',
  });
  expect(await response.text()).toContain('<countResult>1</countResult>');
});

test('the example', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['examples/router/main.js'], { cwd: root });
  expect(stdout).toMatch(/^the small .* to 3\nthe large .* to 20\n.*ENDPOINT_NOT_FOUND\nthe large .* to 4\n$/);
});

describe("users' functions", () => {
  const fail = () => {
    throw new Error('failed');
  };

  test.each([
    ['throws', fail],
    ['rejects', async () => fail()],
  ])('an onTargetError that %s does not keep a call from its backup', async (_, onTargetError) => {
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    const [down, up] = [await shop('down'), await shop('up')];
    await down.host.close();
    const open = await route([{ to: down.target, backups: [up.target] }], 'http', onTargetError);
    expect(await open().quote(1)).toBe('up');
    expect(printed).toHaveBeenCalledWith('channel-factory: onTargetError failed:', new Error('failed'));
  });

  test('the promise of a match is awaited, and one that fails or stalls fails its own call', async () => {
    const verdicts = [async () => false, fail, async () => fail(), () => new Promise(() => {}), async () => true];
    const routes = [
      { to: (await shop('matched')).target, match: () => verdicts.shift()(), priority: 1 },
      { to: (await shop('other')).target },
    ];
    const errors = [];
    const router = new ServiceHost(Router, routingService(routes), { onError: (error) => errors.push(error.message) });
    const endpoint = router.addEndpoint(basicHttpBinding({ sendTimeoutMs: 1000 }), 'http://127.0.0.1:0/router');
    await router.open();
    onTestFinished(() => router.close());
    const channel = ChannelFactory.createChannel(Shop, basicHttpBinding(), endpoint.address);
    const outcomes = [];
    while (verdicts.length > 0) outcomes.push(await channel.quote(1).catch(({ code }) => code));
    expect(outcomes).toEqual(['other', 'FAULT', 'FAULT', 'FAULT', 'matched']);
    expect(errors).toEqual(['failed', 'failed', expect.stringContaining("A route's match took more than 1000 ms")]);
  });
});

test("a target's fault shows no key of the router's to the caller", async () => {
  const echo = () => {
    throw new FaultError('Wrong key k-0123456789', { detailXml: '<d>k-0123456789</d>' });
  };
  const { binding, address } = await serve(Router, { route: echo }, { transport: 'http' });
  const open = await route([{ to: { binding, address: `${address}?key=k-0123456789` } }]);
  const fault = await failureOf(open().quote(1));
  expect([fault.reason, fault.detailXml]).toEqual(['Wrong key ***', expect.stringContaining('>***</d>')]);
});
