import { checkOptions, hasKind, invalidContract, isReservedMemberKey, kindOf, ownerOf, requireType } from './checks.js';
import type { DataType, Infer, QualifiedName, Typed } from './data-type.js';
import { knownTypesFrom } from './inheritance.js';
import type { Simplify } from './member.js';
import type { MessageContract, PartOptions } from './message-contract.js';
import { bodyType, PART_RULES } from './message-contract.js';
import type { UntypedMessage } from './message.js';

/** What a parameter or a result can be: a value, or a whole message. */
export type ParamType = DataType | MessageContract | UntypedMessage;

/** Which way a parameter travels: in the request, in the reply, or in both. */
export type Direction = 'in' | 'out' | 'ref';

/** The settings of a parameter. */
export interface ParamOptions<Way extends Direction = Direction> extends PartOptions {
  /**
   * C#'s `ref` and `out`. An `out` parameter is not an argument. With either, the operation returns an object that has
   * each of them by name, beside `result`.
   */
  readonly direction?: Way;
  /** With false, a parameter that an older caller leaves out has .NET's default, even a date or an enum. Default: true. */
  readonly isRequired?: boolean;
}

/** A parameter of an operation. */
export interface Param<T = unknown, Key extends string = string, Way extends Direction = Direction> extends Typed<T> {
  readonly kind: 'param';
  readonly key: Key;
  readonly type: ParamType;
  readonly direction: Way;
  readonly options: Omit<ParamOptions, 'direction'>;
}

/** Whether `type` stands for a whole message. */
export function isWholeMessage(type: unknown): type is MessageContract | UntypedMessage {
  return hasKind(type, 'messageContract') || hasKind(type, 'message');
}

/** Describes a parameter. `name` is the name of its element, as in the C# method. */
export function param<Key extends string, D extends ParamType, Way extends Direction = 'in'>(
  name: Key,
  type: D,
  options: ParamOptions<Way> = {},
): NoInfer<Param<Infer<D>, Key, Way>> {
  if (typeof name !== 'string' || name === '') {
    throw invalidContract(`param takes a name and then a descriptor, as in param('x', t.int), not ${kindOf(name)}.`);
  }
  const owner = `The parameter "${name}"`;
  checkOptions<ParamOptions>(owner, options, { ...PART_RULES, isRequired: 'boolean', direction: ['in', 'out', 'ref'] });
  const direction = options.direction ?? ('in' as Way);
  if (direction !== 'in' && (isReservedMemberKey(name) || name === 'then')) {
    throw invalidContract(
      `${owner} would be misread as a property of the result. Rename it, with { name: '${name}' }.`,
    );
  }
  if (!isWholeMessage(type)) {
    return Object.freeze({ kind: 'param', key: name, type: bodyType(owner, type, options), direction, options });
  }
  if (direction !== 'in' || options.validate) {
    throw invalidContract(`${owner} is a whole message, so it can have neither "direction" nor "validate".`);
  }
  return Object.freeze({ kind: 'param', key: name, type, direction, options });
}

/** The settings of `[FaultContract]`. */
export interface FaultOptions {
  /** The name of the detail's element, and the end of the default action. Default: the detail's contract name. */
  readonly name?: string;
  /** The namespace of the detail's element. With a `name`, the default is the service contract's. */
  readonly namespace?: string;
  /** WCF builds the default from the name of the detail's C# class, so set it where that is not the contract's name. */
  readonly action?: string;
  readonly description?: string;
}

/** A declared fault with its settings. */
export interface Fault {
  readonly kind: 'fault';
  readonly type: DataType;
  readonly options: FaultOptions;
}

/** Gives a declared fault the settings of `[FaultContract]`. */
export function fault(detail: DataType, options: FaultOptions = {}): Fault {
  checkOptions('fault', options, { name: 'name', namespace: 'string', action: 'string', description: 'string' });
  return Object.freeze({ kind: 'fault', type: requireType("A fault's detail", detail), options });
}

/**
 * `'wrapped'` and `'bare'` are document/literal, with and without an element around the values. `'rpc'` is rpc/literal,
 * whose values are in no namespace, and `'rpcEncoded'` is that with SOAP encoding.
 */
export type BodyStyle = 'wrapped' | 'bare' | 'rpc' | 'rpcEncoded';

/** The settings of `[OperationContract]`, and the signature. */
export interface OperationOptions<
  Params = readonly Param[],
  Returns = ParamType | Param | undefined,
  Name = string,
  Known = DataType,
