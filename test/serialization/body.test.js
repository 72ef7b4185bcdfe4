import { dataContract, messageContract, operation, param, serviceContract, t, xml } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { bodySerializer } from '../../src/serialization/index.js';
import { createTextReader } from '../../src/xml/index.js';
import { failure } from './support.js';

function readBody(options, content, onRenamed) {
  const { description } = serviceContract({ name: 'S', namespace: 'urn:s', operations: { Op: operation(options) } });
  const reader = createTextReader(`<Body xmlns:i="http://www.w3.org/2001/XMLSchema-instance">${content}</Body>`);
  reader.readStartElement();
  const values = bodySerializer(description.operations[0].request).read(reader, { onRenamed });
  expect([reader.moveToContent(), reader.depth]).toStrictEqual(['endElement', 1]);
  return values;
}

const NOTHING_KNOWN = /nothing that the contract knows/;

describe('parameters', () => {
  const params = [param('x', t.int), param('y', t.int)];

  function receive(content, options = { params }) {
    let renamed;
    const values = readBody(options, `<Op xmlns="urn:s">${content}</Op>`, (...names) => (renamed = names));
    return { values, renamed };
  }

  test.each([
    ['in another order', '<y>2</y><x>1</x>', [1, 2]],
    ['with one absent', '<y>2</y>', [0, 2]],
    ['with a new one first', '<note><p>hi</p><p/></note><x>1</x><y>2</y>', [1, 2]],
    ['with a new one between', '<x>1</x><note>hi</note><y>2</y>', [1, 2]],
    ['with a new one last', '<x>1</x><y>2</y><z>3</z>', [1, 2]],
    ['when a name is at the wrong position', '<y>2</y><z>3</z>', [0, 2]],
    ['when a name is at the wrong position, later', '<a>3</a><x>1</x>', [1, 0]],
  ])('go by name %s', (_, content, values) => {
    expect(receive(content)).toStrictEqual({ values, renamed: undefined });
  });

  test.each([
    ['when the count differs', '<a>1</a><b>2</b><c>3</c>'],
    ['when letter case hides a swap', '<Y>2</Y><X>1</X>'],
    ['in another namespace too', '<a xmlns="">1</a><b xmlns="">2</b>'],
  ])('that are all unknown are refused %s', (_, content) => {
    expect(() => receive(content)).toThrow(NOTHING_KNOWN);
  });

  test.each([
    ['<a>1</a><b>2</b>', ['a', 'b']],
    ['<x>1</x><Y>2</Y>', ['x', 'Y']],
    ['<a>1</a><y>2</y>', ['a', 'y']],
  ])('go by position in %s, which is reported', (content, sent) => {
    expect(receive(content)).toStrictEqual({ values: [1, 2], renamed: [sent, ['x', 'y']] });
  });

  test('go by name alone unless someone listens', () => {
    expect(() => readBody({ params }, '<Op xmlns="urn:s"><a>1</a><b>2</b></Op>')).toThrow(NOTHING_KNOWN);
  });

  test('of a message contract go by name alone', () => {
    const options = { params: [param('request', messageContract({ name: 'Op', body: { age: t.int } }))] };
    expect(() => receive('<zip>5</zip>', options)).toThrow(NOTHING_KNOWN);
    expect(() => receive('<Age>5</Age>', options)).toThrow(/age: .*Letter case/);
  });

  test('that are renamed must still fit', () => {
    expect(() => receive('<a>1</a><b>two</b>')).toThrow(failure('DESERIALIZATION_FAILED', /^Cannot read y: /));
  });

  test('survive a stranger that fails half-way as a guess', () => {
    const Point = dataContract({ name: 'Point', namespace: 'urn:s', members: { a: t.int, b: t.string } });
    for (const stranger of ['<s><a>no</a><b/></s>', '<s><a>1</a></s>', '<s i:nil="true"/>', '<s>text</s>']) {
      const { values } = receive(`${stranger}<p><b>ok</b></p>`, { params: [param('p', Point)] });
      expect(values).toStrictEqual([{ a: 0, b: 'ok' }]);
    }
  });

  test('in another namespace are an error that names both', () => {
    expect(() => receive('<x xmlns="">1</x><y xmlns="">2</y>')).toThrow(/^Cannot read x: .*namespace "".*"urn:s"/);
  });

  test.each([
    ['<Other xmlns="urn:s"/>', /\{urn:s\}Op.*\{urn:s\}Other/],
    ['<Op xmlns="urn:t"/>', /"urn:t".*"urn:s"/],
    ['', /\{urn:s\}Op/],
  ])('need their wrapper, not %j', (content, message) => {
    expect(() => readBody({ params }, content)).toThrow(failure('DESERIALIZATION_FAILED', message));
  });
});

describe('rpc/encoded', () => {
  const Node = xml.type({
    name: 'Node',
    unqualified: true,
    members: { n: t.int, next: t.nullable(t.lazy(() => Node)) },
  });
  const read = (type, content, siblings = '') =>
    readBody(
      { style: 'rpcEncoded', params: [param('p', type)] },
      `<q:Op xmlns:q="urn:s">${content}</q:Op>${siblings}`,
    )[0];

  test('follows references to siblings of the wrapper, through primitives, nil and cycles', () => {
    const node = '<multiRef id="a"><n href="#b"/><next href="#a"/></multiRef>';
    const [first, second] = read(
      t.array(t.nullable(Node)),
      '<p><any href="#a"/><name href="#c"/></p>',
      `${node}<multiRef id="b">7</multiRef><multiRef id="c" i:nil="true"/>`,
    );
    expect([first.n, first.next === first, second]).toStrictEqual([7, true, null]);
  });

  test('follows the references of SOAP 1.2, which may point ahead', () => {
    const encoding = 'xmlns:e="http://www.w3.org/2003/05/soap-encoding"';
    const [first, second] = read(t.array(Node), `<p ${encoding}><i e:ref="a"/><i e:id="a"><n>7</n></i></p>`);
    expect([first.n, first === second]).toStrictEqual([7, true]);
  });

  test.each([
    ['<p href="#gone"/>', '', /refers to "gone"/],
    ['<p href="#a"/>', '<m id="a" href="#a"/>', /too deeply/],
    ['<p xmlns:e="http://schemas.xmlsoap.org/soap/encoding/" e:arrayType="int[2,2]"/>', '', /several dimensions/],
  ])('refuses %s', (content, siblings, message) => {
    expect(() => read(t.array(t.int), content, siblings)).toThrow(failure('DESERIALIZATION_FAILED', message));
  });
});
