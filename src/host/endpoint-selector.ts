import { OperationSelector } from '../calls/operation-selector.js';
import type { OperationDescription } from '../contract/description.js';
import type { IncomingMessage } from '../message/message.js';
import type { EndpointDispatcher } from './endpoint-dispatcher.js';

/** The endpoints of one address, each with its own contract. Most addresses have one. */
export class EndpointSelector {
  readonly all: readonly EndpointDispatcher[];
  readonly first: EndpointDispatcher;
  readonly #operations: OperationSelector | undefined;
  readonly #owners = new Map<OperationDescription | undefined, EndpointDispatcher>();

  constructor(all: readonly EndpointDispatcher[]) {
    this.all = all;
    this.first = all[0]!;
    if (all.length === 1) return;
    for (const endpoint of all) {
      endpoint.neighbours = all.filter((other) => other !== endpoint).map(({ host }) => host.contract.name);
      for (const operation of endpoint.operations) this.#owners.set(operation, endpoint);
    }
    this.#operations = new OperationSelector(
      all.flatMap(({ operations }) => operations),
      all.flatMap(({ operations, dispatchesByBody }) => (dispatchesByBody ? operations : [])),
    );
  }

  /** The endpoint whose contract has the request's operation. If none has, the first, which will refuse it. */
  select(message: IncomingMessage): EndpointDispatcher {
    if (this.#operations === undefined || message.violation) return this.first;
    // No two contracts have the same action and element, so any of several overloads leads to the right one.
    return this.#owners.get(this.#operations.select(message, (overloads) => overloads[0])) ?? this.first;
  }
}
