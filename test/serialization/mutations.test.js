// Whatever is dropped, renamed, nested or moved in a valid message, what is read is right, refused or reported.
import { inspect, isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { unwrap } from '../../src/contract/data-type.js';
import { enumContract, messageContract, operation, param, serviceContract, t, xml } from '../../src/index.js';
import { bodySerializer } from '../../src/serialization/index.js';
import { repairs } from '../../src/serialization/lenient/index.js';
import { absentValue } from '../../src/serialization/values/defaults.js';
import { Reading } from '../../src/xml/index.js';
import { loadRecording } from '../captures/support/recordings.js';
import { bodyOf, MUTANT, mutated, MUTATIONS, placesIn, printNode } from './mutations.js';
import { contracts } from './recorded-contracts.js';
import { ENCODINGS } from './support.js';

/** The requests and replies that .NET wrote. */
function recorded(scenario) {
  const { contract, calls, sockets } = loadRecording(scenario, 'basic-http');
  return sockets.flat().flatMap((units, at) => {
    const { request, reply } = contracts[contract].description.operations.find(
      ({ name }) => name === calls[at].operation,
    );
    const [sent, answered] = units.filter(({ payload }) => payload?.length > 0).map(({ payload }) => bodyOf(payload));
    return [
      { description: request, body: sent },
      { description: reply, body: answered },
    ];
  });
}

const namespace = 'urn:shop';
const State = enumContract({ name: 'State', namespace, members: ['Approved', 'Refused'] });
const Price = xml.type({ name: 'Price', members: { currency: xml.attribute(t.string), note: xml.text(t.string) } });
const Size = xml.type({ name: 'Size', members: { width: xml.attribute(t.optional(t.int)) } });
const orderIn = (unqualified) => {
  const Line = xml.type({
    name: 'Line',
    namespace,
    unqualified,
    members: { count: t.int, note: t.optional(t.string), isGift: t.boolean, price: Price, size: Size },
  });
  return xml.type({
    name: 'Order',
    namespace,
    unqualified,
    members: {
      at: t.dateTime,
      state: State,
      id: t.guid,
      buyer: t.nullable(t.string),
      line: xml.elements(Line),
      payment: xml.choice({ card: t.string, cash: t.decimal }, { optional: true }),
    },
  });
};
const LINE =
  '<line><count>2</count><note>red</note><isGift>true</isGift><price currency="EUR">9</price><size width="3"/></line>';
const ORDER = `<at>2024-02-29T13:14:15Z</at><state>Refused</state><id>0f8fad5b-d9cb-469f-a165-70867728950e</id><buyer>Ada</buyer>${LINE}${LINE}<cash>1.5</cash>`;

/** The shapes of ASMX and Java services, which the recordings lack. */
function schemaMessages() {
  const message = (options, side, content) => ({
    description: serviceContract({ name: 'IShop', namespace, operations: { Put: operation(options) } }).description
      .operations[0][side],
    body: bodyOf(`<Envelope><Body xmlns:s="${namespace}">${content}</Body></Envelope>`),
  });
  const params = (unqualified) => [param('order', orderIn(unqualified)), param('due', t.dateTime), param('n', t.int)];
  const rest = '<due>2024-03-01T00:00:00Z</due><n>4</n>';
  const Put = messageContract({ name: 'Put', body: { order: orderIn(false), due: t.dateTime, n: t.int } });
  return [
    message({ params: params(false) }, 'request', `<Put xmlns="${namespace}"><order>${ORDER}</order>${rest}</Put>`),
    message(
      { params: [param('it', Put)] },
      'request',
      `<Put xmlns="${namespace}">${rest}<order>${ORDER}</order></Put>`,
    ),
    message(
      { style: 'bare', params: [param('order', orderIn(false))] },
      'request',
      `<order xmlns="${namespace}">${ORDER}</order>`,
    ),
    message({ style: 'rpc', params: params(true) }, 'request', `<s:Put><order>${ORDER}</order>${rest}</s:Put>`),
    message(
      { style: 'rpc', returns: orderIn(true) },
      'reply',
      `<s:PutResponse><PutResult>${ORDER}</PutResult></s:PutResponse>`,
    ),
    message(
      { style: 'rpcEncoded', returns: orderIn(true) },
      'reply',
      `<s:PutResponse><PutResult href="#a"/></s:PutResponse><multiRef id="a">${ORDER}</multiRef>`,
    ),
  ];
}

function read({ description }, body, encoding, isLenient) {
  const { createReader, createWriter } = ENCODINGS[encoding];
  const writer = createWriter();
  writer.writeXml(printNode(body));
  const reader = createReader(writer.finish());
  reader.readStartElement();
  const reports = [];
  const reading = new Reading('a peer', (warning) => reports.push(warning), isLenient ? repairs : undefined);
  // As on a host, which takes renamed parameters by position and warns of it.
  const onRenamed = description.isReply ? undefined : (sent) => reports.push(sent);
  return { values: bodySerializer(description).read(reader, { reading, onRenamed }), reports };
}

/** Whether `after` is what a peer means who leaves one element out of `before`: nothing is made up. */
function isLessOf(wrapped, before, after, { isDataMember = false } = {}) {
  const { type, optional } = unwrap(wrapped);
  if (isDeepStrictEqual(before, after) || (optional && after === undefined)) return true;
  if (isDataMember && isDefault(wrapped, after)) return true;
  if (after === null || after === undefined || before === null) return false;
  if (['any', 'xml', 'dataSet', 'dataTable'].includes(type.kind) || after.$type !== undefined) return true;
  if (type.kind === 'array') return isLessOfList(type.item, before, after);
  if (type.kind === 'dictionary') return isLessOfList(type.value, [...before.values()], [...after.values()]);
  if (type.kind !== 'dataContract' && type.kind !== 'xmlType') return false;
  // A cycle leads back here.
  if (comparing.has(after)) return true;
  comparing.add(after);
  return type.members.every(({ key, type: inner, role, repeated, isRequired }) => {
    if (role === 'choice') return after[key] === undefined || isDeepStrictEqual(before[key], after[key]);
    if (repeated) return isLessOfList(inner, before[key], after[key]);
    return isLessOf(inner, before[key], after[key], { isDataMember: isRequired === false });
  });
}

const comparing = new WeakSet();

function isLessOfList(item, before, after) {
  return after.length === before.length - 1 || before.every((each, at) => isLessOf(item, each, after[at]));
}

function isDefault(type, value) {
  const { type: core, nullable } = unwrap(type);
  return (nullable || core.isValueType) && isDeepStrictEqual(value, absentValue(type));
}

const SCENARIOS = ['primitives', 'arrays', 'data-contracts', 'references', 'dataset', 'message-contract', 'parameters'];

describe.each([...SCENARIOS.map((name) => [name, () => recorded(name)]), ['schema types and rpc', schemaMessages]])(
  '%s',
  (_, load) => {
    const messages = load()
      .map((message) => ({ ...message, places: placesIn(message.body) }))
      .filter(({ places }) => places.length > 0 && places.length < 200);

    test('as they came, they are read with no report', () => {
      for (const message of messages) expect(read(message, message.body, 'text', false).reports).toStrictEqual([]);
    });

    test('mutated, each is right, refused or reported', () => {
      const cases = fc.record({
        at: fc.nat(messages.length - 1),
        place: fc.noBias(fc.nat()),
        mutation: fc.constantFrom(...Object.keys(MUTATIONS)),
        encoding: fc.constantFrom('text', 'binary'),
        isLenient: fc.boolean(),
      });
      const holds = ({ at, place, mutation, encoding, isLenient }) => {
        const message = messages[at];
        const body = mutated(message.body, message.places[place % message.places.length], mutation);
        let outcome;
        try {
          outcome = read(message, body, encoding, isLenient);
        } catch (error) {
          return void expect(error).toMatchObject({ code: 'DESERIALIZATION_FAILED' });
        }
        const { values, reports } = outcome;
        const before = read(message, message.body, encoding, false).values;
        if (reports.length > 0 || isDeepStrictEqual(values, before)) return;
        const shown = inspect(values, { depth: null, maxArrayLength: null, maxStringLength: null });
        // What is kept as XML shows the change.
        const isRight =
          mutation === 'drop'
            ? message.description.parts.every(({ type }, part) => isLessOf(type, before[part], values[part]))
            : shown.includes(MUTANT);
        if (!isRight) expect.fail(`${printNode(body).replace(/ xmlns[^ >]*/g, '')}\nwas read as ${shown}`);
      };
      fc.assert(fc.property(cases, holds), {
        seed: 16,
        numRuns: Number(process.env.MUTATIONS ?? 250),
        endOnFailure: true,
      });
    });
  },
);
