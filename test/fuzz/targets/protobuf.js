import {
  dataContract,
  enumContract,
  member,
  operation,
  param,
  serviceContract,
  t,
} from '../../../src/contract/public.js';
import { protobufEncoding } from '../../../src/encodings/protobuf/encoding.js';
import { createMessage } from '../../../src/message/message.js';
import { SOAP12_ADDRESSING10 } from '../../../src/message/version.js';
import { UniqueId } from '../../../src/xml/index.js';

const numbered = (name, members, rest) =>
  dataContract({
    name,
    members: Object.fromEntries(
      Object.entries(members).map(([key, type], at) => [key, member(type, { order: at + 1 })]),
    ),
    ...rest,
  });

const Node = numbered('N', { next: t.nullable(t.lazy(() => Node)), count: t.long });
const Sub = numbered('S', { held: t.any }, { base: Node, fieldNumber: 5, extensionData: true });
const members = {
  map: t.dictionary(t.guid, t.nullable(t.array(t.int))),
  flags: enumContract({ name: 'F', flags: true, members: ['A', 'B'] }),
  nodes: t.array(t.nullable(Node)),
  times: t.array(t.dateTime),
  offset: t.dateTimeOffset,
  span: t.timeSpan,
  money: t.decimal,
  blob: t.bytes,
  reals: t.array(t.float),
};
const Root = numbered(
  'R',
  Object.fromEntries(Object.entries(members).map(([key, type]) => [key, t.optional(t.nullable(type))])),
);
const operations = { send: operation({ action: 'a', params: [param('root', Root)] }) };
const contract = serviceContract({ name: 'I', operations, knownTypes: [Sub] }).description;
const { request } = contract.operations[0];
const encoding = protobufEncoding(SOAP12_ADDRESSING10);
const encoder = () =>
  encoding.createEncoder({ contract, side: 'host', inSession: true, maxDepth: 32, maxMessageBytes: 65536 });

function write(body, headers) {
  const message = { ...createMessage('a', body, headers), to: 'b', messageId: new UniqueId(1, 2, 3, 4) };
  return encoder().encode(message).body;
}

const bodyOf = (values) => ({ kind: 'values', description: request, values });
const when = new Date(1e12 + 1);

export default {
  seeds: [
    write(bodyOf([{ map: new Map([['00112233-4455-6677-8899-aabbccddeeff', [1, -1]]]), flags: ['B'], nodes: [] }])),
    write(bodyOf([{ nodes: [null, { $type: 'S', held: 'text', count: -1n, next: { next: null, count: 1n } }] }])),
    write(bodyOf([{ times: [when], offset: { dateTime: when, offsetMinutes: -60 }, span: 1.5, map: null }])),
    write(bodyOf([{ money: '1.5', blob: Uint8Array.of(1), reals: [1] }]), [{ write: (to) => to.writeXml('<h>1</h>') }]),
    write({ kind: 'fault', fault: { codes: [], reason: 'no', detail: '<d/>' } }),
  ],
  tokens: [[0x0a, 0], [0x2a, 0], [0x10, 0], [0xb0, 0xa3, 0x09, 1], [0xb8, 0xa3, 0x09, 3], Array(10).fill(0xff)],
  // What was read is sent on, since a host often does that.
  run(bytes) {
    const message = encoder().decode({ body: bytes }, bytes);
    if (message.isFault) message.readFault();
    else write(bodyOf(message.readValues(request)));
    message.toXml();
  },
};
