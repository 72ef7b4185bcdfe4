// For each reader, messages whose values take many times their size. They are made by hand: no sender could hold them.
import { customBinding, dataContract, member, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding, httpTransport } from 'channel-factory/http';
import { protoBehavior } from 'channel-factory/protobuf';
import { webHttpBinding } from 'channel-factory/rest';

const namespace = 'urn:f';
const listOf = (type, name) => t.array(type, { name, namespace, itemName: 'a' });
const Row = dataContract({ name: 'Row', namespace, members: { a: member(listOf(t.boolean, 'Bits'), { order: 1 }) } });
const Empty = dataContract({ name: 'Empty', namespace, members: { a: member(t.optional(t.int), { order: 1 }) } });

/** By operation. */
export const shapes = {
  objects: listOf(Empty, 'Empties'),
  rows: listOf(Row, 'Rows'),
  map: t.dictionary(t.int, t.int),
};

export const Relay = serviceContract({
  name: 'Relay',
  operations: { pass: operation({ params: [param('text', t.string), param('hops', t.int)], returns: t.int }) },
});

function contractOf(convert = (contract) => contract) {
  const make = (operationOf) => {
    const operations = Object.entries(shapes).map(([name, type]) => [name, operationOf(type)]);
    return convert(serviceContract({ name: 'F', namespace, operations: Object.fromEntries(operations) }));
  };
  return {
    taking: make((type) => operation({ params: [param('v', type)], returns: t.string })),
    giving: make((type) => operation({ returns: type })),
  };
}

const latin1 = (text) => Buffer.from(text, 'latin1');
const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)]);
const field = (number, text) => String.fromCharCode(number * 8 + 2, ...varint(text.length)) + text;
const each = (count, itemAt) => Array.from({ length: count }, (_, at) => itemAt(at));
const element = (name, content, xmlns) =>
  `\x40${String.fromCharCode(name.length)}${name}\x08${String.fromCharCode(xmlns.length)}${xmlns}${content}\x01`;
const SOAP = 'http://schemas.xmlsoap.org/soap/envelope/';
const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';
const textHeader = (name, text) =>
  element(name, `\x98${String.fromCharCode(text.length)}${text}`, 'http://www.w3.org/2005/08/addressing');

/** The names of a body's wrapper and of its only part. */
const namesOf = (shape, side) => (side === 'host' ? [shape, 'v'] : [`${shape}Response`, `${shape}Result`]);
const textEnvelope = (wrapper, part, content) =>
  `<Envelope xmlns="${SOAP}"><Body><${wrapper} xmlns="${namespace}"><${part}>${content}</${part}></${wrapper}></Body></Envelope>`;

const protoItems = {
  objects: [2, (count) => field(1, '').repeat(count)],
  rows: [60_008, (count) => field(1, field(1, '\x01'.repeat(60_000))).repeat(count)],
  map: [8, (count) => each(count, (key) => field(1, String.fromCharCode(8, ...varint(key)))).join('')],
};

/** `items` has, for each shape, the most bytes that an item takes and the function that makes so many. */
export const readers = {
  text: {
    binding: basicHttpBinding(),
    contract: contractOf(),
    items: { objects: [4, (count) => '<a/>'.repeat(count)] },
    bodyOf: (content, ...place) => latin1(textEnvelope(...namesOf(...place), content)),
  },
  binary: {
    binding: customBinding({ transport: httpTransport(), encoding: 'binary' }),
    contract: contractOf(),
    items: { objects: [4, (count) => '\x40\x01a\x01'.repeat(count)] },
    bodyOf(content, ...place) {
      const [wrapper, part] = namesOf(...place);
      const header = element(
        'Header',
        textHeader('Action', `${namespace}/F/${wrapper}`) + textHeader('MessageID', 'urn:m'),
        SOAP_12,
      );
      const body = element('Body', element(wrapper, element(part, content, namespace), namespace), SOAP_12);
      return latin1(element('Envelope', header + body, SOAP_12));
    },
  },
  json: {
    binding: webHttpBinding(),
    contract: contractOf(),
    items: {
      objects: [3, (count) => ',{}'.repeat(count)],
      rows: [10, (count) => ',{"a":[1]}'.repeat(count)],
      map: [26, (count) => each(count, (key) => `,{"Key":${key},"Value":0}`).join('')],
    },
    bodyOf: (content) => latin1(`[${content.slice(1)}]`),
  },
  protobuf: {
    binding: basicHttpBinding({ encoding: 'protobuf' }),
    contract: contractOf(),
    items: protoItems,
    bodyOf: (content, shape, side) =>
      latin1(field(1, `${namespace}/F/${shape}${side === 'host' ? '' : 'Response'}`) + field(12, content)),
  },
  protoBehavior: {
    binding: basicHttpBinding(),
    contract: contractOf(protoBehavior),
    items: { objects: [3, protoItems.objects[1]] },
    bodyOf: (content, ...place) =>
      latin1(textEnvelope(namesOf(...place)[0], 'proto', latin1(content).toString('base64'))),
  },
};
