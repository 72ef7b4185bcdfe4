import type { OperationDescription } from '../contract/description.js';
import { reachableTypes, typesOfOperations } from '../contract/known-types.js';

/** Whether an operation's messages may need the extras. A resolver may choose any type for what arrives. */
export function needsExtras(operations: readonly OperationDescription[]): boolean {
  if (operations.some(({ request }) => request.style === 'rpcEncoded' || request.settings.resolver)) return true;
  const known = [...new Set(operations.map(({ request }) => request.settings))].flatMap((each) => each.knownTypes);
  const types = reachableTypes([...typesOfOperations(operations), ...known]);
  return [...types].some(({ kind }) => kind === 'dataSet' || kind === 'dataTable');
}
