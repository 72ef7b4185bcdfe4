import { isReservedMemberKey } from '../../../src/contract/checks.js';
import type { QualifiedName } from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';
import type { Header, MessageContract, PartOptions } from '../../../src/contract/message-contract.js';
import { bodyMember, header, messageContract } from '../../../src/contract/message-contract.js';
import { compareOrdinal, expandedName } from '../../../src/contract/names.js';
import type { BodyStyle, Direction, OperationOptions, Param, ParamType } from '../../../src/contract/operation.js';
import { param } from '../../../src/contract/operation.js';
import { t } from '../../../src/contract/t.js';
import { documentationOf, requiredAttribute } from '../document.js';
import { UniqueNames } from '../unique-names.js';
import type { WireMessage, WireValue } from './messages.js';

/** The options of an operation that say what it takes and gives. */
export type Signature = Pick<OperationOptions, 'params' | 'returns' | 'style' | 'wrapper' | 'replyWrapper'>;

/** An operation's messages, and what their defaults depend on. */
export interface WireOperation {
  readonly name: string;
  /** The contract's. */
  readonly namespace: string;
  readonly rpcStyle: Extract<BodyStyle, 'rpc' | 'rpcEncoded'> | undefined;
  readonly usesDataContracts: boolean;
  readonly request: WireMessage;
  readonly reply: WireMessage | undefined;
}

/** `value`, or nothing where that is the default anyway. */
export function unlessDefault<T>(value: T, byDefault: T): T | undefined {
  return value === byDefault ? undefined : value;
}

function optionsOf(value: WireValue, key: string, defaultNamespace: string): PartOptions {
  return {
    name: unlessDefault(value.name, key),
    namespace: unlessDefault(value.namespace, defaultNamespace),
    mimeType: value.mimeType,
    description: value.description,
  };
}

const bodyNamespaceOf = ({ rpcStyle, namespace }: WireOperation): string => (rpcStyle ? '' : namespace);

/** Plain parameters where the messages allow, and message contracts otherwise. */
export function signatureOf(operation: WireOperation): Signature {
  const { request, reply, rpcStyle } = operation;
  const messages = reply ? [request, reply] : [request];
  const isPlain = messages.every(({ headers, isUntyped }) => headers.length === 0 && !isUntyped);
  const plain = isPlain ? (wrappedSignatureOf(operation) ?? bareSignatureOf(operation)) : undefined;
  if (plain) return plain;
  const argument = wholeMessageOf(operation, request);
  return {
    style: rpcStyle,
    params: argument && [param('request', argument)],
    returns: reply && (wholeMessageOf(operation, reply) ?? (argument ? undefined : emptyMessageOf(reply))),
  };
}

function wrapperOptionsOf(actual: QualifiedName, byDefault: QualifiedName): Partial<QualifiedName> | undefined {
  if (expandedName(actual) === expandedName(byDefault)) return undefined;
  return {
    name: unlessDefault(actual.name, byDefault.name),
    namespace: unlessDefault(actual.namespace, byDefault.namespace),
  };
}

function wrappedSignatureOf(operation: WireOperation): Signature | undefined {
  const { request, reply, name, namespace } = operation;
  const { wrapper } = request;
  if (!wrapper || (reply && !reply.wrapper)) return undefined;
  // In WCF, only a message contract can give a wrapper another name.
  if (operation.usesDataContracts && wrapper.name !== name) return undefined;
  const values = valuesSignatureOf(operation, request.values, reply?.values ?? []);
  return (
    values && {
      style: operation.rpcStyle,
      wrapper: wrapperOptionsOf(wrapper, { name, namespace }),
      replyWrapper: reply && wrapperOptionsOf(reply.wrapper!, { ...wrapper, name: `${wrapper.name}Response` }),
      ...values,
    }
  );
}

function bareSignatureOf(operation: WireOperation): Signature | undefined {
  const { request, reply } = operation;
  const isWrapped = request.wrapper !== undefined || reply?.wrapper !== undefined;
  if (operation.rpcStyle || (operation.usesDataContracts && isWrapped)) return undefined;
  const outputs = reply?.bareValues() ?? [];
  const values = outputs.length > 1 ? undefined : valuesSignatureOf(operation, request.bareValues(), outputs);
  return values && { style: 'bare', ...values };
}

