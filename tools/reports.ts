// What a WSDL, a config file or a server says, made fit for a log.
import { printable } from '../src/reporting/printable.js';
import { withoutQueries } from '../src/reporting/secrets.js';

/** Text as one line, with no address's query or password. */
export function logLine(text: string): string {
  return printable(withoutQueries(text));
}

/** An address that may be relative or malformed, with `***` for its query and for all before an `@`. */
export function shownAddress(address: string): string {
  const [, scheme = '', rest = ''] = /^([\w.+-]+:\/\/)?(.*)$/s.exec(address)!;
  const [path = '', query] = rest.split('?', 2);
  // A password that nobody escaped may hold a slash or a question mark.
  const isQueryInPassword = query !== undefined && path.includes(':') && !path.includes('/') && rest.includes('@');
  if (isQueryInPassword) return `${scheme}***`;
  const at = path.lastIndexOf('@');
  const place = at >= 0 && (scheme || path.includes(':')) ? `***${path.slice(at)}` : path;
  const shownQuery = query === undefined ? '' : withoutQueries(`://?${encodeURI(query.toWellFormed())}`).slice(3);
  return scheme + place + shownQuery;
}
