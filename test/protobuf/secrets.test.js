import { inspect } from 'node:util';
import { dataContract, enumContract, member, operation, param, serviceContract, t } from 'channel-factory';
import { protoBehavior } from 'channel-factory/protobuf';
import { expect, test } from 'vitest';
import { encoderOf, errorOf, messageOf } from './support.js';

const secret = { secret: true };
const Pin = enumContract({ name: 'Pin', members: ['None'] });
const loginOf = (type, options) =>
  dataContract({ name: 'Login', members: { Pin: member(type, { order: 1, ...options }) } });

const places = {
  parameter: [(type) => param('pin', type, secret), (pin) => pin],
  list: [(type) => param('pin', t.array(type), secret), (pin) => [pin]],
  dictionary: [(type) => param('pin', t.dictionary(t.string, type), secret), (pin) => new Map([['4711', pin]])],
  member: [(type) => param('login', loginOf(type, secret)), (Pin) => ({ Pin })],
  object: [(type) => param('login', loginOf(type), secret), (Pin) => ({ Pin })],
};

function wireOf(parameter, encoding) {
  const plain = serviceContract({ name: 'I', operations: { login: operation({ params: [parameter] }) } });
  const contract = encoding === 'protobuf' ? plain : protoBehavior(plain);
  const { request } = contract.description.operations[0];
  const encoder = encoderOf(contract, 'host', {}, encoding);
  return {
    write: (value) => encoder.encode(messageOf(request, [value])),
    read: (packet) => encoder.decode(packet, packet.body).readValues(request),
  };
}

test.each([
  ...Object.keys(places).map((place) => [place, 'protobuf']),
  ...['dictionary', 'member', 'object'].map((place) => [place, 'text']),
])('an error does not quote a secret %s, in the %s encoding', (place, encoding) => {
  const [parameterOf, valueOf] = places[place];
  const [ints, pins] = [t.int, Pin].map((type) => wireOf(parameterOf(type), encoding));
  const errors = [errorOf(() => ints.write(valueOf(4711.5))), errorOf(() => pins.read(ints.write(valueOf(4711))))];
  expect(errors.map(({ code }) => code)).toEqual(['INVALID_VALUE', 'DESERIALIZATION_FAILED']);
  expect(inspect(errors, { depth: 9, showHidden: true })).not.toContain('4711');
});
