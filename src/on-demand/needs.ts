import type { Binding } from '../channel/binding.js';
import type { OperationDescription } from '../contract/description.js';
import { reachableTypes, typesOfOperations } from '../contract/known-types.js';
import { duplexCode } from './loader.js';

/** Whether a binding needs the extras. One that secures messages has a `protocol`. */
export function bindingNeedsExtras({ encoding, transport, transferMode, layers, protocol }: Binding): boolean {
  if (['mtom', 'protobuf'].includes(encoding.name) || transferMode !== 'buffered') return true;
  return Boolean(protocol ?? layers?.length) || (transport.shape === 'duplex' && !duplexCode());
}

/** Whether an operation's messages may need the extras. A resolver may choose any type for what arrives. */
export function operationsNeedExtras(operations: readonly OperationDescription[]): boolean {
  if (operations.some(({ request }) => request.style === 'rpcEncoded' || request.settings.resolver)) return true;
  if (operations.some(({ request, reply }) => request.hasMimeParts || reply?.hasMimeParts)) return true;
  const known = [...new Set(operations.map(({ request }) => request.settings))].flatMap((each) => each.knownTypes);
  const types = reachableTypes([...typesOfOperations(operations), ...known]);
  return [...types].some(({ kind }) => kind === 'any' || kind === 'dataSet' || kind === 'dataTable');
}
