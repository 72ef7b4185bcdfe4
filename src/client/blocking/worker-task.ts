import type { RunningTask } from '../../channel/task.js';
import type { TransportRecipe } from '../../channel/transport.js';
import { Bridge } from './bridge.js';
import { reviveError } from './protocol.js';

/** Starts the task that a recipe makes on the worker, and stands in for it on the blocked thread. */
export function startOnWorker<Input, Output>(recipe: TransportRecipe): RunningTask<Input, Output> {
  const bridge = Bridge.shared();
  const connector = bridge.nextId();
  bridge.post({ type: 'start', connector, recipe });
  return {
    step(input, done, failed) {
      const id = bridge.nextId();
      bridge.listen(id, (event) => {
        if (event.type === 'stepped') done(event.output as Output);
        else if (event.type === 'closed') failed(reviveError(event.error!));
      });
      bridge.post({ type: 'step', connector, id, input });
    },
    dispose: () => bridge.post({ type: 'dispose', connector }),
  };
}
