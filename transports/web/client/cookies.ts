interface Cookie {
  readonly pair: string;
  readonly path: string;
  readonly expires: number;
}

const MAX_COOKIES = 100;

/** The cookies of one origin, after RFC 6265. They go back to no other, so `Domain` has nothing to decide. */
export class CookieJar {
  readonly #isSecure: boolean;
  readonly #cookies = new Map<string, Cookie>();

  constructor(origin: URL) {
    this.#isSecure = origin.protocol === 'https:';
  }

  /** Takes the `Set-Cookie` headers of the response to a request for `target`. */
  store(target: string, setCookie: string | string[]): void {
    for (const line of [setCookie].flat()) {
      const [[name, value] = ['', ''], ...rest] = line.split(';').map(splitPair);
      const attributes = new Map(rest.map(([key, text]) => [key.toLowerCase(), text]));
      if (name === '' || (attributes.has('secure') && !this.#isSecure)) continue;
      const given = attributes.get('path');
      const path = given?.startsWith('/') ? given : pathOf(target).replace(/\/[^/]*$/, '') || '/';
      const key = `${name};${path}`;
      this.#cookies.delete(key);
      this.#cookies.set(key, { pair: `${name}=${value}`, path, expires: expiryOf(attributes) });
      if (this.#cookies.size > MAX_COOKIES) this.#cookies.delete(this.#cookies.keys().next().value!);
    }
  }

  /** The `name=value` pairs to send with a request for `target`. */
  pairsFor(target: string): string[] {
    const wanted = pathOf(target);
    const now = Date.now();
    return [...this.#cookies.values()]
      .filter(({ path, expires }) => expires > now && `${wanted}/`.startsWith(path.replace(/\/?$/, '/')))
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ pair }) => pair);
  }
}

function pathOf(target: string): string {
  return target.split('?', 1)[0]!;
}

function splitPair(text: string): [string, string] {
  const [name = '', ...value] = text.split('=');
  return [name.trim(), value.join('=').trim()];
}

function expiryOf(attributes: Map<string, string>): number {
  const maxAge = attributes.get('max-age') ?? '';
  if (/^-?\d+$/.test(maxAge)) return Date.now() + Number(maxAge) * 1000;
  const date = Date.parse(attributes.get('expires') ?? '');
  return Number.isNaN(date) ? Infinity : date;
}
