/**
 * Valid JSON, with other white space: a value on each line, or all on one if `indent` is empty. Parsing and writing it
 * again would round a 64-bit number, and drop the backslashes by which WCF knows a date.
 */
export function layOutJson(json: string, indent: string): string {
  let text = '';
  let depth = 0;
  let previous = '';
  for (let at = 0; at < json.length; at++) {
    const character = json[at]!;
    if (' \t\r\n'.includes(character)) continue;
    const isFirstInside = previous === '{' || previous === '[';
    const closes = character === '}' || character === ']';
    depth += Number(isFirstInside) - Number(closes);
    if (indent && (isFirstInside !== closes || previous === ',')) text += `\n${indent.repeat(depth)}`;
    if (indent && previous === ':') text += ' ';
    const start = at;
    if (character === '"') for (at++; at < json.length && json[at] !== '"';) at += json[at] === '\\' ? 2 : 1;
    text += json.slice(start, at + 1);
    previous = character;
  }
  return text;
}
