import type * as original from '../../xml/heap.js';

/** A browser does not say how full its heap is. */
export const measureHeap: typeof original.measureHeap = () => ({ limit: Infinity, room: Infinity });
