import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderOf, windowsForms } from '../support/folders.js';
import { site } from '../wsdl-loading/support.js';
import { failure, fixture, hears, json, recording, run, serving } from './support.js';

const MODULE = fixture('service.js');
const SHOP = recording('wsdl/shop/singleWsdl.xml');
const CHAT = recording('wsdl/chat/singleWsdl.xml');

test('help lists the commands, and each has examples', async () => {
  const [all, one] = await Promise.all([run(['--help']), run(['help', 'call'])]);
  for (const name of ['import', 'describe', 'call', 'serve', 'decode']) expect(all.stdout).toContain(`\n  ${name} `);
  expect(one.stdout).toMatch(/--wsdl <source>.*CHANNEL_FACTORY_PASSWORD.*Examples:/s);
});

test('import writes one module for several sources, or nothing', async () => {
  const path = folderOf({ 'bad.wsdl': '<definitions>\n<a></b>' });
  const [good, bad] = await Promise.all([
    run(['import', SHOP, CHAT, '--out', path('new/services.ts')]),
    failure(['import', path('bad.wsdl'), '--out', path('bad.ts')]),
  ]);
  expect(good).toMatchObject({ code: 0, stdout: '', stderr: expect.stringContaining('2 contracts') });
  expect(readFileSync(path('new/services.ts'), 'utf8')).toMatch(/name: 'IShop'.*name: 'IChat'/s);
  expect(bad).toMatch(/^error: .*bad\.wsdl: .*line 2/);
  expect(() => readFileSync(path('bad.ts'))).toThrow('ENOENT');
});

test('describe prints text or JSON, from a file or a URL', async () => {
  const { origin } = await site({ '/chat?wsdl': readFileSync(CHAT) });
  const [text, { contracts, endpoints }] = await Promise.all([
    run(['describe', SHOP]),
    json(['describe', `${origin}/chat`, '--json']),
  ]);
  expect(text.stdout).toContain('AddInt(a: int, b: int): int');
  expect(contracts).toMatchObject([{ name: 'IChat', session: 'required' }]);
  for (const { name, action } of [...contracts[0].operations, ...contracts[0].callbacks]) {
    expect(action).toBe(`${contracts[0].namespace}/IChat/${name}`);
  }
  expect(contracts[0].callbacks).not.toEqual([]);
  expect(endpoints.map(({ binding }) => binding)).toEqual([
    "netTcpBinding({ security: 'none' })",
    'webSocketBinding()',
  ]);
});

describe('serve and call', () => {
  test('work on every transport, with a contract, with metadata and with neither', async () => {
    const at = ['http://localhost:0/pow', 'net.tcp://localhost:0/pow', 'ws://localhost:0/pow'];
    const { addresses } = await serving([MODULE, '--metadata', '--security', 'none', '--at', ...at], 3);
    const [http, tcp, ws] = addresses;
    const file = folderOf({ 'args.json': windowsForms['UTF-16']('{ "x": 2, "y": 3 }') })('args.json');
    const body = '<POW xmlns="http://my"><x>2</x><y>3</y></POW>';
    const [manual, ...results] = await Promise.all([
      run(['call', tcp, '--action', 'powaction', '--body', body]),
      json(['call', http, 'POW', `@${file}`]),
      json(['call', tcp, 'pow', '-'], { input: '{"y": 3, "x": 2}' }),
      json(['call', ws, 'pow', '[2, 3]', '--contract', MODULE]),
    ]);
    expect(results).toEqual([8, 8, 8]);
    expect(manual.stdout).toBe('<POWResponse xmlns="http://my">\n  <POWResult>8</POWResult>\n</POWResponse>\n');
  });

  test('carry streams from and to files, and report a fault with its detail', async () => {
    const path = folderOf({ 'in.bin': Buffer.alloc(100_000, 7) });
    const [address] = (await serving([MODULE, '--at', 'http://localhost:0/pow'], 1)).addresses;
    const call = (...args) => ['call', address, ...args, '--contract', MODULE];
    const [fault] = await Promise.all([
      failure(call('refuse')),
      json(
        call(
          'copy',
          JSON.stringify({ data: { $file: path('in.bin') } }),
          '--out',
          path('out.bin'),
          '--transfer-mode',
          'streamed',
        ),
      ),
    ]);
    expect(fault).toBe(
      'error: The service answered with a fault (Sender): No.\\u001b[2J\n  Problem {\n    "code": 7\n  }\n',
    );
    expect(readFileSync(path('out.bin')).equals(Buffer.alloc(100_000, 7))).toBe(true);
  });

  test('Ctrl-C lets a running call finish', async () => {
    const { child, ended, addresses } = await serving([MODULE, '--at', 'http://localhost:0/pow'], 1);
    const result = json(['call', addresses[0], 'wait', '--contract', MODULE]);
    await hears(child, /waiting/);
    child.kill('SIGINT');
    await hears(child, /Closing/);
    child.kill('SIGUSR2');
    expect([await result, (await ended).code]).toEqual(['done', 0]);
  });

  test('workers share a port and a health check, and all end on SIGTERM', async () => {
    const farm = ['--workers', '2', '--health', 'http://localhost:0/health', '--drain-delay', '0'];
    const { child, ended, addresses } = await serving([MODULE, ...farm, '--at', 'net.tcp://localhost:0/pow'], 2);
    expect(await json(['call', addresses[0], 'pow', '[2, 3]', '--contract', MODULE])).toBe(8);
    expect((await fetch(addresses[1])).status).toBe(200);
    child.kill('SIGTERM');
    const { code, stdout } = await ended;
    expect([code, stdout.match(/Listening/g).length]).toEqual([0, 1]);
  });

  test('take their endpoints from a config file', async () => {
    const config = folderOf({
      'app.json': JSON.stringify({
        protocolMapping: [{ scheme: 'http', binding: 'netHttpBinding' }],
        client: [{ name: 'main', address: 'http://localhost/pow', binding: 'netHttpBinding' }],
      }),
    })('app.json');
    const [address] = (await serving([MODULE, '--config', config, '--at', 'http://localhost:0/pow'], 1)).addresses;
    const call = ['call', address, 'pow', '[2, 3]', '--contract', MODULE];
    const [result, mismatch] = await Promise.all([json([...call, '--config', config]), failure(call)]);
    expect(result).toBe(8);
    expect(mismatch).toContain('Give --binding wsHttp --encoding binary');
  });

  test("a mock answers with samples, on the binding of the WSDL's endpoint with that path", async () => {
    const [address] = (await serving(['--mock', SHOP, '--at', 'http://localhost:0/ShopService/binary-http'], 1))
      .addresses;
    const call = ['call', address, 'AddInt', '{"a": 1, "b": 2}', '--wsdl', SHOP];
    const [result, mismatch] = await Promise.all([json(call), failure([...call, '--binding', 'basicHttp'])]);
    expect(result).toEqual(expect.any(Number));
    expect(mismatch).toContain('does not take text/xml');
  });
});

test.each([
  [['call', 'localhost/pow', 'pow'], 'is not an address'],
  [['call', 'http://localhost:1/pow', 'pow', '{x: 2}'], 'JSON:1: Not valid JSON'],
  [['serve', MODULE], 'Say where to listen'],
])('%j says what to do', async (args, advice) => {
  expect(await failure(args)).toContain(advice);
});
