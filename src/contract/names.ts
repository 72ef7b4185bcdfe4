import { invalidContract } from './checks.js';
import type { DataType, QualifiedName } from './data-type.js';
import { unwrap } from './data-type.js';
import { md5 } from './md5.js';

/** XML Schema's namespace, where most primitives live. */
export const SCHEMA_NAMESPACE = 'http://www.w3.org/2001/XMLSchema';
/** Where .NET's own primitives live, such as `guid`. */
export const SERIALIZATION_NAMESPACE = 'http://schemas.microsoft.com/2003/10/Serialization/';
/** Where dictionaries and lists of primitives live. */
export const ARRAYS_NAMESPACE = 'http://schemas.microsoft.com/2003/10/Serialization/Arrays';
/** A data contract's default namespace is this, followed by its C# namespace. */
export const DATA_CONTRACT_NAMESPACE = 'http://schemas.datacontract.org/2004/07/';
/** Where the contracts of .NET's `System` namespace live. */
export const SYSTEM_NAMESPACE = 'http://schemas.datacontract.org/2004/07/System';
/** Where the schema types of streams and untyped messages live. */
export const MESSAGE_NAMESPACE = 'http://schemas.microsoft.com/Message';

/** Whether a contract in this namespace is one of .NET's primitives. */
export function isBuiltInNamespace(namespace: string): boolean {
  return namespace === SCHEMA_NAMESPACE || namespace === SERIALIZATION_NAMESPACE;
}

/** `{namespace}name`, for messages and as a key in maps. */
export function expandedName({ name, namespace }: QualifiedName): string {
  return `{${namespace}}${name}`;
}

/** The element that holds a value which has no other name, such as a fault's detail. */
export function rootElementOf(wrapped: DataType): QualifiedName {
  const { name, namespace } = unwrap(wrapped).type;
  return { name, namespace: isBuiltInNamespace(namespace) ? SERIALIZATION_NAMESPACE : namespace };
}

/** Orders by UTF-16 code unit, as .NET orders members. */
export function compareOrdinal(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Makes a legal XML name as .NET does, by writing each illegal character as `_xHHHH_`. */
export function encodeName(name: string): string {
  if (/^[A-Za-z_][\w.-]*$/.test(name)) return name;
  return name.replace(
    /^[^\p{L}_]|[^\p{L}\p{Mn}\p{Mc}\p{Nd}_.·-]|[ªµº\u{10000}-\u{10ffff}]/gu,
    (character) =>
      `_x${character
        .codePointAt(0)!
        .toString(16)
        .toUpperCase()
        .padStart(character.length * 4, '0')}_`,
  );
}

/**
 * The name that .NET gives a generic contract. `name` is a template (`Page{0}{#}`), or the class's own name: `Page`,
 * `Outer.Page` when nested, and ``Outer`1.Inner`` when the type parameters are not all on the innermost class.
 */
export function genericName(name: string, typeArguments: readonly QualifiedName[]): string {
  const isTemplate = name.includes('{');
  const counts = parameterCountsOf(name, typeArguments.length);
  const needsHash = counts.length > 1 || !typeArguments.every(({ namespace }) => isBuiltInNamespace(namespace));
  const hash = needsHash ? digestOf([...counts.reverse(), ...typeArguments.map(({ namespace }) => namespace)]) : '';

  if (!isTemplate) return `${name.replace(/`\d+/g, '')}Of${typeArguments.map((type) => type.name).join('')}${hash}`;
  return name.replace(/\{[^}]*\}?/g, (placeholder) => {
    if (placeholder === '{#}') return hash;
    const argument = /^\{\d+\}$/.test(placeholder) ? typeArguments[Number(placeholder.slice(1, -1))] : undefined;
    if (argument) return argument.name;
    throw invalidContract(
      `The name "${name}" has the placeholder ${placeholder}. Use {#}, or {0} to {${typeArguments.length - 1}} for its typeArguments.`,
    );
  });
}

/** How many of a generic contract's type parameters each of its classes declares, from the outermost inwards. */
export function parameterCountsOf(name: string, total: number): number[] {
  const levels = name.includes('{') ? [name] : name.split('.');
  return name.includes('`')
    ? levels.map((level) => Number(level.split('`')[1] ?? 0))
    : levels.map((_, index) => (index === levels.length - 1 ? total : 0));
}

function digestOf(words: readonly (string | number)[]): string {
  const digest = md5(new TextEncoder().encode(` ${words.join(' ')}`));
  return btoa(String.fromCharCode(...digest.subarray(0, 6)))
    .replaceAll('/', '_S')
    .replaceAll('+', '_P');
}
