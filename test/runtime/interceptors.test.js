import { expect, test } from 'vitest';
import { FaultError, serviceContract, t } from 'channel-factory';
import { serve, takes } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

const Echo = serviceContract({ name: 'IEcho', operations: { echo: takes({ text: t.string }, t.string) } });
const echo = { echo: (text) => text };

test('one interceptor works on both sides, and the first is outermost', async () => {
  const mark = (name) => async (call, next) =>
    `${await next({ ...call, args: [`${call.args[0]} ${name}>`] })} <${name}`;
  const { connect } = await serve(Echo, echo, { interceptors: [mark('c'), mark('d')] });
  expect(await connect({ interceptors: [mark('a'), mark('b')] }).echo('x')).toBe('x a> b> c> d> <d <c <b <a');
});

test('an interceptor can answer, or refuse, by itself', async () => {
  const guard = (call, next) => {
    if (call.args[0] === 'no') throw new FaultError('Refused');
    return call.args[0] === call.side ? `from the ${call.side}` : next();
  };
  const channel = (await serve(Echo, echo, { interceptors: [guard] })).connect({ interceptors: [guard] });
  expect([await channel.echo('client'), await channel.echo('host')]).toEqual(['from the client', 'from the host']);
  expect((await failureOf(channel.echo('no'))).reason).toBe('Refused');
});

test('headers that an interceptor reads count as understood, on both sides', async () => {
  const header = (name, value) => ({ name, namespace: 'urn:test', value, mustUnderstand: true });
  const onHost = (call, next) => {
    call.replyHeaders.add(header('Answer', `${call.headers.get('Question', 'urn:test')}!`));
    call.replyHttpHeaders['x-answer'] = `${call.httpHeaders['x-question']}!`;
    return next();
  };
  const onClient = async (call, next) => {
    call.headers.add(header('Question', 'soap'));
    call.httpHeaders['x-question'] = 'http';
    await next();
    return `${call.replyHeaders.get('Answer', 'urn:test')} ${call.replyHttpHeaders['x-answer']}`;
  };
  const { connect } = await serve(Echo, echo, { transport: 'http', interceptors: [onHost] });
  expect(await connect({ interceptors: [onClient] }).echo('')).toBe('soap! http!');
  for (const interceptors of [[], [(_call, next) => next()]]) {
    expect((await failureOf(connect({ interceptors }).echo(''))).message).toMatch(/"Answer".*mustUnderstand/);
  }
});

test('observers see both messages as XML, whatever the encoding', async () => {
  const seen = [];
  const watch = (call, next) => {
    call.observe((message) => seen.push([call.side, message.kind, /<(text|echoResult)>hi</.test(message.toXml())]));
    return next();
  };
  await (
    await serve(Echo, echo, { transport: 'tcp', interceptors: [watch] })
  )
    .connect({ interceptors: [watch] })
    .echo('hi');
  expect(seen).toEqual([
    ['client', 'request', true],
    ['host', 'request', true],
    ['host', 'reply', true],
    ['client', 'reply', true],
  ]);
});

test('a blocking channel refuses an interceptor that it cannot run', async () => {
  const { factoryOf } = await serve(Echo, echo);
  const timing = async (_call, next) => next();
  expect(() => factoryOf({ interceptors: [timing] }).createSyncChannel()).toThrow(/timing is async/);
  const channel = factoryOf({ interceptors: [() => Promise.resolve('later')] }).createSyncChannel();
  expect(() => channel.echo('x')).toThrow(/returned a promise of its own/);
});
