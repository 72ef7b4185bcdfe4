// Peers that break their contract, from one end to the other.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { ChannelFactory, dataContract, enumContract, header, member, messageContract } from 'channel-factory';
import { operation, param, serviceContract, t, xml } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { serve, takes } from '../support/hosting.js';
import { failureOf, styles } from '../support/styles.js';

/** It answers with what its address says, from another thread, so that blocking calls can be made too. */
const PEER = `
  const server = require('node:http').createServer((request, response) => {
    const query = new URL(request.url, 'http://peer').searchParams;
    response.setHeader('content-type', query.get('type'));
    request.resume().on('end', () => response.end(Buffer.from(query.get('body'), 'hex')));
  });
  server.listen(0, '127.0.0.1', () => require('node:worker_threads').parentPort.postMessage(server.address().port));`;

let peer, port;
beforeAll(async () => {
  peer = new Worker(PEER, { eval: true, execArgv: [] });
  [port] = await once(peer, 'message');
});
afterAll(() => peer.terminate());

const namespace = 'urn:t';
const XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';
const envelope = (body, headers = '') =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" ${XSI}><s:Header>${headers}</s:Header><s:Body>${body}</s:Body></s:Envelope>`;
const contractOf = (Op) => serviceContract({ name: 'I', namespace, operations: { Op } });
const holding = (type) => xml.type({ name: 'Holder', namespace, members: { id: t.int, v: type } });

function connect(
  contract,
  message,
  { charset = 'utf-8', bytes = 'utf8', style = 'promise', binding, ...options } = {},
) {
  const query = new URLSearchParams({
    type: `text/xml; charset=${charset}`,
    body: Buffer.from(message, bytes).toString('hex'),
  });
  const warnings = [];
  const factory = new ChannelFactory(contract, basicHttpBinding(binding), `http://127.0.0.1:${port}/?${query}`, {
    onWarning: ({ message }) => warnings.push(message),
    ...options,
  });
  onTestFinished(() => factory.abort());
  const channel = styles[style].create(factory);
  return { call: (...args) => styles[style].call(channel.Op, ...args), warnings };
}

/** A client whose result of `type` comes with this content. */
const receiving = (type, content, options) =>
  connect(
    contractOf(takes({}, type)),
    envelope(`<OpResponse xmlns="urn:t"><OpResult>${content}</OpResult></OpResponse>`),
    options,
  );

const State = enumContract({ name: 'State', namespace, members: ['Approved', 'Refused'] });
const Rights = enumContract({ name: 'Rights', namespace, members: ['Read', 'Write'], flags: true });
const Pet = dataContract({ name: 'Pet', namespace, members: { age: t.int } });
const Dog = dataContract({ name: 'Dog', namespace, base: Pet, members: { bark: t.int } });
const Shape = dataContract({ name: 'Shape', namespace, isAbstract: true, members: {} });
const Tag = xml.type({ name: 'Tag', namespace, members: { n: xml.attribute(t.int) } });
const Ints = t.array(t.int, { name: 'Ints', namespace, itemName: 'n' });
const NOON = new Date('2024-02-29T12:00:00Z');

