/** A URL's host as sockets want it: an IPv6 address has no brackets. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[(.*)\]$/, '$1').toLowerCase();
}

/** The form in which paths are compared: case, percent-encoding and trailing slashes do not count. */
export function canonicalPath(path: string): string {
  let end = path.length;
  while (path[end - 1] === '/') end--;
  const trimmed = path.slice(0, end);
  try {
    return (trimmed.includes('%') ? decodeURI(trimmed) : trimmed).toLowerCase();
  } catch {
    // A stray percent sign stands for itself.
    return trimmed.toLowerCase();
  }
}

/** The IP addresses to listen on for a host name. `localhost` never reaches beyond loopback, whatever DNS says. */
export async function interfacesOf(host: string): Promise<string[]> {
  if (host === 'localhost') return ['127.0.0.1', '::1'];
  const found = await process.getBuiltinModule('node:dns').promises.lookup(host, { all: true });
  return [...new Set(found.sort((a, b) => a.family - b.family).map(({ address }) => address))];
}
