const NAME_START =
  'A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';
const NC_NAME = new RegExp(`^[${NAME_START}][\\u0300-\\u036F${NAME_START}.0-9\\xB7\\u203F\\u2040-]*$`, 'u');

/** Compiling the whole pattern takes longer than checking all the names of most programs. */
const ASCII_NC_NAME = /^[A-Z_a-z][\w.-]*$/;

/** A longer match could overflow the stack of the regular expression. */
const MAX_NAME_LENGTH = 65536;

/** Whether `text` is an XML name without a colon. */
export function isNCName(text: string): boolean {
  return text.length <= MAX_NAME_LENGTH && (ASCII_NC_NAME.test(text) || NC_NAME.test(text));
}

/** Whether a character code is one of XML's four white-space characters. */
export function isWhitespace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

/** Removes XML's white space, and no other, from both ends. */
export function trimWhitespace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isWhitespace(text.charCodeAt(start))) start++;
  while (start < end && isWhitespace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

/** Text from a peer, short and quoted, for an error message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}
