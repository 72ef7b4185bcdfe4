// Shows that the time and memory of a call grow linearly with its size: npm run build && node bench/scaling.mjs [CASE...]
// Each figure is from a process of its own, which is both client and host of an echo over the memory binding.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { ChannelFactory, RequestChannel, ServiceHost } from '../dist/index.js';
import { dataContract, enumContract, operation, param, serviceContract, t } from '../dist/index.js';
import { memoryBinding } from '../dist/memory.js';
import { makeOrders, STATUSES } from './lib/data.mjs';

const MEGABYTES = [0.1, 1, 10];
/** Growth that is quadratic would make the cost per megabyte ten times as high at each step. */
const MAX_GROWTH = 2;
const DECLARATIONS = 500;

const namespace = 'urn:scaling';
const contract = (name, members, options) => dataContract({ name, namespace, members, ...options });
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const Order = contract('Order', {
  id: t.int,
  customer: t.string,
  placed: t.dateTime,
  total: t.double,
  paid: t.boolean,
  status: enumContract({ name: 'Status', members: STATUSES }),
  lines: t.array(contract('Line', { sku: t.string, quantity: t.int, price: t.double })),
});
const Shared = contract('Shared', { name: t.string, other: t.nullable(t.lazy(() => Shared)) }, { isReference: true });
const Base = contract('Item', { n: t.int }, { extensionData: true, knownTypes: () => [Derived] });
const Derived = contract('Derived', {}, { base: Base });

function sharedItems(count) {
  const items = [];
  for (let index = 0; index < count; index++) items.push({ name: `item ${index}`, other: items[index >> 1] ?? null });
  return items;
}

/** As XML, since our own writer would not make these: prefixes of all ages in use, in names and in values. */
function withDeclarations(count) {
  const declarations = times(DECLARATIONS, (n) => `xmlns:p${n}="${namespace}" xmlns:u${n}="urn:unknown:${n}"`);
  const items = times(count, (index) => {
    const [p, u] = [`p${index % DECLARATIONS}`, `u${index % DECLARATIONS}`];
    return `<${p}:Item i:type="${p}:Derived"><${p}:n>${index}</${p}:n><${u}:extra>${u}:name</${u}:extra></${p}:Item>`;
  });
  const instance = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';
  return `<echo xmlns="${namespace}" ${instance} ${declarations.join(' ')}><value>${items.join('')}</value></echo>`;
}

function table(count) {
  const columns = [
    { name: 'Id', type: 'int' },
    { name: 'Name', type: 'string' },
  ];
  return { name: 'Items', columns, rows: times(count, (Id) => ({ Id, Name: `row ${Id}` })) };
}

/** `bytes` is the size of one item as text. Binary XML carries the same items in fewer bytes. */
const CASES = {
  orders: { type: t.array(Order), bytes: 500, make: makeOrders },
  dictionary: {
    type: t.dictionary(t.string, t.int),
    bytes: 100,
    make: (count) => new Map(times(count, (index) => [`key ${index}`, index])),
  },
  references: { type: t.array(Shared), bytes: 85, make: sharedItems },
  dataTable: { type: t.dataTable, bytes: 100, make: table },
  declarations: { type: t.array(Base), bytes: 100, make: withDeclarations, isXml: true },
};

async function measure(name, encoding, megabytes) {
  const { type, bytes, make, isXml } = CASES[name];
  const echo = operation({ action: 'echo', params: [param('value', type)], returns: type });
  const Echo = serviceContract({ name: 'Echo', namespace, operations: { echo } });
  const binding = memoryBinding({ encoding, maxMessageBytes: 2 ** 26 });
  const sizeOf = (value) => (value.rows ?? value).length ?? value.size;
  let received;
  const host = new ServiceHost(Echo, { echo: (value) => ((received = sizeOf(value)), value) });
  const { address } = host.addEndpoint(binding, 'memory://scaling');
  await host.open();
  const channel = ChannelFactory.createChannel(isXml ? RequestChannel : Echo, binding, address);

  function caller(size) {
    const count = Math.round((size * 1e6) / bytes);
    const value = make(count);
    return async () => {
      await (isXml ? channel.request({ action: 'echo', body: value }) : channel.echo(value));
      if (received !== count) throw new Error(`${name}: the host got ${received} items of ${count}.`);
    };
  }

  const warmUp = caller(MEGABYTES[0]);
  for (let round = 0; round < 30; round++) await warmUp();
  const before = process.memoryUsage.rss();
  const call = caller(megabytes);
  const costs = [];
  let peak;
  for (let round = 0; round < (megabytes < 10 ? 11 : 3); round++) {
    const start = process.cpuUsage();
    await call();
    const { user, system } = process.cpuUsage(start);
    costs.push((user + system) / 1000);
    peak ??= process.resourceUsage().maxRSS * 1024;
  }
  await host.close();
  return { cpuMs: costs.sort((a, b) => a - b)[costs.length >> 1], memoryMb: Math.max(peak - before, 0) / 1e6 };
}

function report(names) {
  const columns = MEGABYTES.map((size) => `${size} MB`);
  console.log('Median CPU time of an echo per MB, and the growth of resident memory at its peak.\n');
  console.log(`| Case | Encoding | ${columns.join(' | ')} |\n| --- | --- |${' --- |'.repeat(columns.length)}`);
  for (const name of names) {
    for (const encoding of ['text', 'binary']) {
      const results = MEGABYTES.map((size) => {
        const args = [fileURLToPath(import.meta.url), '--measure', name, encoding, String(size)];
        const { cpuMs, memoryMb } = JSON.parse(execFileSync(process.execPath, args));
        return { perMb: cpuMs / size, memoryMb };
      });
      const cells = results.map(({ perMb, memoryMb }) => `${perMb.toFixed(0)} ms, ${memoryMb.toFixed(0)} MB`);
      console.log(`| ${name} | ${encoding} | ${cells.join(' | ')} |`);
      if (results.at(-1).perMb <= results.at(-2).perMb * MAX_GROWTH) continue;
      console.error(`${name} as ${encoding} costs more than ${MAX_GROWTH} times as much per MB at the largest size.`);
      process.exitCode = 1;
    }
  }
}

const args = process.argv.slice(2);
const unknown = args.find((name) => !Object.hasOwn(CASES, name));
if (args[0] === '--measure') console.log(JSON.stringify(await measure(args[1], args[2], Number(args[3]))));
else if (unknown) throw new Error(`There is no case "${unknown}". The cases are: ${Object.keys(CASES).join(', ')}.`);
else report(args.length > 0 ? args : Object.keys(CASES));
