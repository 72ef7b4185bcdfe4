// protoc compiles the printed .proto, decodes our messages with it, and encodes messages that we read.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { enumContract, serviceContract, t } from 'channel-factory';
import { protoFile } from 'channel-factory/protobuf';
import { afterAll, expect, test } from 'vitest';
import { ORDER_PROTO, ORDER_VALUE, typesOf } from '../../proto/support.js';
import { Animal, Dog, echo, numbered, order, Shop } from '../../protobuf/contracts.js';
import { delimited, encoderOf, envelopeOf, messageOf, wireOf } from '../../protobuf/support.js';

const folder = mkdtempSync(join(tmpdir(), 'proto-'));
afterAll(() => rmSync(folder, { recursive: true }));

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const command = [pathOf('../../../dist/cli.js'), 'proto', pathOf('../../protobuf/contracts.js')];
const shopProto = () => execFileSync(process.execPath, command);

function protoc(proto, option, input) {
  writeFileSync(join(folder, 'a.proto'), proto);
  return execFileSync('protoc', [option, 'a.proto'], { cwd: folder, input });
}

const oneLine = (text) => String(text).replace(/\s+/g, ' ').trim();
const { request } = Shop.description.operations.find(({ key }) => key === 'echoOrder');
const ORDER = String.raw`action: "urn:protobuf/IShop/echoOrder" values { value {
  id: -1099511627776 placed { seconds: 1709212455 nanos: 123000000 } status: Status_Lost rights: 5
  lines { sku: "\303\251" quantity: -2 price: 0.5 } sizes: 1 sizes: 300
  grid { value: 1.5 } grid { empty_fields: 1 } grid { null_fields: 1 } stock { key: "tea" value: 3 }
  pet { name: "Rex" Dog { tricks: 3 } subtype_field: 10 } wait: -15000 total: "1.50"
  null_fields: 5 null_fields: 14 null_fields: 15 empty_fields: 8 } }`;
const value = { ...order, extra: null };

test('protoc decodes what we write', () => {
  const { body } = encoderOf(Shop, 'client').encode(messageOf(request, [value]));
  expect(oneLine(protoc(shopProto(), '--decode=IShop.EchoOrderRequestEnvelope', body))).toBe(oneLine(ORDER));
});

test('we read what protoc encodes', () => {
  const body = protoc(shopProto(), '--encode=IShop.EchoOrderRequestEnvelope', ORDER);
  expect(encoderOf(Shop, 'host').decode({ body }, body).readValues(request)).toEqual([value]);
});

test('the Envelope names every field that we write', () => {
  const messageId = { a: 0x61616161, b: 0x62626262, c: 0x63636363, d: 0x64646464 };
  const fault = { kind: 'xml', xml: '<a/>', isFault: false };
  const encoder = encoderOf(Shop, 'client', { inSession: true });
  const decode = (rest) =>
    oneLine(
      protoc(
        protoFile(Shop),
        '--decode=IShop.Envelope',
        encoder.encode({ action: 'a', to: 'b', headers: [], body: fault, ...rest }).body,
      ),
    );
  expect(decode({ messageId, relatesTo: 'r', replyTo: 'c' })).toMatch(
    /^action: "a" to: "b" message_id: "aaaabbbbccccdddd" relates_to_text: "r" reply_to: "c" soap: "<s:Envelope /,
  );
  expect(decode({ messageId: 'm', relatesTo: messageId })).toMatch(
    /^action_index: 0 to_index: 1 message_id_text: "m" relates_to: "aaaabbbbccccdddd" soap: /,
  );
});

test('awkward names and every kind of type compile', () => {
  const Odd = enumContract({ name: 'string', members: ['a b', 'a-b', '\n}'] });
  const Bits = enumContract({ name: 'Bits', flags: true, members: { '\nmessage': { name: 'x', value: 1 } } });
  const primitives = Object.entries(t).filter(([, type]) => ['primitive', 'any', 'xml'].includes(type.kind));
  const Envelope = numbered('Envelope', {
    ...Object.fromEntries(primitives.map(([key, type]) => [key, t.array(type)])),
    ...{ é: Odd, è: t.array(Odd), '1st': Bits, null_fields: t.optional(t.nullable(Dog)), Animal },
  });
  const operations = { a: echo(Envelope), A: echo(numbered('ARequest', {})), b: echo(t.stream) };
  const proto = protoFile(serviceContract({ name: 'my service', operations }));
  expect(oneLine(protoc(proto, '--decode=my_x0020_service.Envelope_2', Buffer.of(10, 1, 1)))).toBe('boolean: true');
});

test('types imported from a .proto file read what protoc encodes, and write what it decodes', async () => {
  // Debian's protoc comes without Google's own files.
  mkdirSync(join(folder, 'google/protobuf'), { recursive: true });
  const timestamp =
    'syntax = "proto3"; package google.protobuf; message Timestamp { int64 seconds = 1; int32 nanos = 2; }';
  writeFileSync(join(folder, 'google/protobuf/timestamp.proto'), timestamp);
  const text = `id: -5 lines { sku: "tea" price: 0.5 } sizes: 1 sizes: 300 stock { key: "tea" value: 3 } status: LOST
    placed { seconds: 1709212455 nanos: 123000000 } discount: 0`;
  const wire = wireOf((await typesOf(ORDER_PROTO)).Order);
  expect(wire.read(envelopeOf(delimited(1, protoc(ORDER_PROTO, '--encode=shop.Order', text))))).toEqual(ORDER_VALUE);
  const around = 'message Values { Order value = 1; } message Envelope { Values values = 12; }';
  const decoded = protoc(ORDER_PROTO + around, '--decode=shop.Envelope', wire.write(ORDER_VALUE));
  expect(oneLine(decoded)).toBe(oneLine(`values { value { ${text} } }`));
});
