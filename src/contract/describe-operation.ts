import { hasKind, invalidContract, refuseDuplicates, requireType } from './checks.js';
import type { DataType, PrimitiveName, QualifiedName } from './data-type.js';
import { unwrap } from './data-type.js';
import type { MessageScope } from './describe-message.js';
import { describeMessage, replyLayout, requestLayout } from './describe-message.js';
import type { FaultDescription, OperationDescription, SerializerSettings } from './description.js';
import { bodyType } from './message-contract.js';
import { encodeName, expandedName, rootElementOf } from './names.js';
import type { Fault, OperationOptions, Param } from './operation.js';
import { fault, isWholeMessage, param } from './operation.js';

/** An operation as a service contract lists it. */
export interface DeclaredOperation {
  readonly key: string;
  readonly isOverload: boolean;
  readonly declaredBy: QualifiedName;
  readonly options: OperationOptions;
}

/** The name of an operation in errors: `IShop.add`. */
function labelOf({ declaredBy, key, isOverload, options }: DeclaredOperation): string {
  return `${declaredBy.name}.${key}${isOverload ? `.${options.name ?? key}` : ''}`;
}

/** WCF's default action for an operation's request. */
export function defaultAction({ name, namespace }: QualifiedName, operationName: string): string {
  const prefix = namespace === '' ? 'urn:' : namespace.endsWith('/') ? namespace : `${namespace}/`;
  return `${prefix}${name}/${operationName}`;
}

/** Fills in WCF's defaults, and refuses what WCF refuses. */
export function describeOperation(declared: DeclaredOperation, settings: SerializerSettings): OperationDescription {
  const { key, isOverload, declaredBy, options } = declared;
  const scope = {
    owner: labelOf(declared),
    namespace: declaredBy.namespace,
    style: options.style ?? 'wrapped',
    settings,
  };
  const plainName = options.name ?? key;
  const name = encodeName(plainName);
  const action = defaultAction(declaredBy, plainName);
  const { params = [] } = options;
  const result = resultOf(scope.owner, name, options.returns);
  checkSignature(scope.owner, options, result);

  const inputs = params.filter(({ direction }) => direction !== 'out');
  const outputs = params.filter(({ direction }) => direction !== 'in');
  // Beside a whole message, a side that has no values has an empty body.
  const isBare = scope.style === 'bare' || [...params, result].some((each) => isWholeMessage(each?.type));
  const wrapper = wrapperOf(options.wrapper, { name, namespace: scope.namespace });
  const replyWrapper = wrapperOf(options.replyWrapper, { ...wrapper, name: `${wrapper.name}Response` });

  return {
    key,
    isOverload,
    name,
    declaredBy,
    description: options.description,
    isInitiating: options.isInitiating ?? true,
    isTerminating: options.isTerminating ?? false,
    idempotent: options.idempotent ?? false,
    argumentCount: inputs.length,
    params,
    result,
    request: describeMessage(
      scope,
      options.action ?? action,
      requestLayout(scope, isBare ? undefined : wrapper, inputs),
    ),
    reply: options.oneWay
      ? undefined
      : describeMessage(
          scope,
          options.replyAction ?? `${action}Response`,
          replyLayout(scope, isBare ? undefined : replyWrapper, result, outputs),
        ),
    faults: describeFaults(scope, action, options.faults ?? []),
  };
}

function wrapperOf(given: Partial<QualifiedName> = {}, defaults: QualifiedName): QualifiedName {
  return { name: encodeName(given.name ?? defaults.name), namespace: given.namespace ?? defaults.namespace };
}

function resultOf(owner: string, name: string, returns: OperationOptions['returns']): Param | undefined {
  if (returns === undefined || hasKind(returns, 'param')) return returns;
  return param(`${name}Result`, isWholeMessage(returns) ? returns : bodyType(`${owner}: "returns"`, returns, {}));
}

function checkSignature(owner: string, options: OperationOptions, result: Param | undefined): void {
  const { params = [] } = options;
  const refuse = (problem: string): never => {
    throw invalidContract(`${owner} ${problem}`);
  };
  if (!params.every((each) => hasKind(each, 'param'))) refuse("needs each of its params as param('name', type).");
  refuseDuplicates(
    params,
    ({ key }) => key,
    ({ key }) => `${owner} has two parameters called "${key}". Rename one.`,
  );
  const outputs = params.filter(({ direction }) => direction !== 'in');
  if (result && result.direction !== 'in') refuse('has a direction on its result. Remove it.');
  if (result && outputs.some(({ key }) => key === 'result')) {
    refuse(`has a result and an output called "result". Rename the parameter, with { name: 'result' }.`);
  }
  if (options.oneWay) {
    if (result || outputs.length > 0) refuse('is one-way, so it can have no result and no ref or out parameter.');
    if (options.faults?.length) refuse('is one-way, so it can return no fault. Remove "faults" or "oneWay".');
    if (options.replyAction !== undefined) refuse('is one-way, so it has no reply. Remove "replyAction" or "oneWay".');
  }
  const values = result ? [...params, result] : params;
  const wholeCount = values.filter(({ type }) => isWholeMessage(type)).length;
  if (wholeCount > 0 && (options.wrapper || options.replyWrapper)) {
    refuse('takes or returns a whole message. Name the wrapper on the messageContract instead.');
  }
  if (wholeCount > 0 && (wholeCount < values.length || params.length > 1)) {
    refuse(
      'mixes a messageContract or t.message with other values. Such an operation takes one whole message or nothing, and returns one or nothing.',
    );
  }
}

/** The primitives whose CLR name is not their name in `t` with a capital. */
const CLR_NAMES: Partial<Record<PrimitiveName, string>> = {
  sbyte: 'SByte',
  short: 'Int16',
  ushort: 'UInt16',
  int: 'Int32',
  uint: 'UInt32',
  long: 'Int64',
  ulong: 'UInt64',
  float: 'Single',
  qname: 'XmlQualifiedName',
  dateTimeText: 'DateTime',
  bytes: 'ArrayOfByte',
};

/** WCF names a fault after its detail's CLR type, which for a data contract is usually the contract's name. */
function clrNameOf(wrapped: DataType): string {
  const { type } = unwrap(wrapped);
  if (type.kind === 'any') return 'Object';
  if (type.kind === 'array' && type.name === `ArrayOf${type.item.name}`) return `ArrayOf${clrNameOf(type.item)}`;
  if (type.kind !== 'primitive') return type.name;
  return CLR_NAMES[type.primitive] ?? type.primitive.replace(/^./, (initial) => initial.toUpperCase());
}

/** The name of a fault that has none of its own. */
export function defaultFaultName(detail: DataType): string {
  return `${clrNameOf(detail)}Fault`;
}

function describeFaults(scope: MessageScope, action: string, given: readonly (DataType | Fault)[]): FaultDescription[] {
  const faults = given.map((each): FaultDescription => {
    const { type, options } = hasKind(each, 'fault') ? each : fault(requireType(`${scope.owner}: each fault`, each));
    const name = encodeName(options.name ?? defaultFaultName(type));
    const element = options.name === undefined ? rootElementOf(type) : { name, namespace: scope.namespace };
    return {
      name,
      action: options.action ?? action + name,
      detail: { name: element.name, namespace: options.namespace ?? element.namespace, type },
      description: options.description,
    };
  });
  refuseDuplicates(
    faults,
    ({ action, detail }) => `${action} ${expandedName(detail)}`,
    ({ name }) => `${scope.owner} declares the fault "${name}" twice. Remove one, or use fault(type, { name }).`,
  );
  return faults;
}
