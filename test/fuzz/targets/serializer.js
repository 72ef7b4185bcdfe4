import { serializerSettings } from '../../../src/contract/known-types.js';
import { dataContract, enumContract, t, xml } from '../../../src/contract/public.js';
import { elementSerializer } from '../../../src/serialization/index.js';
import { createBinaryWriter, createTextReader, createTextWriter } from '../../../src/xml/index.js';

const namespace = 'u';
const node = t.nullable(t.lazy(() => Node));
const Node = dataContract({ name: 'N', namespace, isReference: true, extensionData: true, members: { n: node } });
const Sub = dataContract({ name: 'S', namespace, base: Node, members: { o: t.any } });
const Shape = xml.type({
  name: 'X',
  namespace,
  members: {
    q: xml.attribute(xml.list(t.qname)),
    more: xml.anyAttributes(),
    text: xml.text(t.string),
    c: xml.choices({ a: t.timeSpan, b: t.dateTimeOffset }),
    rest: xml.anyElements(),
  },
});
const members = {
  d: t.dictionary(t.guid, t.array(t.any)),
  f: enumContract({ name: 'F', flags: true, members: ['A', 'B'] }),
  l: t.array(node),
  s: t.dataSet,
  x: Shape,
};
const optional = Object.fromEntries(Object.entries(members).map(([key, type]) => [key, t.optional(type)]));
const type = dataContract({ name: 'R', namespace, members: optional, knownTypes: [Sub] });
const serializer = elementSerializer({ name: 'r', namespace, type }, serializerSettings([type]));

function write(value, writer = createTextWriter()) {
  serializer.write(writer, value);
  return writer.finish();
}

const cycle = { $type: 'S', o: new Date(0) };
cycle.n = cycle;
const columns = ['int', 'guid', 'dateTimeOffset', 'char'].map((each) => ({ name: each, type: each }));
const rows = [
  { int: 1, char: 'a', $state: 'modified', $error: 'e' },
  { int: 2, $state: 'deleted' },
];
const Z = 'xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/"';

export default {
  seeds: [
    write({ d: new Map([['00112233-4455-6677-8899-aabbccddeeff', [1n, 's', null, cycle]]]), f: ['A', 'B'] }),
    write({ l: [cycle, { n: cycle }, null] }),
    write({ s: { name: 'S', tables: [{ name: 'T', columns, rows, primaryKey: ['int'] }] } }),
    write({
      x: {
        q: [{ name: 'a', namespace }],
        text: 't',
        c: [{ a: 1.5 }, { b: { dateTime: new Date(0), offsetMinutes: 1 } }],
      },
    }),
    `<r xmlns="u" ${Z}><l><N z:Id="1"><k z:Id="2"><n z:Id="3"/><m z:Ref="1"/></k><n z:Ref="3"/></N><N z:Ref="2"/></l></r>`,
  ],
  tokens: [
    ' z:Id="1"',
    ' z:Ref="2"',
    ' z:Ref="i1"',
    ' i:nil="true"',
    ' i:type="S"',
    '<n/>',
    '<o/>',
    '<k z:Ref="4"/>',
    '-',
    '9',
  ],
  // What was read is sent on, since a host often does that.
  run: (bytes) => write(serializer.read(createTextReader(bytes, { maxMessageBytes: 65536 })), createBinaryWriter()),
};
