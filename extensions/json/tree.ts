// JSON as plain data, and as the tree of nodes that the reader walks.
import { kindOf } from '../../src/extension-surface.js';

/** What `JSON.stringify` writes, and `JSON.parse` gives back, unchanged. */
export type Json = null | boolean | number | string | Json[] | { [name: string]: Json };

/** A JSON value. A number is its text, since a double might not hold all its digits. `line` is known if it was parsed. */
export type Node = { readonly line?: number } & (
  | { readonly type: 'object'; readonly properties: ReadonlyMap<string, Node> }
  | { readonly type: 'array'; readonly items: readonly Node[] }
  | { readonly type: 'string' | 'number' | 'boolean' | 'null'; readonly text: string }
  | { readonly type: 'notJson'; readonly kind: string }
);

/** The tree of plain data. What is not JSON is marked, and refused by the reader, which knows its path. */
export function nodeOf(json: unknown): Node {
  if (json === null) return { type: 'null', text: 'null' };
  if (typeof json === 'string') return { type: 'string', text: json };
  if (typeof json === 'boolean') return { type: 'boolean', text: String(json) };
  if (typeof json === 'number') {
    // Beyond 2^53 parsing may have rounded it, so its digits must not pass for an exact long or decimal.
    return { type: 'number', text: Math.abs(json) > Number.MAX_SAFE_INTEGER ? json.toExponential() : numberText(json) };
  }
  if (Array.isArray(json)) return { type: 'array', items: Array.from(json, nodeOf) };
  if (kindOf(json) !== 'object') return { type: 'notJson', kind: kindOf(json) };
  const entries = Object.entries(json as object).filter(([, value]) => value !== undefined);
  return { type: 'object', properties: new Map(entries.map(([name, value]) => [name, nodeOf(value)])) };
}

/** `String(value)`, with the sign of -0. */
export function numberText(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value);
}

/** The JSON Pointer (RFC 6901) of a property or item of the value at `pointer`. */
export function pointerTo(pointer: string, step: string | number): string {
  return `${pointer}/${typeof step === 'number' ? step : step.replaceAll('~', '~0').replaceAll('/', '~1')}`;
}

/** The node that a pointer such as `#/lines/0` names, if there is one. */
export function nodeAt(root: Node, pointer: string): Node | undefined {
  const [start, ...steps] = pointer.split('/');
  let node = start === '#' ? root : undefined;
  for (const step of steps) {
    if (node?.type === 'object') node = node.properties.get(step.replaceAll('~1', '/').replaceAll('~0', '~'));
    else node = node?.type === 'array' && /^\d+$/.test(step) ? node.items[Number(step)] : undefined;
  }
  return node;
}
