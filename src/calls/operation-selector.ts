import type { OperationDescription } from '../contract/description.js';
import type { IncomingMessage } from '../message/message.js';

/** Finds the operation that a request is for: by its action, and failing that the `*` operation. */
export class OperationSelector {
  readonly catchAll: OperationDescription | undefined;
  readonly #byAction = new Map<string, OperationDescription[]>();

  constructor(operations: readonly OperationDescription[]) {
    this.catchAll = operations.find(({ request }) => request.action === '*');
    for (const operation of operations) {
      const { action } = operation.request;
      this.#byAction.set(action, [...(this.#byAction.get(action) ?? []), operation]);
    }
  }

  select(message: IncomingMessage): OperationDescription | undefined {
    const candidates = this.#byAction.get(message.action ?? '');
    if (candidates === undefined) return this.catchAll;
    if (candidates.length === 1) return candidates[0];
    // Services outside .NET often give every operation the empty action, and go by the body's element.
    const element = message.bodyElement();
    const match = candidates.find(({ request }) => {
      const expected = request.wrapper ?? request.parts[0];
      return expected?.name === element?.name && expected?.namespace === element?.namespace;
    });
    return match ?? this.catchAll;
  }
}
