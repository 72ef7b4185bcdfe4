// Asynchronous work of a client's layer, such as a handshake. A blocked thread has no event loop, so its worker does it.
import type { TransportRecipe } from './transport.js';

/** Work in steps. Its inputs and outputs must survive `structuredClone`. */
export interface Task<Input, Output> {
  step(input: Input): Promise<Output>;
  dispose(): void;
}

/** A task as its layer drives it, on whichever thread it runs. Neither callback may throw. */
export interface RunningTask<Input, Output> {
  step(input: Input, done: (output: Output) => void, failed: (error: unknown) => void): void;
  dispose(): void;
}

/** Starts the task that a recipe makes, on the worker thread. */
export type StartOnWorker = <Input, Output>(recipe: TransportRecipe) => RunningTask<Input, Output>;

/** Drives a task on this thread's event loop. */
export function startHere<Input, Output>(task: Task<Input, Output>): RunningTask<Input, Output> {
  return { step: (input, done, failed) => void task.step(input).then(done, failed), dispose: () => task.dispose() };
}
