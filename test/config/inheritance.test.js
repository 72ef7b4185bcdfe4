// The rules are those of System.Configuration and of WCF's collections in it.
import { parseConfig } from 'channel-factory/config';
import { describe, expect, test } from 'vitest';
import { behavior, client, configOf, file, Pow } from './support.js';

const MAIN = client('http://localhost:1/pow', 'basicHttpBinding');
const at = (name, contract, path = name) =>
  `<endpoint name="${name}" address="http://localhost:1/${path}" binding="basicHttpBinding" contract="${contract}"/>`;
const timed = (seconds) => `<binding sendTimeout="00:00:${seconds}"/>`;
const basic = (content) => `<bindings><basicHttpBinding>${content}</basicHttpBinding></bindings>`;

describe('<remove> and <clear>', () => {
  test.each(['<remove name=""/>', '<clear/>'])('%s drops what came before it, and nothing after', (drop) => {
    const config = configOf(basic(timed(10) + drop + timed(20)) + MAIN);
    expect(config.clientEndpoint('main').binding.sendTimeoutMs).toBe(20_000);
    expect(config.notices).toEqual([]);
  });

  test('a client endpoint is removed by its name and contract', () => {
    const config = configOf(`<client>${at('a', 'X')}${at('a', 'Y')}<remove name="a" contract="X"/></client>`);
    expect(config.clients.map(({ contract }) => contract)).toEqual(['Y']);
  });

  test('in a service, <clear> spares the base addresses', () => {
    const bases = '<add baseAddress="http://a/"/><add baseAddress="http://b/"/><remove baseAddress="http://a/"/>';
    const content = `<host><baseAddresses>${bases}</baseAddresses></host>${at('a', 'X')}<clear/>`;
    const [service] = configOf(`<services><service name="S">${content}</service></services>`).services;
    expect(service).toMatchObject({ baseAddresses: ['http://b/'], endpoints: [] });
  });

  test('in a behavior, <remove> names an element', () => {
    const config = configOf(behavior('endpoint', '<clientVia viaUri="http://x/"/><remove name="clientVia"/>') + MAIN);
    expect(config.clientEndpoint('main').options.via).toBeUndefined();
  });

  test('a misplaced <clear> takes no security away', () => {
    const config = configOf(basic('<binding><security mode="Transport"/><clear/></binding>'));
    expect(config.binding('basicHttpBinding').security.mode).toBe('transport');
  });
});

test.each(['lockItem', 'lockAttributes', 'lockElements', 'lockAllAttributesExcept', 'lockAllElementsExcept', 'xmlns'])(
  '%s may stand on any element',
  (lock) => {
    const plain = basic('<binding><security mode="None"/></binding>') + behavior('endpoint', '<clientCredentials/>');
    const config = configOf((plain + MAIN).replace(/<\w+/g, `$& ${lock}="true"`));
    expect(config.notices).toEqual([]);
    expect(config.clientEndpoint('main').address).toBe('http://localhost:1/pow');
  },
);

describe('<location>', () => {
  const group = (content) => `<system.serviceModel>${content}</system.serviceModel>`;
  const located = (path, content) => `<location path="${path}" overrideMode="Deny">${group(content)}</location>`;
  const own = group(basic(timed(10)) + behavior('endpoint', '<clientVia viaUri="http://localhost:2/"/>'));
  const admin = located('Admin', basic(timed(20)) + behavior('endpoint', '<clientCredentials/>'));
  const text = `<configuration>${own}${located('.', MAIN)}${admin}</configuration>`;

  test('the settings of a path are left out, with a notice', () => {
    const told = [];
    const config = parseConfig(text, { onNotice: ({ message }) => told.push(message) });
    expect(config.clientEndpoint('main').binding.sendTimeoutMs).toBe(10_000);
    expect(told).toEqual([expect.stringContaining('<location path="admin">')]);
  });

  test('when asked for, its bindings replace and its behaviors merge', () => {
    const { binding, options } = parseConfig(text, { location: 'admin/Users.svc' }).clientEndpoint('main');
    expect([binding.sendTimeoutMs, options.via]).toEqual([20_000, 'http://localhost:2/']);
    expect(() => parseConfig(text, { location: 'Other' })).toThrow('It has: ".", "admin".');
  });

  test('the only settings of a file apply, whatever their path', () => {
    expect(parseConfig(`<configuration>${located('A.svc', MAIN)}</configuration>`).clients).toHaveLength(1);
  });
});

test('configBuilders are noticed', () => {
  const { notices } = configOf(MAIN.replace('<client', '<client configBuilders="Environment"'));
  expect(notices.map(({ message }) => message)).toEqual([expect.stringContaining('configBuilders of <client>')]);
});

describe('a transform', () => {
  const XDT = 'http://schemas.microsoft.com/XML-Document-Transform';

  test.each([
    file(`<client xmlns:x="${XDT}"><endpoint name="a" x:Transform="Remove" x:Locator="Match(name)"/></client>`),
    `<configuration xmlns:xdt="${XDT}"><system.web/></configuration>`,
    `<configuration xmlns:xdt="${XDT}" xdt:Transform="Replace"><system.serviceModel/></configuration>`,
  ])('is named as such: %#', (text) => expect(() => parseConfig(text)).toThrow('is a transform (xdt)'));

  test('its namespace, left behind in the result, does no harm', () => {
    expect(parseConfig(file(MAIN).replace('<configuration', `$& xmlns:xdt="${XDT}"`)).notices).toEqual([]);
  });
});

test('client endpoints of one name are told apart by their full contract names', () => {
  const config = configOf(`<client>${at('Main', 'Old.IPow', 'old')}${at('Main', 'New.IPow', 'new')}</client>`);
  expect(() => config.createChannelFactory(Pow, 'Main')).toThrow('"contract". It has: "Old.IPow", "New.IPow".');
  expect(config.clientEndpoint('Main', { contract: 'New.IPow' })).toMatchObject({ address: 'http://localhost:1/new' });
  expect(config.clientEndpoint('Old.IPow').address).toBe('http://localhost:1/old');
  expect(config.createChannelFactory(Pow, undefined, { contract: 'Old.IPow' }).address).toBe('http://localhost:1/old');
  expect(() => config.clientEndpoint('Main', { contract: 'IPow' })).toThrow('with the contract IPow');
});
