// Between them, these contracts have every kind of descriptor and every style of message.
import { dataContract, enumContract, operation, param, serviceContract, t, xml } from 'channel-factory';
import { types } from '../interop/serializer/contracts.js';
import { depot, Invoice } from '../interop/serializer/shapes.js';
import { takes } from '../support/hosting.js';

const echoes = (name, values, namespace = 'urn:kinds') =>
  serviceContract({
    name,
    namespace,
    operations: Object.fromEntries(values.map((type, at) => [`Echo${at}`, takes({ value: type }, type)])),
  });

const namespace = 'urn:parts';
const Amount = xml.type({
  name: 'Amount',
  namespace,
  members: { Value: xml.text(t.decimal) },
  knownTypes: () => [Price],
});
const Price = xml.type({ name: 'Price', namespace, base: Amount, members: { Currency: xml.attribute(t.string) } });
const Wide = xml.type({
  name: 'Wide',
  namespace,
  members: { A: t.int, B: t.optional(t.int), C: xml.attribute(t.optional(t.int)) },
});
const Narrow = xml.type({ name: 'Narrow', namespace, base: Wide, isRestriction: true, members: { A: t.int } });
const Remark = xml.type({
  name: 'Remark',
  namespace,
  members: {
    Language: xml.attribute(t.string, { name: 'lang', namespace: 'http://www.w3.org/XML/1998/namespace' }),
    Bold: xml.elements(t.string),
    Text: xml.text(t.string),
  },
});
const Readings = xml.type({ name: 'Readings', namespace, members: { Values: xml.text(xml.list(t.int)) } });
const Huge = enumContract({ name: 'Huge', namespace, members: { Small: 1, Large: 2n ** 40n } });
const Global = dataContract({ name: 'Global', namespace: '', members: { Raw: t.xml, Name: t.qname } });

export const kinds = {
  dataContracts: echoes('IData', [
    types.Primitives,
    types.Sparse,
    types.Ordered,
    types.Tree,
    types.Person,
    types.Figure,
  ]),
  generics: echoes('IGenerics', [types['Page`1[Nullable`1[Int32]]'], types['Both`2[Status,Guid]'], types.Report]),
  oddities: echoes('IOdd', [Huge, Global, t.any]),
  noNamespace: echoes('INowhere', [Global], ''),
  xmlShapes: echoes('IShapes', [Invoice, Amount, Narrow, Remark, Readings, t.optional(xml.integer)]),
  rpc: depot('rpc'),
  rpcEncoded: depot('rpcEncoded'),
  messages: serviceContract({
    name: 'IMessages',
    session: 'notAllowed',
    operations: {
      Untyped: takes({ message: t.message }, t.message),
      Bare: operation({ style: 'bare', params: [param('Number', t.int)], returns: t.string, faults: [t.string] }),
    },
  }),
};