const SLIPS = [
  ['an empty number', t.int, '<v/>', null, 'v'],
  ['an empty optional number', t.optional(t.decimal), '<v> </v>', undefined, 'v'],
  ['an empty date', t.dateTime, '<v></v>', null, 'v'],
  ['an empty item', Ints, '<v><n>1</n><n/><n/></v>', [1, null, null], 'v/n'],
  ['an empty attribute', Tag, '<v n=""/>', { n: null }, 'v/@n'],
  ['an empty data member', Pet, '<v><age/></v>', { age: null }, 'v/age'],
  ['True', t.boolean, '<v>True</v>', true, 'v'],
  ['True for nil', t.nullable(t.int), '<v i:nil="True"/>', null, 'v/@nil'],
  ['a date with a space', t.dateTime, '<v>2024-02-29 13:00:00 +01:00</v>', NOON, 'v'],
  ['a date of zeros', t.dateTime, '<v>0000-00-00T00:00:00</v>', null, 'v'],
  ['an unknown enum value', State, '<v>Pending</v>', 'Pending', 'v'],
  ['an unknown flag', Rights, '<v>Own Write</v>', ['Write', 'Own'], 'v'],
  ['an unknown subtype', Pet, '<v i:type="Cat"><age>3</age><purr>1</purr></v>', { age: 3 }, 'v'],
  ['an unknown subtype of an abstract type', Shape, '<v i:type="Disc"><r>1</r></v>', null, 'v'],
  [
    'a subtype in another namespace',
    t.oneOf(Pet, Dog),
    '<v xmlns:o="urn:o" i:type="o:Dog"><age>3</age><bark>1</bark></v>',
    { $type: 'Dog', age: 3, bark: 1 },
    'v',
  ],
  ['an element in no namespace', t.int, '<v xmlns="">5</v>', 5, 'v'],
  ['a data member in no namespace', Pet, '<v><age xmlns="">3</age></v>', { age: 3 }, 'v/age'],
  ['items in no namespace', Ints, '<v><n xmlns="">1</n><n xmlns="">2</n></v>', [1, 2], 'v/n'],
  ['an element in another letter case', t.int, '<V>5</V>', 5, 'V'],
  ['a missing date', t.dateTime, '', null, 'v'],
  ['a missing enum', State, '', null, 'v'],
  ['a missing attribute', Tag, '<v/>', { n: null }, 'v/@n'],
  ['a nil that is not allowed', t.string, '<v i:nil="true"/>', null, 'v'],
  ['an undeclared prefix', t.int, '<ns1:v>5</ns1:v>', 5, 'v'],
  ['an undeclared xsi', t.nullable(t.int), '<v xsi:nil="true"/>', null, 'v'],
  ['a control character', t.string, '<v>a\x0b&amp;\x00b</v>', 'a&b', 'v'],
  ['a bare ampersand', t.string, '<v>A & B &amp; C&nbsp;&</v>', 'A & B & C&nbsp;&', 'v'],
  ['Latin-1 that is said to be UTF-8', t.string, '<v>café</v>', 'café', 'v', { bytes: 'latin1' }],
];

describe.each(SLIPS)('%s', (_, type, content, value, path, options) => {
  const members = `<id>1</id>${content}`;
  const repaired = value === undefined ? { id: 1 } : { id: 1, v: value };

  test('is refused with the name of the option, with which it is repaired and reported once', async () => {
    const error = await failureOf(receiving(holding(type), members, options).call());
    expect(error.message).toContain('lenient: true');
    const { call, warnings } = receiving(holding(type), members, { ...options, lenient: true });
    expect([await call(), await call()]).toStrictEqual([repaired, repaired]);
    expect(warnings).toStrictEqual([expect.stringContaining(`at OpResponse/OpResult/${path}: `)]);
  });

  test('is the same for a host', async () => {
    const received = [];
    const service = { Op: (it) => void received.push(it) };
    const body = Buffer.from(envelope(`<Op xmlns="urn:t"><it>${members}</it></Op>`), options?.bytes);
    async function post(lenient) {
      const host = await serve(contractOf(takes({ it: holding(type) })), service, { transport: 'http', lenient });
      const headers = { 'content-type': 'text/xml; charset=utf-8', soapaction: '"urn:t/I/Op"' };
      return { ...host, text: await (await fetch(host.address, { method: 'POST', headers, body })).text() };
    }
    expect((await post(false)).text).toContain('lenient: true');
    const { warnings } = await post(true);
    expect(received).toStrictEqual([repaired]);
    expect(warnings.map(({ message }) => message)).toStrictEqual([expect.stringContaining(`at Op/it/${path}: `)]);
  });
});

