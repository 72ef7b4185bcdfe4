import { createDecoder, detectCharset } from '../../src/xml/charset.js';
import { invalidAt } from './read.js';

/** Any of the three line endings. */
export const LINE_BREAK = /\r\n|\r|\n/g;

/** The text of a file that declares no charset: UTF-8, or UTF-16 as its first bytes show. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const charset = detectCharset(bytes, 'utf-8');
  try {
    return createDecoder(charset)(bytes, true);
  } catch {
    const [before = ''] = new TextDecoder(charset).decode(bytes).split('\uFFFD', 1);
    const line = before.split(LINE_BREAK).length;
    throw invalidAt({ source, line }, `The text is not valid ${charset}. Save the file as UTF-8.`);
  }
}
