// Keeps secrets out of errors and logs. Some peers quote the request in their answer, which an error then quotes.

/** So many characters of a secret in a row are hidden without the rest, which may be cut off or mangled. */
const TELLING_LENGTH = 12;
const MIN_KEY_LENGTH = 8;
const MAX_SECRET_LENGTH = 16 * 1024;
/** Searching for parts and escapes is slow, so past this much text only whole secrets are hidden. */
const MAX_SEARCHED_LENGTH = 128 * 1024;
const MAX_ESCAPINGS = 4;
const ESCAPE = /&(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-f]{1,6});|(?:%[\da-f]{2})+|\\u[\da-f]{4}|\\["'/\\]/gi;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** The queries that name a WSDL document. They tell documents apart, and hold no key. */
const METADATA_QUERY = /^(?:wsdl|singlewsdl|xsd|disco)(?:=[\w.-]{1,40})?$/i;

const KEY_NAME = /key|token|sig|secret|pass|pwd|auth|code|cred|session|ticket/i;

/** The options of a client that hold secrets. */
interface SecretOptions {
  readonly credentials?: { readonly password?: string; readonly token?: unknown };
  readonly proxy?: string;
}

const acquired = /* @__PURE__ */ new WeakMap<object, readonly string[]>();

/** Sets the secrets that a client with these options has come by since, such as its issued token. */
export function noteSecrets(options: object, secrets: readonly string[]): void {
  acquired.set(options, secrets);
}

/** The secrets of a request to this address, which went out with this Authorization header. */
export function secretsOf(
  { address, options }: { readonly address: string; readonly options: SecretOptions },
  authorization?: string,
): string[] {
  const { credentials, proxy } = options;
  const ofProxy = proxy !== undefined && URL.canParse(proxy) ? new URL(proxy).password : undefined;
  const all = [authorization?.split(' ')[1], credentials?.password, credentials?.token, ofProxy, ...keysIn(address)];
  return [...all, ...(acquired.get(options) ?? [])].filter(
    (each): each is string => typeof each === 'string' && each !== '',
  );
}

/** An address's whole query, and those of its values that may be keys. Hiding `json` or a name would garble a fault. */
function keysIn(address: string): string[] {
  if (!URL.canParse(address)) return [];
  const { search, searchParams } = new URL(address);
  const mayBeKey = ([name, value]: [string, string]): boolean => KEY_NAME.test(name) || value.length >= TELLING_LENGTH;
  const values = [...searchParams].filter(mayBeKey).map(([, value]) => value);
  return [search.slice(1), ...values].filter((text) => text.length >= MIN_KEY_LENGTH && !METADATA_QUERY.test(text));
}

/** Text with `***` for the query and the password of each address in it. Gateways take their keys in the query. */
export function withoutQueries(text: string): string {
  return text.includes('://') ? text.replace(/[^\s"<>]+/g, withoutQuery) : text;
}

function withoutQuery(word: string): string {
  const start = word.indexOf('://');
  if (start < 0) return word;
  const address = word.slice(start).replace(/^:\/\/[^/?#]*@/, '://***@');
  const mark = address.indexOf('?');
  if (mark < 0) return word.slice(0, start) + address;
  const punctuation = /[.,:;)']{0,3}$/.exec(address.slice(-3))![0];
  const query = address.slice(mark + 1, address.length - punctuation.length);
  const shown = query === '' || METADATA_QUERY.test(query) ? query : '***';
  return `${word.slice(0, start)}${address.slice(0, mark)}?${shown}${punctuation}`;
}

/** A peer's text with `***` for the secrets, also where they are escaped for XML, HTML, JSON or a URL. */
export function withoutSecrets(text: string, secrets: readonly string[]): string {
  return secretHider(secrets)(text).replace(/\b(Basic|Bearer|NTLM|Negotiate) [\w.~+/=-]{16,}/g, '$1 ***');
}

/**
 * The function that hides these secrets in any number of texts. With `keepsWords`, a short secret is not looked for
 * inside longer words, so that a text which a program reads is not garbled by chance.
 */
export function secretHider(secrets: readonly string[], { keepsWords = false } = {}): (text: string) => string {
  if (secrets.length === 0) return (text) => text;
  // A secret may itself look escaped, and is then unescaped along with the text.
  const forms = new Set(secrets.flatMap((secret) => readingsOf(secret.slice(0, MAX_SECRET_LENGTH))));
  const parts = new Set([...forms].flatMap(tellingPartsOf));
  const lengths = new Set([...parts].map(({ length }) => length));
  let budget = MAX_SEARCHED_LENGTH;
  return (text) => {
    if ((budget -= text.length) < 0) return [...forms].reduce((rest, form) => rest.replaceAll(form, '***'), text);
    let shown = hide(text, parts, lengths, keepsWords);
    for (let reading = shown, depth = 0; depth < MAX_ESCAPINGS; depth++) {
      const plainer = unescapeOnce(reading);
      if (plainer === reading) break;
      reading = hide(plainer, parts, lengths, keepsWords);
      if (reading !== plainer) shown = reading;
    }
    return shown;
  };
}

function tellingPartsOf(secret: string): string[] {
  const length = Math.min(secret.length, TELLING_LENGTH);
  return Array.from({ length: secret.length - length + 1 }, (_, at) => secret.slice(at, at + length));
}

function readingsOf(text: string): string[] {
  const readings = [text];
  while (readings.length <= MAX_ESCAPINGS) readings.push(unescapeOnce(readings.at(-1)!));
  return readings;
}

function unescapeOnce(text: string): string {
  return text.replace(ESCAPE, (escape) => {
    try {
      if (escape[0] === '%') return decodeURIComponent(escape);
      if (escape[0] === '\\')
        return escape.length === 2 ? escape[1]! : String.fromCharCode(parseInt(escape.slice(2), 16));
      return ENTITIES[escape.slice(1, -1).toLowerCase()] ?? String.fromCodePoint(Number(`0${escape.slice(2, -1)}`));
    } catch {
      return escape;
    }
  });
}

function hide(text: string, parts: ReadonlySet<string>, lengths: ReadonlySet<number>, keepsWords: boolean): string {
  const isHidden = new Uint8Array(text.length);
  for (const length of lengths) {
    const needsBounds = keepsWords && length < MIN_KEY_LENGTH;
    for (let at = 0; at + length <= text.length; at++) {
      if (!parts.has(text.slice(at, at + length))) continue;
      if (!needsBounds || !/[\p{L}\d]/u.test(text.charAt(at - 1) + text.charAt(at + length))) {
        isHidden.fill(1, at, at + length);
      }
    }
  }
  if (!isHidden.includes(1)) return text;
  return text.replace(/./gs, (character, at: number) => (!isHidden[at] ? character : isHidden[at - 1] ? '' : '***'));
}

/** Keeps a property out of `inspect` and JSON, where it would show what must not be printed. */
export function keepUnprinted<Owner extends object>(owner: Owner, key: keyof Owner): void {
  Object.defineProperty(owner, key, { enumerable: false });
}
