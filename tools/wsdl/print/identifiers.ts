import { UniqueNames } from '../unique-names.js';

const RESERVED_WORDS = `
  arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined var void while with yield`;

const TYPE_WORDS = `
  abstract any as asserts bigint boolean declare global globalThis infer intrinsic is keyof module namespace never
  number object of readonly require exports string symbol type unique unknown
  Array AsyncIterable Date Map Object Omit Promise Uint8Array __dirname __esModule __filename __proto__ then`;

const words = (text: string): string[] => text.trim().split(/\s+/);
const reserved = new Set(words(RESERVED_WORDS));
const unusable = new Set([...reserved, ...words(TYPE_WORDS)]);

/** `Order.line-item` becomes `OrderLineItem`. */
function identifierOf(name: string): string {
  const joined = name
    .replace(/_x[\dA-F]{4}_/g, '-')
    .replace(/[^\p{ID_Continue}]+(\p{ID_Continue}?)/gu, (_, initial: string) => initial.toUpperCase());
  return /^[\p{ID_Start}_]/u.test(joined) ? joined : `_${joined}`;
}

/** The names at the top of a generated module. */
export class Identifiers {
  readonly #names = new UniqueNames();
  readonly #imported: ReadonlySet<string>;

  /** `imported` are the names that the module may import. */
  constructor(imported: Iterable<string>) {
    this.#imported = new Set(imported);
  }

  /** A legal name that is close to `name` and still free. */
  take(name: string): string {
    const wanted = identifierOf(name);
    return this.#names.take(unusable.has(wanted) || this.#imported.has(wanted) ? `${wanted}Type` : wanted);
  }
}

/** Legal and distinct names for a method's parameters. */
export function parameterNames(keys: readonly string[]): string[] {
  const names = new UniqueNames();
  return keys.map(identifierOf).map((name) => names.take(reserved.has(name) ? `${name}_` : name));
}
