import {
  bodyMember,
  dataContract,
  fault,
  header,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
} from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { refusal } from './refusal.js';

const Overdrawn = dataContract({ name: 'Overdrawn', namespace: 'urn:faults', members: {} });
const contractOf = (operations, options) => serviceContract({ name: 'IFoo', operations, ...options });
const only = (options, contractOptions) =>
  contractOf({ Op: operation(options) }, contractOptions).description.operations[0];
const names = (parts) => parts.map(({ name }) => name);

describe("WCF's defaults", () => {
  test.each([
    [undefined, 'http://tempuri.org/IFoo/Op'],
    ['http://my', 'http://my/IFoo/Op'],
    ['urn:a', 'urn:a/IFoo/Op'],
    ['', 'urn:IFoo/Op'],
  ])('the actions in the namespace %j', (namespace, action) => {
    const { request, reply } = only({}, { namespace });
    expect([request.action, reply.action]).toEqual([action, `${action}Response`]);
  });

  test('an explicit action changes neither the reply action nor that of a fault', () => {
    const { request, reply, faults } = only({ name: 'POW', action: 'pow', faults: [Overdrawn] });
    expect([request.action, reply.action, faults[0].action]).toEqual([
      'pow',
      'http://tempuri.org/IFoo/POWResponse',
      'http://tempuri.org/IFoo/POWOverdrawnFault',
    ]);
  });

  test('wrappers, parameters and the result are in the namespace of the contract', () => {
    const namespace = 'http://my';
    const { request, reply } = only({ params: [param('x', t.int)], returns: t.int }, { namespace });
    expect(request).toMatchObject({ wrapper: { name: 'Op', namespace }, parts: [{ name: 'x', namespace }] });
    expect(reply).toMatchObject({ wrapper: { name: 'OpResponse', namespace }, parts: [{ name: 'OpResult' }] });
    expect(only({}).reply).toMatchObject({ wrapper: { name: 'OpResponse' }, parts: [] });
    expect(only({ oneWay: true }).reply).toBeUndefined();
  });

  test('a fault is named after the CLR type of its detail, unless it has a name', () => {
    const { faults } = only({ faults: [t.int, Overdrawn, fault(Overdrawn, { name: 'Limit' })] });
    expect(faults.map(({ action, detail }) => [action.split('/').at(-1), detail.name, detail.namespace])).toEqual([
      ['OpInt32Fault', 'int', 'http://schemas.microsoft.com/2003/10/Serialization/'],
      ['OpOverdrawnFault', 'Overdrawn', 'urn:faults'],
      ['OpLimit', 'Limit', 'http://tempuri.org/'],
    ]);
  });

  test('an inherited operation keeps the names of the contract that declares it, and is inherited once', () => {
    const Base = contractOf({ ping: operation() }, { namespace: 'urn:base', callbacks: { pong: operation() } });
    const Middle = serviceContract({ name: 'IMiddle', extends: Base });
    const { description } = serviceContract({
      name: 'ITop',
      extends: [Base, Middle],
      operations: { top: operation() },
    });
    expect([...description.operations, ...description.callbacks].map(({ request }) => request.action)).toEqual([
      'urn:base/IFoo/ping',
      'http://tempuri.org/ITop/top',
      'urn:base/IFoo/pong',
    ]);
  });
});

