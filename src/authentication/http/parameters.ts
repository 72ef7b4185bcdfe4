// The parameters of WWW-Authenticate and Authorization, such as `realm="orders"`.
import type { ChallengeHeader } from './challenges.js';

/** By lower-case name, and without their quotes. */
export type AuthParameters = ReadonlyMap<string, string>;

/** A word, with its value if it is a parameter. Always matches, so a scan never goes back. */
const ITEM = /[\s,]*(?:([^\s,=]+)\s*)?(?:=\s*(?:"((?:[^"\\]|\\.)*)"?|([^\s,]*)))?/gy;

/** The parameters of each of a header's challenges under `scheme`, which is in lower case. */
export function parametersUnder(scheme: string, header: ChallengeHeader): AuthParameters[] {
  const found: AuthParameters[] = [];
  let current: Map<string, string> | undefined;
  for (const [, word = '', inQuotes, bare] of [header ?? []].flat().join(',').matchAll(ITEM)) {
    const name = word.toLowerCase();
    const value = inQuotes?.replace(/\\(["\\])/g, '$1') ?? bare;
    if (value !== undefined) current?.set(name, value);
    else if (name === scheme) found.push((current = new Map()));
    else current = undefined;
  }
  return found;
}

/** A text as a quoted string. */
export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
