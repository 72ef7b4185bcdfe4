import { afterEach, beforeEach, vi } from 'vitest';
import { TimeSlice } from '../../src/time-slice.js';

/** In each test of the file, every place that can pause does so once, and is then let through. Counts the pauses. */
export function pauseEverywhere() {
  const pauses = { count: 0 };
  beforeEach(() => {
    pauses.count = 0;
    let isOver = false;
    vi.spyOn(TimeSlice.prototype, 'isOver').mockImplementation(() => (isOver = !isOver));
    vi.spyOn(TimeSlice.prototype, 'next').mockImplementation(async () => void pauses.count++);
  });
  afterEach(() => vi.restoreAllMocks());
  return pauses;
}
