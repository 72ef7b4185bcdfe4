/** Text as one word of a POSIX shell's command. Double quotes are preferred, since Windows' shells know them too. */
export function shellWord(text: string): string {
  if (/^[\w./:-]+$/.test(text)) return text;
  return /["$`\\!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;
}
