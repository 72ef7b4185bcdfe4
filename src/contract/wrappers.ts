import { checkOptions, invalidContract, once, requireType } from './checks.js';
import type { Abstract, AliasType, DataType, Infer, NullableType, OptionalType } from './data-type.js';
import { genericName, SYSTEM_NAMESPACE } from './names.js';
import type { StandardSchema } from './standard-schema.js';
import { callAtOnce } from './user-functions.js';

/** Names are getters, because the type inside may not be defined yet. Classes, because a large contract has many thousands. */
abstract class Wrapper {
  abstract readonly type: DataType;

  get name(): string {
    return this.type.name;
  }

  get namespace(): string {
    return this.type.namespace;
  }

  get isValueType(): boolean {
    return this.type.isValueType;
  }
}

class Alias extends Wrapper {
  readonly kind = 'alias';
  readonly knownTypes: readonly DataType[];
  readonly validator: StandardSchema | undefined;
  readonly #inner: () => DataType;

  constructor(inner: () => DataType, knownTypes: readonly DataType[], validator: StandardSchema | undefined) {
    super();
    this.#inner = inner;
    this.knownTypes = knownTypes;
    this.validator = validator;
  }

  get type(): DataType {
    return this.#inner();
  }
}

class Optional extends Wrapper {
  readonly kind = 'optional';
  readonly type: DataType;

  constructor(type: DataType) {
    super();
    this.type = type;
  }
}

/** `Nullable<T>` around a struct, and otherwise the type itself. */
class Nullable {
  readonly kind = 'nullable';
  readonly isValueType = false;
  readonly type: DataType;

  constructor(type: DataType) {
    this.type = type;
  }

  get name(): string {
    return this.type.isValueType ? genericName('Nullable', [this.type]) : this.type.name;
  }

  get namespace(): string {
    return this.type.isValueType ? SYSTEM_NAMESPACE : this.type.namespace;
  }
}

/** An alias for whatever `inner` returns. */
export function alias<T>(
  inner: () => DataType,
  knownTypes: readonly DataType[] = [],
  validator?: StandardSchema,
): AliasType<T> {
  return new Alias(inner, knownTypes, validator);
}

/** `t.nullable`. */
export function nullable<D extends DataType>(type: D): NullableType<Infer<D> | null> {
  return new Nullable(requireType('The argument of t.nullable', type));
}

/** `t.optional`. */
export function optional<D extends DataType>(type: D): OptionalType<Infer<D> | undefined> {
  return new Optional(requireType('The argument of t.optional', type));
}

/** `t.lazy`. */
export function lazy<D extends DataType>(
  getType: () => D,
): AliasType<Infer<D>> & ([D] extends [Abstract] ? Abstract : unknown);
export function lazy(getType: () => DataType): AliasType {
  if (typeof getType !== 'function') throw invalidContract('t.lazy takes a function: t.lazy(() => TheType).');
  let isResolving = false;
  return alias(
    once(() => {
      if (isResolving)
        throw invalidContract(
          'A t.lazy leads back to itself. Recursion must go through a dataContract or a named collection.',
        );
      isResolving = true;
      try {
        const type = requireType('The result of t.lazy', callAtOnce('The function of t.lazy', getType));
        // Finds a loop of wrappers and lists now, which would otherwise overflow the stack later.
        void type.name;
        return type;
      } finally {
        isResolving = false;
      }
    }),
  );
}

/** `t.validated`. */
export function validated<D extends DataType>(type: D, validate: StandardSchema): AliasType<Infer<D>> {
  requireType('The first argument of t.validated', type);
  checkOptions('t.validated', { validate }, { validate: 'validator' }, ['validate']);
  return alias(() => type, [], validate);
}