describe('lenient reading', () => {
  test.each([
    ['blocking', {}],
    ['callback', {}],
    ['promise', { encoding: 'mtom' }],
    ['promise', { transferMode: 'streamed' }],
  ])('works for %s calls with %j', async (style, binding) => {
    const { call, warnings } = receiving(holding(t.string), '<id/><x:v>\x01é</x:v>', {
      style,
      binding,
      lenient: true,
      bytes: 'latin1',
    });
    expect(await call()).toStrictEqual({ id: null, v: 'é' });
    expect(warnings).toHaveLength(4);
  });

  test.each([
    ['UTF-8 that is said to be Latin-1', { charset: 'iso-8859-1' }, '', 'é€'],
    ['a charset that does not exist', { charset: 'utf8mb4' }, '', 'é€'],
    ['the charset of the declaration', { bytes: 'latin1' }, '<?xml version="1.0" encoding="windows-1251"?>', 'й', 'é'],
  ])('finds %s', async (_, options, declaration, value, text = value) => {
    const reply = declaration + envelope(`<OpResponse xmlns="urn:t"><OpResult>${text}</OpResult></OpResponse>`);
    const { call, warnings } = connect(contractOf(takes({}, t.string)), reply, { ...options, lenient: true });
    expect(await call()).toBe(value);
    expect(warnings).toStrictEqual([expect.stringContaining('its charset is said to be')]);
  });

  test.each(['s', 'env', 'SOAP-ENV'])('knows an envelope whose prefix %s is not declared', async (prefix) => {
    const body = '<OpResponse xmlns="urn:t"><OpResult>5</OpResult></OpResponse>';
    const reply = `<${prefix}:Envelope><${prefix}:Body>${body}</${prefix}:Body></${prefix}:Envelope>`;
    expect(await connect(contractOf(takes({}, t.int)), reply, { lenient: true }).call()).toBe(5);
  });

  test('repairs headers', async () => {
    const Reply = messageContract({
      name: 'Reply',
      isWrapped: false,
      headers: { at: header(t.dateTime), ok: header(t.boolean) },
    });
    const contract = contractOf(takes({}, Reply));
    const { call, warnings } = connect(contract, envelope('', '<ok xmlns="urn:o">FALSE</ok>'), { lenient: true });
    expect(await call()).toStrictEqual({ at: null, ok: false });
    expect(warnings).toHaveLength(3);
  });

  test.each([
    ['a word for a number', t.int, '<v>many</v>'],
    ['True for a number', t.int, '<v>True</v>'],
    ['an object one level too deep', Pet, '<v><pet><age>3</age></pet></v>'],
    ['an href', t.bytes, '<v href="cid:file"/>'],
    ['an href in place of an object', Pet, '<v href="#id1"/>'],
  ])('is not named for %s, which it refuses too', async (_, type, content) => {
    for (const lenient of [false, true]) {
      const error = await failureOf(receiving(holding(type), `<id>1</id>${content}`, { lenient }).call());
      expect(error.code).toBe('DESERIALIZATION_FAILED');
      expect(error.message).not.toContain('lenient');
    }
  });

  test('reads a newer peer that may leave out all that we know', async () => {
    const Sparse = dataContract({
      name: 'Sparse',
      namespace,
      members: { n: member(t.int, { emitDefaultValue: false }) },
    });
    expect((await failureOf(receiving(Sparse, '<newer>1</newer>').call())).message).toContain('lenient: true');
    const { call, warnings } = receiving(Sparse, '<newer>1</newer>', { lenient: true });
    expect([await call(), warnings.length]).toStrictEqual([{ n: 0 }, 1]);
  });
});

describe('a required element that is absent', () => {
  test.each([
    [t.int, 0],
    [t.long, 0n],
    [t.decimal, '0'],
    [t.boolean, false],
    [t.nullable(t.dateTime), null],
  ])('is 0, false or null, with one report: case %#', async (type, v) => {
    const { call, warnings } = receiving(holding(type), '<id>1</id>');
    expect([await call(), await call()]).toStrictEqual([
      { id: 1, v },
      { id: 1, v },
    ]);
    expect(warnings).toStrictEqual([expect.stringContaining('at OpResponse/OpResult/v: it is required, but absent')]);
  });

  test.each([t.guid, t.char, t.dateOnly, t.dateTimeOffset, Rights])(
    'is refused where a value would be made up: $name',
    async (type) => {
      expect((await failureOf(receiving(holding(type), '<id>1</id>').call())).message).toContain(
        'result.v: it is required',
      );
    },
  );

  test("unlike a data member, which has .NET's default with no report", async () => {
    const Old = dataContract({ name: 'Old', namespace, members: { a: t.int, b: State } });
    const { call, warnings } = receiving(Old, '<a>1</a>');
    expect([await call(), warnings]).toStrictEqual([{ a: 1, b: 'Approved' }, []]);
  });
});

describe('what .NET reads is read with no report', () => {
  const reply = (style, type, body) => connect(contractOf(takes({}, type, { style })), envelope(body));
  const Sparse = dataContract({
    name: 'Sparse',
    namespace,
    members: { a: t.optional(t.int), b: t.optional(t.string) },
  });

  test.each([
    [
      'nil for an optional element',
      () => receiving(holding(t.optional(t.string)), '<id>1</id><v i:nil="true"/>'),
      { id: 1 },
    ],
    ['nil for an optional member', () => receiving(Sparse, '<a i:nil="true"/><b i:nil="1"/>'), {}],
    ['the same out of order', () => receiving(Sparse, '<b i:nil="1"/><a>1</a>'), { a: 1 }],
    ["a newer peer's member", () => receiving(Pet, '<age>1</age><name>Rex</name>'), { age: 1 }],
    ['any rpc wrapper and result', () => reply('rpc', t.int, '<Out xmlns="urn:o"><return>5</return></Out>'), 5],
    ['the same when encoded', () => reply('rpcEncoded', t.int, '<Out><s-gensym3 href="#a"/></Out><x id="a">5</x>'), 5],
    [
      'an rpc result behind another element',
      () => reply('rpc', t.int, '<Out><code>1</code><OpResult>5</OpResult></Out>'),
      5,
    ],
    ['an rpc result in a namespace', () => reply('rpc', t.int, '<Out xmlns="urn:o"><OpResult>5</OpResult></Out>'), 5],
    ['an empty body for no result', () => reply('wrapped', undefined, ''), undefined],
    ['an empty body for an optional one', () => reply('rpcEncoded', t.optional(t.int), ' '), undefined],
  ])('%s', async (_, client, value) => {
    const { call, warnings } = client();
    expect([await call(), warnings]).toStrictEqual([value, []]);
  });

  test('unless an rpc result is a guess among several elements', async () => {
    const { call, warnings } = reply('rpc', t.int, '<Error><code>5001</code><reason>No.</reason></Error>');
    expect([await call(), warnings]).toStrictEqual([5001, [expect.stringContaining('the unknown element reason')]]);
  });
});