> {
  /** The name on the wire. Default: the operation's key. */
  readonly name?: Name;
  /** Default: namespace/contract/operation. With `*`, a host gives it every message that no other operation takes. */
  readonly action?: string;
  /** Default: the default action and `Response`. With `*`, a client takes any. */
  readonly replyAction?: string;
  readonly params?: Params;
  /** A descriptor, or `param(name, type)` where the result's element is not called `…Result`. Default: void. */
  readonly returns?: Returns;
  /** There is no reply, not even a fault. */
  readonly oneWay?: boolean;
  /** The types of the details that its faults can have. */
  readonly faults?: readonly (DataType | Fault)[];
  /** Subtypes and the types of `t.any` values for this operation alone, as with `[ServiceKnownType]` on a method. */
  readonly knownTypes?: readonly Known[];
  /** It may be the first call of a session. Default: true. */
  readonly isInitiating?: boolean;
  /** The session ends after it. Default: false. */
  readonly isTerminating?: boolean;
  /** Running it twice does no harm, so a call that may have run can be sent again. */
  readonly idempotent?: boolean;
  /** How the values stand in the SOAP body. Default: `'wrapped'`. */
  readonly style?: BodyStyle;
  /** The element around the request's values. Default: the operation's name, in the contract's namespace. */
  readonly wrapper?: Partial<QualifiedName>;
  /** The element around the reply's values. Default: the name of `wrapper` and `Response`, in its namespace. */
  readonly replyWrapper?: Partial<QualifiedName>;
  readonly description?: string;
}

/** An operation, whatever its signature. */
export interface AnyOperation<Name extends string = string> {
  readonly kind: 'operation';
  readonly name: Name | undefined;
  readonly options: OperationOptions;
}

/** An operation that takes `Args` and gives `Result`. */
export interface Operation<
  Args extends readonly unknown[],
  Result,
  Name extends string = string,
> extends AnyOperation<Name> {
  /** Has no value at run time. The types stand on both sides so that a hand-written signature must match exactly. */
  readonly '~signature'?: (args: Args, result: Result) => [Args, Result];
}

type ArgumentsOf<Params extends readonly Param[]> = Params[number]['direction'] extends 'in' | 'ref'
  ? { -readonly [Index in keyof Params]: Infer<Params[Index]> }
  : Params extends readonly [infer First extends Param, ...infer Rest extends readonly Param[]]
    ? [...(First['direction'] extends 'out' ? [] : [Infer<First>]), ...ArgumentsOf<Rest>]
    : Params extends readonly []
      ? []
      : unknown[];

type Outputs<Each extends Param> = { [P in Each as P['direction'] extends 'in' ? never : P['key']]: Infer<P> };

type ResultOf<Params extends readonly Param[], Returns> = Params[number]['direction'] extends 'in'
  ? Returns extends Typed
    ? Infer<Returns>
    : void
  : Simplify<(Returns extends Typed ? { result: Infer<Returns> } : unknown) & Outputs<Params[number]>>;

/** Carries an operation's own known types to its contract, for inference. */
type Knowing<Known> = [Known] extends [never] ? unknown : { readonly '~known'?: { readonly types: Known } };

/** Describes one operation of a service contract. */
export function operation<
  const Params extends readonly Param[] = [],
  Returns extends ParamType | Param | undefined = undefined,
  Name extends string = string,
  Known extends DataType = never,
>(
  options?: OperationOptions<Params, Returns, Name, Known>,
): NoInfer<Operation<ArgumentsOf<Params>, ResultOf<Params, Returns>, Name> & Knowing<Known>>;
export function operation(options: OperationOptions = {}): AnyOperation {
  const owner = ownerOf('operation', options);
  checkOptions(owner, options, {
    name: 'name',
    action: 'string',
    replyAction: 'string',
    params: 'array',
    returns: 'unchecked',
    oneWay: 'boolean',
    faults: 'array',
    knownTypes: 'array',
    isInitiating: 'boolean',
    isTerminating: 'boolean',
    idempotent: 'boolean',
    style: ['wrapped', 'bare', 'rpc', 'rpcEncoded'],
    wrapper: 'record',
    replyWrapper: 'record',
    description: 'string',
  });
  knownTypesFrom(owner, options.knownTypes);
  for (const key of ['wrapper', 'replyWrapper'] as const) {
    if (!options[key]) continue;
    checkOptions(`${owner}: "${key}"`, options[key], { name: 'name', namespace: 'string' });
    if (options.style === 'bare') throw invalidContract(`${owner} has the style 'bare', so remove "${key}".`);
  }
  return Object.freeze({ kind: 'operation', name: options.name, options });
}
