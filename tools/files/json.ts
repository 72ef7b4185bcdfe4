// JSON as people and Visual Studio write it: any Unicode encoding, comments, trailing commas.
import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { invalidAt } from './read.js';
import { decodeText, LINE_BREAK } from './text.js';

/** A JSON value that knows its line. A number keeps its digits, which a double might not hold. */
export type JsonNode = { readonly line: number } & (
  | { readonly type: 'object'; readonly properties: ReadonlyMap<string, JsonNode> }
  | { readonly type: 'array'; readonly items: readonly JsonNode[] }
  | { readonly type: 'string' | 'number' | 'boolean' | 'null'; readonly text: string }
);

/** Parses JSON. An error gives the source and the line. */
export function parseJson(input: Uint8Array | string, source: string): JsonNode {
  const text = (typeof input === 'string' ? input : decodeText(input, source)).replace(/^\uFEFF+/, '');
  const breaks = Array.from(text.matchAll(LINE_BREAK), ({ index }) => index);
  // Nodes are visited in the order of the text, so the count only goes up.
  let passed = 0;
  const lineAt = (offset: number): number => {
    while (passed < breaks.length && breaks[passed]! < offset) passed++;
    return passed + 1;
  };

  function convert({ type, offset, length, value, children = [] }: Node): JsonNode {
    const line = lineAt(offset);
    if (type === 'array') return { type, line, items: children.map(convert) };
    if (type !== 'object') {
      return { type: type as 'string', line, text: type === 'string' ? value : text.slice(offset, offset + length) };
    }
    const properties = new Map<string, JsonNode>();
    for (const property of children) {
      const [key, member] = property.children as [Node, Node];
      if (properties.has(key.value))
        throw invalidAt({ source, line: lineAt(key.offset) }, `"${key.value}" is given twice.`);
      properties.set(key.value, convert(member));
    }
    return { type, line, properties };
  }

  try {
    const errors: ParseError[] = [];
    const root = parseTree(text, errors, { allowTrailingComma: true });
    const [first] = errors;
    if (root && !first) return convert(root);
    const problem = printParseErrorCode(first!.error).replace(/(?<=.)[A-Z]/g, ' $&');
    throw invalidAt({ source, line: lineAt(first!.offset) }, `Not valid JSON: ${problem.toLowerCase()}.`);
  } catch (error) {
    throw error instanceof RangeError ? invalidAt({ source, line: 1 }, 'The JSON is nested too deeply.') : error;
  }
}
