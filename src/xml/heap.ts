// A full heap ends the process, and no count of bytes can tell what every shape of value takes. So the heap is asked.

/** What is kept free: V8 counts its young generation in the limit, and a growing array needs its room twice. */
const RESERVE_BYTES = 112 * 1024 * 1024;
const RESERVE_SHARE = 0.1;
const MIN_USABLE_SHARE = 0.6;

/** The size that this thread's heap can reach, and how much more may be put in it. A browser does not say. */
export function measureHeap(): { readonly limit: number; readonly room: number } {
  const figures = globalThis.process?.getBuiltinModule?.('node:v8').getHeapStatistics();
  if (figures === undefined) return { limit: Infinity, room: Infinity };
  const limit = figures.heap_size_limit;
  const usable = Math.max(limit - Math.max(RESERVE_BYTES, limit * RESERVE_SHARE), limit * MIN_USABLE_SHARE);
  return { limit, room: usable - figures.used_heap_size };
}
