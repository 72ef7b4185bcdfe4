import { isThenable } from '../maybe-promise.js';
import { callHook } from '../reporting/hooks.js';
import { withoutSecrets } from '../reporting/secrets.js';
import { TimeSlice } from '../time-slice.js';
import { isDate, isPlainObject } from './built-ins.js';
import type { DataType } from './data-type.js';
import type { MessageDescription, SerializerSettings } from './description.js';
import { isObjectType } from './inheritance.js';
import { actualTypeOf, eachMemberValue, reachableTypes } from './known-types.js';
import type { StandardIssue, StandardSchema } from './standard-schema.js';
import { t } from './t.js';

/** One thing that a validator found wrong. */
export interface ValidationIssue {
  /** From the parameter down: `order.lines[2].quantity`. */
  readonly path: string;
  readonly message: string;
}

/** Beyond this many values or characters, a validator's message is hidden rather than searched for secrets. */
const MAX_SEARCHED = 1024;

interface Visit {
  readonly type: DataType;
  readonly value: unknown;
  readonly path: string;
  /** It is marked `secret`, or lies in a value that is. */
  readonly secret?: boolean;
}

function stepTo(key: unknown): string {
  return typeof key === 'number' ? `[${key}]` : `.${String(key)}`;
}

function* validatorsOf(type: DataType | undefined): Generator<StandardSchema> {
  if (type && isObjectType(type)) yield* validatorsOf(type.base);
  if (type && 'validator' in type && type.validator) yield type.validator;
}

function* childrenOf({ type, value, path, secret }: Visit): Generator<Visit> {
  if (type.kind === 'alias') yield { type: type.type, value, path, secret };
  if (value === null || value === undefined) return;
  if (type.kind === 'nullable' || type.kind === 'optional') {
    yield { type: type.type, value, path, secret };
  } else if (type.kind === 'array') {
    for (const [index, item] of (value as unknown[]).entries()) {
      yield { type: type.item, value: item, path: path + stepTo(index), secret };
    }
  } else if (type.kind === 'dictionary') {
    let index = 0;
    for (const [key, item] of value as Map<unknown, unknown>) {
      yield { type: type.key, value: key, path: `${path}[${index}].key`, secret };
      yield { type: type.value, value: item, path: `${path}[${index++}].value`, secret };
    }
  } else if (type.kind === 'any' && isPlainObject(value)) {
    for (const [key, item] of Object.entries(value))
      yield { type: t.any, value: item, path: path + stepTo(key), secret };
  } else if (isObjectType(type)) {
    for (const member of eachMemberValue(type, value)) {
      const steps = member.steps.map(stepTo).join('');
      yield { type: member.type, value: member.value, path: path + steps, secret: secret || member.secret };
    }
  }
}

function withActualType(visit: Visit, settings: SerializerSettings): Visit {
  const { type, value } = visit;
  if (typeof value !== 'object' || value === null || !(isObjectType(type) || type.kind === 'any')) return visit;
  return { ...visit, type: actualTypeOf(value, type, settings) ?? type };
}

/** Each of `roots` and all that it holds, depth first. An object that is shared, or part of a cycle, comes once. */
function* walk(roots: readonly Visit[], settings: SerializerSettings): Generator<Visit> {
  const seen = new Map<DataType, Set<unknown>>();
  const open: Iterator<Visit>[] = [roots.values()];
  while (open.length > 0) {
    const next = open.at(-1)!.next();
    if (next.done) {
      open.pop();
      continue;
    }
    const visit = withActualType(next.value, settings);
    const { type, value } = visit;
    if (typeof value === 'object' && value !== null) {
      const objects = seen.get(type) ?? new Set();
      if (objects.has(value)) continue;
      seen.set(type, objects.add(value));
    }
    yield visit;
    if (type.kind !== 'primitive') open.push(childrenOf(visit));
  }
}

function declaresSecrets(root: DataType, { knownTypes }: SerializerSettings): boolean {
  const members = [...reachableTypes([root, ...knownTypes])].filter(isObjectType).flatMap((type) => [...type.members]);
  const all = members.flatMap((member): readonly object[] =>
    'alternatives' in member ? member.alternatives : [member],
  );
  return all.some((member) => 'secret' in member && member.secret);
}

/** The secrets in a value, as a validator might quote them, in lower case. Undefined if they cannot all be listed. */
function secretsIn(root: Visit, settings: SerializerSettings): string[] | undefined {
  const texts: string[] = [];
  let [count, length] = [0, 0];
  for (const { type, value, secret } of walk([root], settings)) {
    if (++count > MAX_SEARCHED) return root.secret || declaresSecrets(root.type, settings) ? undefined : [];
    const hasParts = 'type' in type || 'members' in type || type.kind === 'array' || type.kind === 'dictionary';
    if (!secret || value === null || value === undefined || (hasParts && type.kind !== 'enum')) continue;
    if (typeof value === 'object' && !isDate(value)) return undefined;
    const forms = isDate(value) ? [String(value), String(value.toJSON()), `${value.getTime()}`] : [String(value)];
    if ((length += forms[0]!.length) > MAX_SEARCHED) return undefined;
    texts.push(...forms.map((form) => form.trim().toLowerCase()).filter(Boolean));
  }
  return texts;
}

/** A validator's issue, without any part that quotes one of `secrets`. */
function toIssue(visit: Visit, issue: StandardIssue, secrets: readonly string[] | undefined): ValidationIssue {
  function mayQuote(text: string): boolean {
    if (secrets === undefined) return true;
    return secrets.length > 0 && withoutSecrets(text.toLowerCase(), secrets) !== text.toLowerCase();
  }
  const keys = (issue.path ?? []).map((step) => (typeof step === 'object' ? step.key : step));
  // A step may be the key of a dictionary's entry.
  const steps = keys.map((key) =>
    (secrets?.includes(String(key).trim().toLowerCase()) ?? true) ? '.***' : stepTo(key),
  );
  const message = mayQuote(String(issue.message)) ? 'It is not valid. The reason may quote a secret.' : issue.message;
  return { path: visit.path + steps.join(''), message };
}

/** Runs every validator on the values that were read from `message`. Worth calling only if it `hasValidators`. */
export async function validateMessage(
  message: MessageDescription,
  values: readonly unknown[],
): Promise<ValidationIssue[]> {
  const { parts, headers, settings } = message;
  const issues: ValidationIssue[] = [];
  const slice = new TimeSlice();
  const roots = [...parts, ...headers].map(({ type, key, name, secret }, index): Visit => ({
    type,
    value: values[index],
    path: key ?? name,
    secret,
  }));
  for (const visit of walk(roots, settings)) {
    if (slice.isOver(0)) await slice.next();
    for (const validator of validatorsOf(visit.type)) {
      const outcome = callHook('A validator', () => validator['~standard'].validate(visit.value));
      const found = (isThenable(outcome) ? await outcome : outcome).issues;
      if (!found) continue;
      const secrets = secretsIn(visit, settings);
      for (const issue of found) {
        if (slice.isOver(0)) await slice.next();
        issues.push(toIssue(visit, issue, secrets));
      }
    }
  }
  return issues;
}
