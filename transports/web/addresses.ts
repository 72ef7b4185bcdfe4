/** The address as HTTP reaches it, `ws:` being `http:`. */
export function httpUrlOf(address: string): URL {
  return new URL(address.replace(/^ws/i, 'http'));
}

/** The port that a URL stands for. */
export function portOf(url: URL): number {
  return url.port === '' ? (url.protocol === 'https:' ? 443 : 80) : Number(url.port);
}
