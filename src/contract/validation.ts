import type { DataType } from './data-type.js';
import type { MessageDescription, SerializerSettings } from './description.js';
import { isObjectType } from './inheritance.js';
import { actualTypeOf, memberValuesOf } from './known-types.js';
import type { StandardSchema } from './standard-schema.js';

/** One thing that a validator found wrong. */
export interface ValidationIssue {
  /** From the parameter down: `order.lines[2].quantity`. */
  readonly path: string;
  readonly message: string;
}

interface Visit {
  readonly type: DataType;
  readonly value: unknown;
  readonly path: string;
}

function stepTo(key: unknown): string {
  return typeof key === 'number' ? `[${key}]` : `.${String(key)}`;
}

function* validatorsOf(type: DataType | undefined): Generator<StandardSchema> {
  if (type && isObjectType(type)) yield* validatorsOf(type.base);
  if (type && 'validator' in type && type.validator) yield type.validator;
}

function* childrenOf({ type, value, path }: Visit): Generator<Visit> {
  if (type.kind === 'alias') yield { type: type.type, value, path };
  if (value === null || value === undefined) return;
  if (type.kind === 'nullable' || type.kind === 'optional') {
    yield { type: type.type, value, path };
  } else if (type.kind === 'array') {
    for (const [index, item] of (value as unknown[]).entries()) {
      yield { type: type.item, value: item, path: path + stepTo(index) };
    }
  } else if (type.kind === 'dictionary') {
    for (const [index, [key, item]] of [...(value as Map<unknown, unknown>)].entries()) {
      yield { type: type.key, value: key, path: `${path}[${index}].key` };
      yield { type: type.value, value: item, path: `${path}[${index}].value` };
    }
  } else if (isObjectType(type)) {
    for (const member of memberValuesOf(type, value)) {
      yield { type: member.type, value: member.value, path: path + member.steps.map(stepTo).join('') };
    }
  }
}

function withActualType(visit: Visit, settings: SerializerSettings): Visit {
  const { type, value } = visit;
  if (typeof value !== 'object' || value === null || !(isObjectType(type) || type.kind === 'any')) return visit;
  return { ...visit, type: actualTypeOf(value, type, settings) ?? type };
}

/** Runs every validator on the values that were read from `message`. Worth calling only if it `hasValidators`. */
export async function validateMessage(
  message: MessageDescription,
  values: readonly unknown[],
): Promise<ValidationIssue[]> {
  const issues: ValidationIssue[] = [];
  const seen = new Map<DataType, Set<unknown>>();
  const pending: Visit[] = [...message.parts, ...message.headers]
    .map(({ type, key, name }, index) => ({ type, value: values[index], path: key ?? name }))
    .reverse();

  while (pending.length > 0) {
    const visit = withActualType(pending.pop()!, message.settings);
    const { type, value } = visit;
    // An object that is shared, or part of a cycle, is checked once.
    if (typeof value === 'object' && value !== null) {
      const objects = seen.get(type) ?? new Set();
      if (objects.has(value)) continue;
      seen.set(type, objects.add(value));
    }
    for (const validator of validatorsOf(type)) {
      const result = await validator['~standard'].validate(value);
      for (const issue of result.issues ?? []) {
        const steps = (issue.path ?? []).map((step) => stepTo(typeof step === 'object' ? step.key : step));
        issues.push({ path: visit.path + steps.join(''), message: issue.message });
      }
    }
    for (const child of [...childrenOf(visit)].reverse()) pending.push(child);
  }
  return issues;
}
