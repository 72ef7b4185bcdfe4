const { callBlocking, run } = require('./required.cjs');

test('hosts and calls', () => expect(run()).resolves.toBe('passed'), 100_000);

test('makes blocking calls', () => callBlocking(JSON.parse(process.env.HOST_ADDRESSES)), 100_000);
