import { dataContract, operation, param, serviceContract, t, xml } from 'channel-factory';
import { dataSet } from './sampler.js';

const echoOf = (type, { style, ...options } = {}) =>
  serviceContract({
    name: 'IEcho',
    operations: { echo: operation({ params: [param('value', type)], returns: type, style }) },
    ...options,
  });

const overload = (name, type) => operation({ name, params: [param('value', type)], returns: type });
const Overloaded = serviceContract({
  name: 'IEcho',
  operations: { echo: [overload('text', t.string), overload('number', t.int)] },
});

const Part = xml.type({ name: 'Part', members: { id: xml.attribute(t.int), sizes: xml.list(t.int) } });
const Unnumbered = dataContract({ name: 'Unnumbered', members: { text: t.string } });

/** Contracts with one operation, `echo`, each with a value for it. */
export const echoes = {
  text: { contract: echoOf(t.string), value: 'Grüße' },
  bytes: { contract: echoOf(t.bytes), value: Uint8Array.from({ length: 1000 }, (_, index) => index) },
  dataSet: { contract: echoOf(t.dataSet), value: dataSet },
  knownDataSet: { contract: echoOf(t.any, { knownTypes: [t.dataSet] }), value: dataSet },
  schemaType: { contract: echoOf(Part), value: { id: 7, sizes: [1, 2] } },
  encoded: { contract: echoOf(t.array(t.int), { style: 'rpcEncoded' }), value: [1, 2] },
  overloaded: { contract: Overloaded, value: 7 },
  unnumbered: { contract: echoOf(Unnumbered), value: { text: 'a' } },
};
