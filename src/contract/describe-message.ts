import { ServiceModelError } from '../errors.js';
import { invalidContract, kindOf, once, refuseDuplicates } from './checks.js';
import type { DataType, QualifiedName } from './data-type.js';
import type { MessageDescription, MessagePart, SerializerSettings } from './description.js';
import { reachableTypes } from './known-types.js';
import type { MessageContract, PartOptions } from './message-contract.js';
import { compareOrdinal, encodeName, expandedName } from './names.js';
import type { BodyStyle, Param } from './operation.js';

/** What the messages of one operation have in common. */
export interface MessageScope {
  /** Names the operation in errors. */
  readonly owner: string;
  readonly namespace: string;
  readonly style: BodyStyle;
  readonly settings: SerializerSettings;
}

/** What differs between the forms that a message can take. */
export type MessageLayout = Pick<MessageDescription, 'wrapper' | 'parts' | 'toValues' | 'fromValues'> &
  Partial<Pick<MessageDescription, 'headers' | 'isReply' | 'isUntyped' | 'messageContract'>>;

const unchanged = <T>(values: T): T => values;

function partOf(scope: MessageScope, key: string, type: DataType, options: PartOptions): MessagePart {
  const { name = key, namespace = scope.namespace, secret = false, description, mimeType } = options;
  return { key, name: encodeName(name), namespace, type, secret, description, ...(mimeType && { mimeType }) };
}

function bodyPartOf(scope: MessageScope, key: string, type: DataType, options: PartOptions): MessagePart {
  return partOf(scope.style.startsWith('rpc') ? { ...scope, namespace: '' } : scope, key, type, options);
}

function partOfParam(scope: MessageScope, { key, type, options }: Param): MessagePart {
  return {
    ...bodyPartOf(scope, key, type as DataType, options),
    ...(options.isRequired === false && { isRequired: false }),
  };
}

function invalidValue(scope: MessageScope, problem: string): ServiceModelError {
  return new ServiceModelError('INVALID_VALUE', `${scope.owner} ${problem}`);
}

/** Conversions for a message whose values are the properties of one object. */
function asObject(scope: MessageScope, what: string, keys: string[]): Pick<MessageLayout, 'toValues' | 'fromValues'> {
  return {
    toValues([value]) {
      if (typeof value !== 'object' || value === null || Array.isArray(value) || value instanceof Promise) {
        throw invalidValue(scope, `needs an object { ${keys.join(', ')} } as its ${what}, not ${kindOf(value)}.`);
      }
      return keys.map((key) => (value as Record<string, unknown>)[key]);
    },
    fromValues(values) {
      const object: Record<string, unknown> = {};
      keys.forEach((key, index) => {
        if (values[index] !== undefined) object[key] = values[index];
      });
      return [object];
    },
  };
}

function messageContractLayout(scope: MessageScope, what: string, contract: MessageContract): MessageLayout {
  const { isWrapped = true, wrapperName = contract.name, wrapperNamespace = scope.namespace } = contract;
  const byName = (a: QualifiedName, b: QualifiedName): number =>
    compareOrdinal(a.namespace, b.namespace) || compareOrdinal(a.name, b.name);
  const parts = Object.entries(contract.body)
    .map(([key, { type, options }]) => ({ part: bodyPartOf(scope, key, type, options), order: options.order ?? -1 }))
    .sort((a, b) => a.order - b.order || byName(a.part, b.part))
    .map(({ part, order }) => (order < 0 ? part : Object.assign(part, { order })));
  const headers = Object.entries(contract.headers)
    .map(([key, { type, options, item }]) => {
      const { mustUnderstand = false, actor, relay } = options;
      return Object.assign(partOf(scope, key, type, options), { mustUnderstand, actor, relay, item });
    })
    .sort(byName);
  return {
    messageContract: contract.name,
    wrapper: isWrapped ? { name: encodeName(wrapperName), namespace: wrapperNamespace } : undefined,
    parts,
    headers,
    ...asObject(
      scope,
      what,
      [...parts, ...headers].map(({ key }) => key!),
    ),
  };
}

