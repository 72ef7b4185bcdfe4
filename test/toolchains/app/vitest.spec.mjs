import { expect, test } from 'vitest';
import { callBlocking, run } from './imported.mjs';
import { mix } from './mixed.mjs';

test('hosts and calls', () => expect(run()).resolves.toBe('passed'), 100_000);

test('makes blocking calls', () => callBlocking(JSON.parse(process.env.HOST_ADDRESSES)), 100_000);

test('mixes import and require', () => expect(mix()).resolves.toBe(12));
