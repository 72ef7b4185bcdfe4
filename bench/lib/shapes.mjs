// The shapes of message that scaling.mjs grows.
import { dataContract, enumContract, t } from '../../dist/index.js';
import { makeOrders, STATUSES } from './data.mjs';

const DECLARATIONS = 500;

export const namespace = 'urn:scaling';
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

/** `bytes` is the size of one item: its own for bytes and strings, and otherwise as text XML, which is the longest. */
export const CASES = {
  bytes: { type: t.bytes, bytes: 1, make: (count) => new Uint8Array(count).fill(7) },
  string: { type: t.string, bytes: 1, make: (count) => Buffer.alloc(count, 'some text ').toString() },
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
