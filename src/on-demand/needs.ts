import type { Binding } from '../channel/binding.js';
import { streamsReplies } from '../channel/settings.js';
import type { OperationDescription } from '../contract/description.js';
import { reachableTypes, typesOfOperations } from '../contract/known-types.js';

/** Whether a binding needs the extras. One that secures messages has a `protocol`. */
export function bindingNeedsExtras({ encoding, transferMode, protocol }: Binding): boolean {
  return ['mtom', 'protobuf'].includes(encoding.name) || streamsReplies(transferMode) || protocol !== undefined;
}

/** Whether an operation's messages may need the extras. A resolver may choose any type for what arrives. */
export function operationsNeedExtras(operations: readonly OperationDescription[]): boolean {
  if (operations.some(({ request }) => request.style === 'rpcEncoded' || request.settings.resolver)) return true;
  if (operations.some(({ request, reply }) => request.hasMimeParts || reply?.hasMimeParts)) return true;
  const known = [...new Set(operations.map(({ request }) => request.settings))].flatMap((each) => each.knownTypes);
  const types = reachableTypes([...typesOfOperations(operations), ...known]);
  return [...types].some(({ kind }) => kind === 'any' || kind === 'dataSet' || kind === 'dataTable');
}
