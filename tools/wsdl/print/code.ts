import { printable } from '../../../src/reporting/printable.js';

const WIDTH = 120;

/** Source text, or a bracketed list that goes on one line if it fits. */
export type Code = string | List | Spelling | readonly Code[];

/** Text that differs between the two languages. */
interface Spelling {
  readonly typeScript: string;
  readonly javaScript: string;
}

interface List {
  readonly open: string;
  readonly close: string;
  readonly items: readonly Item[];
  readonly separator: ',' | ';';
  readonly alwaysBreaks: boolean;
}

/** One entry of a list, with its doc comment. */
export interface Item {
  readonly code: Code;
  readonly comment?: string | undefined;
}

const isSequence = (code: Code): code is readonly Code[] => Array.isArray(code);

/** Text that JavaScript leaves out. */
export function onlyInTypeScript(text: string): Code {
  return { typeScript: text, javaScript: '' };
}

/** A bigint. The compiler refuses a plain literal where its target is older than ES2020. */
export function bigintCode(value: bigint): Code {
  return { typeScript: `globalThis.BigInt('${value}') as ${value}n`, javaScript: `${value}n` };
}

/** `{ a, b }`. */
export function braces(items: readonly Item[], { separator = ',', alwaysBreaks = false }: Partial<List> = {}): Code {
  return { open: '{', close: '}', items, separator, alwaysBreaks };
}

/** `[a, b]`, or with other brackets a list of arguments. */
export function brackets(items: readonly Code[], open = '[', close = ']'): Code {
  return { open, close, items: items.map((code) => ({ code })), separator: ',', alwaysBreaks: false };
}

/** `name(a, b)`. Missing arguments are left out, and only the arguments' own brackets ever break. */
export function call(name: string, ...args: (Code | undefined)[]): Code {
  const given = args.filter((each) => each !== undefined);
  return [name, '(', ...given.flatMap((each, at) => (at > 0 ? [', ', each] : [each])), ')'];
}

/** A string literal. Whatever the text, it stays text. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (match) => (match === '\\"' ? '"' : match === "'" ? "\\'" : match));
  return `'${printable(escaped)}'`;
}

/** A property's name in an object literal or an interface. `new` would start a constructor's signature. */
export function propertyName(key: string): string {
  if (key === '__proto__') return `[${quote(key)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(key) && key !== 'new' ? key : quote(key);
}

/** `key: value` for each property that has a value. */
export function properties(values: Readonly<Record<string, Code | undefined>>): Item[] {
  return Object.entries(values).flatMap(([key, value]) =>
    value === undefined ? [] : [{ code: [propertyName(key), ': ', value] }],
  );
}

/** Plain data as source text. Nothing, for an object with nothing in it. */
export function literal(value: unknown): Code | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? String(value) : bigintCode(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return brackets(value.map((each) => literal(each) ?? '{}'));
  const items = properties(Object.fromEntries(Object.entries(value).map(([key, each]) => [key, literal(each)])));
  return items.length > 0 ? braces(items) : undefined;
}

function wrapWords(line: string, width: number): string[] {
  const lines = [''];
  for (const word of line.split(/\s+/)) {
    const last = lines.at(-1)!;
    if (last !== '' && last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = last === '' ? word : `${last} ${word}`;
  }
  return lines;
}

/** A doc comment and its line break. Whatever the text, it stays a comment, and gives the compiler no order. */
export function docComment(text: string | undefined, indent = ''): string {
  if (!text) return '';
  const safe = text.replaceAll('*/', '*\\/').replace(/@(?=ts-|jsx|internal)/gi, '\\@');
  const lines = safe
    .split(/\r\n|[\n\r\u2028\u2029]/)
    .flatMap((line) => wrapWords(line, WIDTH - indent.length - 7))
    .map(printable);
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`;
  return `${indent}/**\n${lines.map((line) => `${indent} * ${line}`.trimEnd()).join('\n')}\n${indent} */\n`;
}

/** The code on one line, or nothing if it must break. */
function flat(code: Code, withTypes: boolean): string | undefined {
  if (typeof code === 'string') return code;
  if ('typeScript' in code) return withTypes ? code.typeScript : code.javaScript;
  const parts = isSequence(code)
    ? code.map((each) => flat(each, withTypes))
    : code.items.map((item) => (item.comment ? undefined : flat(item.code, withTypes)));
  if (parts.includes(undefined)) return undefined;
  if (isSequence(code)) return parts.join('');
  if (parts.length === 0) return code.open + code.close;
  const padding = code.open === '{' ? ' ' : '';
  return code.alwaysBreaks ? undefined : code.open + padding + parts.join(`${code.separator} `) + padding + code.close;
}

/** Lays code out, breaking the outermost lists first. */
export function render(root: Code, withTypes = true): string {
  let output = '';
  let column = 0;
  const write = (text: string): void => {
    output += text;
    const lastBreak = text.lastIndexOf('\n');
    column = lastBreak < 0 ? column + text.length : text.length - lastBreak - 1;
  };
  const visit = (code: Code, indent: string): void => {
    if (typeof code === 'string') return write(code.replaceAll('\n', `\n${indent}`));
    if (isSequence(code)) return code.forEach((each) => visit(each, indent));
    const line = flat(code, withTypes);
    if ('typeScript' in code) return write(line!);
    // What closes the call around it needs a little room too.
    if (line !== undefined && (code.items.length === 0 || column + line.length + 3 <= WIDTH)) return write(line);
    write(`${code.open}\n`);
    for (const item of code.items) {
      write(`${docComment(item.comment, `${indent}  `)}${indent}  `);
      visit(item.code, `${indent}  `);
      write(`${code.separator}\n`);
    }
    write(indent + code.close);
  };
  visit(root, '');
  return output;
}

/** `A | B`, with a line for each when they are many. */
export function union(members: readonly string[]): string {
  if (members.length === 0) return ' never';
  const line = members.join(' | ');
  return line.length <= WIDTH - 50 ? ` ${line}` : members.map((member) => `\n  | ${member}`).join('');
}
