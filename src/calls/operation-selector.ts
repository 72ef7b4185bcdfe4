import type { OperationDescription, QualifiedName } from '../contract/description.js';
import type { IncomingMessage } from '../message/message.js';

type OverloadChooser = (
  overloads: readonly OperationDescription[],
  message: IncomingMessage,
) => OperationDescription | undefined;

const isSameName = (a: QualifiedName | undefined, b: QualifiedName | undefined): boolean =>
  a?.name === b?.name && a?.namespace === b?.namespace;

/** Whether an operation's request has `element` first in its body. */
export function beginsWith({ request }: OperationDescription, element: QualifiedName | undefined): boolean {
  return isSameName(request.wrapper ?? request.parts[0], element);
}

/** A request without a wrapper may leave out its first parts, and an untyped one may hold anything. */
function mayBeginWith({ request }: OperationDescription, element: QualifiedName | undefined): boolean {
  if (request.isUntyped || element === undefined) return true;
  return (request.wrapper ? [request.wrapper] : request.parts).some((each) => isSameName(each, element));
}

/** Finds the operation that a request is for: by its action or its body, and failing that the `*` operation. */
export class OperationSelector {
  readonly catchAll: OperationDescription | undefined;
  readonly #byAction = new Map<string, OperationDescription[]>();
  readonly #byBody: readonly OperationDescription[];

  /** `byBody` are those of the operations that their body's element selects, whatever the action. */
  constructor(operations: readonly OperationDescription[], byBody: readonly OperationDescription[] = []) {
    this.catchAll = operations.find(({ request }) => request.action === '*');
    this.#byBody = byBody.filter(({ request }) => !request.isUntyped);
    for (const operation of operations) {
      const { action } = operation.request;
      this.#byAction.set(action, [...(this.#byAction.get(action) ?? []), operation]);
    }
  }

  /** `chooseOverload` decides among operations that have the same action and element. */
  select(message: IncomingMessage, chooseOverload?: OverloadChooser): OperationDescription | undefined {
    const named = this.#byAction.get(message.action ?? '');
    const sole = named?.length === 1 ? named[0] : undefined;
    if (this.#byBody.length === 0 && (sole || !named)) return sole ?? this.catchAll;
    // Services outside .NET often give every operation the empty action, and go by the body's element.
    const element = message.bodyElement();
    if (sole && mayBeginWith(sole, element)) return sole;
    const fits = (operation: OperationDescription): boolean => beginsWith(operation, element);
    const matches = named?.filter(fits) ?? [];
    if (matches.length > 0) return matches.length === 1 ? matches[0] : chooseOverload?.(matches, message);
    const others = this.#byBody.filter(fits);
    if (others.length === 1) return others[0];
    const areOverloads = new Set(others.map(({ request }) => request.action)).size === 1;
    return areOverloads ? chooseOverload?.(others, message) : (sole ?? this.catchAll);
  }
}