describe('arguments and results become the values of messages', () => {
  test('ref and out parameters follow the result', () => {
    const { request, reply, argumentCount } = only({
      params: [param('a', t.int), param('rest', t.int, { direction: 'out' }), param('n', t.int, { direction: 'ref' })],
      returns: t.int,
    });
    expect([argumentCount, names(request.parts), names(reply.parts)]).toEqual([
      2,
      ['a', 'n'],
      ['OpResult', 'rest', 'n'],
    ]);
    expect(reply.toValues([{ n: 3, rest: 2, result: 1 }])).toEqual([1, 2, 3]);
    expect(reply.fromValues([1, 2, 3])).toEqual([{ result: 1, rest: 2, n: 3 }]);
    expect(refusal(() => reply.toValues([1]), 'INVALID_VALUE')).toMatch(/object \{ result, rest, n \}.*not number/);
    expect(refusal(() => request.toValues([1]), 'INVALID_VALUE')).toBe(
      'IFoo.Op takes 2 arguments (a, n), but was given 1.',
    );
  });

  test('a message contract sorts its parts by order, namespace and name; a void reply to it is empty', () => {
    const Request = messageContract({
      name: 'Request',
      headers: { tenant: header(t.string, { name: 'Tenant', mustUnderstand: true }) },
      body: { a: bodyMember(t.int, { order: 0 }), b: bodyMember(t.int, { namespace: 'urn:z' }), d: t.int, c: t.int },
    });
    const { request, reply } = only({ params: [param('request', Request)] });
    expect(request.wrapper).toEqual({ name: 'Request', namespace: 'http://tempuri.org/' });
    expect(request.headers).toMatchObject([{ name: 'Tenant', mustUnderstand: true }]);
    expect(request.toValues([{ tenant: 'x', a: 1, b: 2, c: 3, d: 4 }])).toEqual([3, 4, 2, 1, 'x']);
    expect(reply).toMatchObject({ wrapper: undefined, parts: [] });
  });

  test('t.message makes a message untyped', () => {
    const { request, reply } = only({
      action: '*',
      replyAction: '*',
      params: [param('m', t.message)],
      returns: t.message,
    });
    for (const message of [request, reply]) expect(message).toMatchObject({ action: '*', isUntyped: true, parts: [] });
    expect(refusal(() => request.toValues(['<a/>']), 'INVALID_VALUE')).toMatch(/"body" must be a string/);
  });

  test('rpc values are in no namespace, and bare ones have no wrapper', () => {
    const params = [param('x', t.int)];
    const rpc = only({ style: 'rpc', wrapper: { namespace: 'urn:rpc' }, params, returns: param('return', t.int) });
    expect(rpc.reply).toMatchObject({
      wrapper: { name: 'OpResponse', namespace: 'urn:rpc' },
      parts: [{ name: 'return', namespace: '' }],
    });
    expect(only({ style: 'bare', params }).request.wrapper).toBeUndefined();
  });

  test('a stream and a secret are marked', () => {
    expect(only({ returns: t.stream }).reply.streamIndex).toBe(0);
    expect(only({ params: [param('pin', t.string, { secret: true })] }).request.parts[0].secret).toBe(true);
  });
});

const x = param('x', t.int);
const Empty = messageContract({ name: 'Empty' });

test.each([
  [() => contractOf({}), /no operations/],
  [() => contractOf({ a: operation(), b: operation({ name: 'a' }) }), /IFoo\.a and IFoo\.b are both named "a".*name/],
  [() => contractOf({ add: [operation(), operation({ params: [x] })] }), /both named "add".*operation\(\{ name \}\)/],
  [() => contractOf({ a: operation() }, { callbacks: { a: operation() } }), /both named "a"/],
  [() => contractOf({ a: operation({ action: '*' }), b: operation({ action: '*' }) }), /both have the action "\*"/],
  [() => contractOf({ a: operation({ name: 'b' }) }, { extends: contractOf({ a: operation() }) }), /same key/],
  [() => contractOf({ a: [operation({ name: 'call' })] }), /cannot be named "call"/],
  [() => contractOf({ then: operation() }), /key "then".*\{ name: 'then' \}/],
  [() => contractOf({ toJSON: operation() }), /key "toJSON"/],
  [() => contractOf({ constructor: operation() }), /key "constructor"/],
  [() => contractOf({ __proto__: operation() }), /key "__proto__"/],
  [() => contractOf({ a: () => 1 }), /"a" must be operation/],
  [() => contractOf({ a: operation() }, { session: true }), /one of 'allowed', 'required', 'notAllowed'/],
  [() => only({ oneway: true }), /no option "oneway"/],
  [() => only({ params: [t.int] }), /param\('name', type\)/],
  [() => only({ params: [x, x] }), /two parameters called "x"/],
  [() => only({ params: [x, param('y', t.int, { name: 'x' })] }), /two elements named "x"/],
  [() => only({ returns: 'int' }), /"returns" must be a descriptor/],
  [() => only({ oneWay: true, returns: t.int }), /IFoo\.Op is one-way.*no result/],
  [() => only({ oneWay: true, faults: [Overdrawn] }), /no fault/],
  [() => only({ oneWay: true, replyAction: 'a' }), /no reply/],
  [() => only({ faults: [Overdrawn, Overdrawn] }), /twice/],
  [() => only({ isTerminating: true }), /session: 'required'/],
  [() => only({ isInitiating: false }, { session: 'required' }), /no operation that can start/],
  [() => only({ params: [x, param('data', t.stream)] }), /stream must be alone/],
  [() => only({ params: [x, param('m', Empty)] }), /mixes/],
  [() => only({ params: [param('m', t.message)], returns: t.int }), /mixes/],
  [() => only({ params: [param('result', t.int, { direction: 'out' })], returns: t.int }), /called "result"/],
])('a wrong contract is refused: %#', (attempt, message) => {
  expect(refusal(attempt)).toMatch(message);
});

test('operations may share an action when the body tells them apart', () => {
  const operations = { a: operation({ action: '' }), b: operation({ action: '' }) };
  expect(contractOf(operations, { dispatchBy: 'body' }).description.operations).toHaveLength(2);
});
