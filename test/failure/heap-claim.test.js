// The queue for the heap, with a heap and a clock that the test controls.
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { HeapClaim } from '../../src/calls/heap-claim.js';

const heap = vi.hoisted(() => ({ limit: 4000, room: 0 }));
vi.mock('../../src/xml/heap.js', () => ({ measureHeap: () => heap }));

beforeEach(() => {
  heap.room = 0;
  vi.useFakeTimers();
});
afterEach(() => vi.useRealTimers());

/** A call that takes most of the share, so that no two fit. */
function enter({ isOneWay = false } = {}) {
  const claim = new HeapClaim();
  onTestFinished(() => claim.release());
  const turn = claim.enter(200, isOneWay);
  const call = { claim, state: turn ? 'waits' : 'runs' };
  turn?.then((hasRoom) => (call.state = hasRoom ? 'runs' : 'refused'));
  return call;
}

async function statesAfter(ms, calls) {
  await vi.advanceTimersByTimeAsync(ms);
  return calls.map(({ state }) => state);
}

test('a queue that moves refuses nobody, however long it is', async () => {
  const calls = Array.from({ length: 5 }, () => enter());
  for (const [at, { claim }] of calls.entries()) {
    expect(await statesAfter(4000, calls.slice(at))).toEqual(['runs', ...Array(4 - at).fill('waits')]);
    claim.release();
  }
  expect(vi.getTimerCount()).toBe(0);
});

test('behind a call that does not end, as many run as the heap has room for', async () => {
  heap.room = 1000;
  const calls = [enter(), enter(), enter()];
  expect(await statesAfter(250, calls)).toEqual(['runs', 'runs', 'waits']);
  heap.room = 200;
  expect(await statesAfter(5000, calls)).toEqual(['runs', 'runs', 'refused']);
});

test('a one-way call waits longer, and a call that was refused holds nothing', async () => {
  const calls = [enter(), enter({ isOneWay: true }), enter(), enter()];
  expect(await statesAfter(5000, calls)).toEqual(['runs', 'waits', 'refused', 'refused']);
  expect(await statesAfter(55_000, calls)).toEqual(['runs', 'refused', 'refused', 'refused']);
  expect(vi.getTimerCount()).toBe(0);
  for (const { claim } of calls) claim.release();
  const later = [enter(), enter()];
  expect(await statesAfter(5000, later)).toEqual(['runs', 'refused']);
});