/** Sorts the reply's values into a result, `ref` and `out` parameters. Gives nothing if no order suits both messages. */
function valuesSignatureOf(
  operation: WireOperation,
  inputs: readonly WireValue[],
  outputs: readonly WireValue[],
): Signature | undefined {
  const namespace = bodyNamespaceOf(operation);
  const resultName = `${operation.name}Result`;
  const inputFor = (output: WireValue): number =>
    inputs.findIndex((input) => expandedName(input) === expandedName(output));
  const [first] = outputs;
  const isResult =
    first && (outputs.length === 1 || ([resultName, 'return'].includes(first.name) && inputFor(first) < 0));
  const isRef =
    first && outputs.length === 1 && operation.usesDataContracts && operation.request.wrapper && inputFor(first) >= 0;
  const result = isResult && !isRef ? first : undefined;

  const keys = new UniqueNames(result && outputs.length > 1 ? ['result'] : []);
  const paramOf = (value: WireValue, direction: Direction): Param => {
    const isMisread = direction !== 'in' && (isReservedMemberKey(value.name) || value.name === 'then');
    const key = keys.take(isMisread ? `${value.name}_` : value.name);
    return param(key, value.type, {
      ...optionsOf(value, key, namespace),
      direction: unlessDefault(direction, 'in'),
      isRequired: direction === 'in' ? value.isRequired : undefined,
    });
  };
  const params: Param[] = [];
  let next = 0;
  for (const output of outputs.filter((each) => each !== result)) {
    const at = inputFor(output);
    if (at >= 0 && (at < next || !isSameType(inputs[at]!, output))) return undefined;
    params.push(...inputs.slice(next, Math.max(at, next)).map((input) => paramOf(input, 'in')));
    params.push(paramOf(output, at < 0 ? 'out' : 'ref'));
    next = Math.max(next, at + 1);
  }
  params.push(...inputs.slice(next).map((input) => paramOf(input, 'in')));

  const isDefaultResult =
    result?.name === resultName && result.namespace === namespace && !result.description && !result.mimeType;
  return {
    params: params.length > 0 ? params : undefined,
    returns:
      result &&
      (isDefaultResult ? result.type : param(result.name, result.type, optionsOf(result, result.name, namespace))),
  };
}

function isSameType(a: WireValue, b: WireValue): boolean {
  const [first, second] = [unwrap(a.type), unwrap(b.type)];
  return (
    a.mimeType === b.mimeType &&
    first.type === second.type &&
    first.nullable === second.nullable &&
    first.optional === second.optional
  );
}

function emptyMessageOf({ definition }: WireMessage): MessageContract {
  return messageContract({ name: requiredAttribute(definition, 'name'), isWrapped: false });
}

/** Every operation of a service tends to have the same headers. */
const madeHeaders = new WeakMap<WireValue, { key: string; namespace: string; made: Header }>();

function headerOf(value: WireValue, key: string, namespace: string): Header {
  const last = madeHeaders.get(value);
  if (last?.key === key && last.namespace === namespace) return last.made;
  const made = header(value.type, optionsOf(value, key, namespace));
  madeHeaders.set(value, { key, namespace, made });
  return made;
}

function wholeMessageOf(operation: WireOperation, message: WireMessage): ParamType | undefined {
  const { wrapper, values, headers, definition } = message;
  if (message.isUntyped) return t.message;
  if (!wrapper && values.length === 0 && headers.length === 0) return undefined;

  const name = requiredAttribute(definition, 'name');
  const isSorted = values.every((value, at) => {
    const previous = values[at - 1];
    return (
      !previous ||
      (compareOrdinal(previous.namespace, value.namespace) || compareOrdinal(previous.name, value.name)) < 0
    );
  });
  const keys = new UniqueNames();
  const keyOf = (value: WireValue): string => keys.takeKey(value.name === 'then' ? 'then_' : value.name);
  const body = values.map((value, at) => {
    const key = keyOf(value);
    const options = { ...optionsOf(value, key, bodyNamespaceOf(operation)), order: isSorted ? undefined : at };
    return [key, bodyMember(value.type, options)] as const;
  });
  const headerEntries = headers.map((value) => {
    const key = keyOf(value);
    return [key, headerOf(value, key, operation.namespace)] as const;
  });
  return messageContract({
    name,
    isWrapped: unlessDefault(wrapper !== undefined, true),
    wrapperName: wrapper && unlessDefault(wrapper.name, name),
    wrapperNamespace: wrapper && unlessDefault(wrapper.namespace, operation.namespace),
    headers: Object.fromEntries(headerEntries),
    body: Object.fromEntries(body),
    description: documentationOf(definition),
  });
}
