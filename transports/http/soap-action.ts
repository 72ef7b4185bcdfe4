// SOAP 1.1 carries its action in a header, quoted and escaped as a URL's path is.

const MAX_REMEMBERED = 1000;
const written = new Map<string, string>();

/** The value of the SOAPAction header for an action. */
export function writeSoapAction(action: string): string {
  const known = written.get(action);
  if (known !== undefined) return known;
  const escape = (text: string): string =>
    Array.from(new TextEncoder().encode(text), (byte) => `%${byte.toString(16).padStart(2, '0')}`).join('');
  const header = `"${action.replace(/[^!#-~]+/g, escape)}"`;
  if (written.size < MAX_REMEMBERED) written.set(action, header);
  return header;
}

/** The action in a SOAPAction header, which not every client quotes. */
export function readSoapAction(header: string): string {
  const action = header.length > 1 && header[0] === '"' && header.endsWith('"') ? header.slice(1, -1) : header;
  try {
    return action.includes('%') ? decodeURIComponent(action) : action;
  } catch {
    // A stray percent sign stands for itself.
    return action;
  }
}