function wholeMessageLayout(scope: MessageScope, what: string, only: Param | undefined): MessageLayout | undefined {
  if (only?.type.kind === 'messageContract') return messageContractLayout(scope, what, only.type);
  if (only?.type.kind !== 'message') return undefined;
  return {
    isUntyped: true,
    wrapper: undefined,
    parts: [],
    toValues(values) {
      if (typeof Object(values[0]).body === 'string') return values;
      throw invalidValue(scope, `needs a message, { body: '<xml/>' }, as its ${what}. "body" must be a string.`);
    },
    fromValues: unchanged,
  };
}

/** The request of an operation that takes `inputs`. */
export function requestLayout(
  scope: MessageScope,
  wrapper: QualifiedName | undefined,
  inputs: readonly Param[],
): MessageLayout {
  const layout = wholeMessageLayout(scope, 'argument', inputs[0]) ?? {
    wrapper,
    parts: inputs.map((input) => partOfParam(scope, input)),
    toValues: unchanged,
    fromValues: unchanged,
  };
  const { toValues } = layout;
  const count = inputs.length;
  return {
    ...layout,
    toValues(args) {
      if (args.length === count) return toValues(args);
      const names = inputs.map(({ key }) => key).join(', ');
      const wanted = count === 0 ? 'no arguments' : `${count} argument${count === 1 ? '' : 's'} (${names})`;
      throw invalidValue(scope, `takes ${wanted}, but was given ${args.length}.`);
    },
  };
}

/** The reply of an operation that gives `result`, and the `ref` and `out` parameters in `outputs`. */
export function replyLayout(
  scope: MessageScope,
  wrapper: QualifiedName | undefined,
  result: Param | undefined,
  outputs: readonly Param[],
): MessageLayout {
  const whole = wholeMessageLayout(scope, 'result', result);
  if (whole) return { ...whole, isReply: true };
  const parts = [
    ...(result ? [{ ...partOfParam(scope, result), key: 'result' }] : []),
    ...outputs.map((output) => partOfParam(scope, output)),
  ];
  if (outputs.length > 0) {
    const keys = parts.map(({ key }) => key!);
    return { isReply: true, wrapper, parts, ...asObject(scope, 'result', keys) };
  }
  if (result) return { isReply: true, wrapper, parts, toValues: unchanged, fromValues: unchanged };
  return { isReply: true, wrapper, parts, toValues: () => [], fromValues: () => [undefined] };
}

/** Completes a layout, and refuses what WCF refuses in one message. */
export function describeMessage(scope: MessageScope, action: string, layout: MessageLayout): MessageDescription {
  const { parts, headers = [], isUntyped = false } = layout;
  for (const list of [parts, headers]) {
    refuseDuplicates(
      list,
      expandedName,
      ({ name }) => `${scope.owner} has two elements named "${name}" in one message. Give one of them another name.`,
    );
  }
  const streamIndex = parts.findIndex(({ type }) => type.kind === 'stream');
  if (streamIndex >= 0 && parts.length > 1) {
    throw invalidContract(
      `${scope.owner} has a stream beside other values. A stream must be alone in its body: send the rest as headers of a messageContract.`,
    );
  }
  const hasValidators = once(() => {
    // A resolver may come up with any type.
    if (scope.settings.resolver?.resolve) return true;
    const types = [...parts, ...headers].map(({ type }) => type);
    const reachable = [...reachableTypes([...types, ...scope.settings.knownTypes])];
    return reachable.some((type) => 'validator' in type && type.validator !== undefined);
  });
  return {
    ...layout,
    action,
    style: scope.style,
    isUntyped,
    headers,
    streamIndex: streamIndex < 0 ? undefined : streamIndex,
    settings: scope.settings,
    hasMimeParts: parts.some((part) => part.mimeType),
    get hasValidators() {
      return hasValidators();
    },
  };
}
