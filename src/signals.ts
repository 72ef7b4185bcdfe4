// Listening to abort signals without leaving anything on them.

/** A timer fires at once when it is given more than these 24 days. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** One listener serves all who watch a signal: Node warns of a leak at the eleventh. */
const watchersOf = new WeakMap<AbortSignal, Set<() => void>>();

function tellWatchers(this: AbortSignal): void {
  watchersOf.get(this)?.forEach((watcher) => watcher());
}

/**
 * Calls `watcher` when the signal is aborted, until the returned function is called. The last watcher takes the
 * listener along, since Node keeps a signal of `AbortSignal.any` or `timeout` alive for as long as it has one.
 */
export function onAbort(signal: AbortSignal, watcher: () => void): () => void {
  const watchers = watchersOf.get(signal) ?? new Set();
  if (watchers.size === 0) {
    watchersOf.set(signal, watchers);
    signal.addEventListener('abort', tellWatchers);
  }
  watchers.add(watcher);
  return () => {
    if (watchers.delete(watcher) && watchers.size === 0) signal.removeEventListener('abort', tellWatchers);
  };
}

/** A signal that is aborted with the first of `signals`, until `release` is called. */
export function combineSignals(signals: readonly AbortSignal[]): { signal: AbortSignal | undefined; release(): void } {
  const aborted = signals.find((signal) => signal.aborted);
  if (aborted || signals.length < 2) return { signal: aborted ?? signals[0], release() {} };
  const controller = new AbortController();
  const stops = signals.map((signal) => onAbort(signal, () => controller.abort(signal.reason)));
  return { signal: controller.signal, release: () => stops.forEach((stop) => stop()) };
}