describe('reports', () => {
  test('never quote a value or a key', async () => {
    const Secrets = t.dictionary(t.string, State, {
      name: 'S',
      namespace,
      itemName: 'e',
      keyName: 'k',
      valueName: 'v',
    });
    const { call, warnings } = receiving(Secrets, '<e><k>hunter-key</k><v>hunter-value</v></e>', { lenient: true });
    await call();
    expect(warnings).toStrictEqual([expect.not.stringContaining('hunter')]);
  });

  test('of one kind are bounded, and do not crowd out the others', async () => {
    const strangers = Array.from({ length: 300 }, (_, at) => `<p:e${at}/>`).join('');
    const { call, warnings } = receiving(holding(t.boolean), `<id>1</id>${strangers}<v>True</v>`, { lenient: true });
    await call();
    expect(warnings.slice(255)).toStrictEqual([expect.stringContaining('No more'), expect.stringContaining('boolean')]);
  });

  test('do not fail a call when their listener throws', async () => {
    const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    const onWarning = () => Promise.reject(new Error('A slip in a listener.'));
    expect(await receiving(holding(t.int), '<id>1</id>', { onWarning }).call()).toStrictEqual({ id: 1, v: 0 });
    await vi.waitFor(() => expect(printed).toHaveBeenCalledOnce());
  });

  test('are process warnings unless someone listens', async () => {
    const warned = once(process, 'warning');
    await receiving(holding(t.int), '<id>1</id>', { onWarning: undefined }).call();
    expect((await warned)[0]).toMatchObject({
      code: 'DESERIALIZATION_FAILED',
      message: expect.stringContaining('/v: '),
    });
  });
});

describe.each([
  ['binary XML', { encoding: 'binary' }],
  ['protobuf', { encoding: 'protobuf' }],
])('a caller with an older contract, in %s', (name, bindingOptions) => {
  async function call(type, sentType, value, options) {
    const [hosted, older] = [type, sentType].map((types) => contractOf(takes(types)));
    const received = [];
    const host = await serve(hosted, { Op: (a, b) => void received.push(a, b) }, { bindingOptions, ...options });
    await host.factoryOf({}, older).createChannel().Op(value);
    return { received, warnings: host.warnings.map(({ message }) => message) };
  }

  test('has no date made up for it', async () => {
    const args = [{ a: t.int, b: t.dateTime }, { a: t.int }, 1];
    expect((await failureOf(call(...args))).message).toContain('Cannot read b: it is required, but absent');
    expect(await call(...args, { lenient: true })).toStrictEqual({
      received: [1, null],
      warnings: [expect.stringMatching(/at (Op\/)?b: /)],
    });
  });

  test("has .NET's default, with a report, for a date that is not required", async () => {
    const params = [param('a', t.int), param('b', t.dateTime, { isRequired: false })];
    const contract = contractOf(operation({ params, returns: t.int }));
    const host = await serve(contract, { Op: (_, b) => b.getUTCFullYear() }, { bindingOptions });
    const older = host.factoryOf({}, contractOf(takes({ a: t.int }, t.int))).createChannel();
    expect(await older.Op(1)).toBe(1);
    expect(host.warnings).toMatchObject([
      { message: expect.stringContaining("b: it is absent, and has .NET's default") },
    ]);
  });

  test('is refused or reported when nothing of an object is known', async () => {
    const typeWith = (key, order) =>
      dataContract({ name: 'A', namespace, members: { [key]: member(t.int, { order }) } });
    const calling = call({ a: typeWith('ours', 1) }, { a: typeWith('theirs', 2) }, { theirs: 5 });
    if (name === 'protobuf')
      expect((await calling).warnings).toStrictEqual([expect.stringContaining('only unknown fields')]);
    else expect((await failureOf(calling)).message).toContain('nothing that the contract knows');
  });
});
