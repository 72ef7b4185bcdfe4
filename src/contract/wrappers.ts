import { checkOptions, invalidContract, once, requireType } from './checks.js';
import type { Abstract, AliasType, DataType, Infer, NullableType, OptionalType } from './data-type.js';
import { genericName, SYSTEM_NAMESPACE } from './names.js';
import type { StandardSchema } from './standard-schema.js';

/** Names are getters throughout, because the type inside may not be defined yet. */
function transparent<const Own extends object>(own: Own, inner: () => DataType) {
  const wrapper = {
    ...own,
    get type() {
      return inner();
    },
    get name() {
      return inner().name;
    },
    get namespace() {
      return inner().namespace;
    },
    get isValueType() {
      return inner().isValueType;
    },
  };
  return Object.freeze(wrapper);
}

/** An alias for whatever `inner` returns. */
export function alias<T>(
  inner: () => DataType,
  knownTypes: readonly DataType[] = [],
  validator?: StandardSchema,
): AliasType<T> {
  return transparent({ kind: 'alias', knownTypes, validator }, inner);
}

/** `t.nullable`. */
export function nullable<D extends DataType>(type: D): NullableType<Infer<D> | null> {
  requireType('The argument of t.nullable', type);
  return Object.freeze({
    kind: 'nullable',
    type,
    isValueType: false,
    get name() {
      return type.isValueType ? genericName('Nullable', [type]) : type.name;
    },
    get namespace() {
      return type.isValueType ? SYSTEM_NAMESPACE : type.namespace;
    },
  });
}

/** `t.optional`. */
export function optional<D extends DataType>(type: D): OptionalType<Infer<D> | undefined> {
  requireType('The argument of t.optional', type);
  return transparent({ kind: 'optional' }, () => type);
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
        throw invalidContract('A t.lazy leads back to itself. Recursion must go through a dataContract.');
      isResolving = true;
      try {
        const type = requireType('The result of t.lazy', getType());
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
