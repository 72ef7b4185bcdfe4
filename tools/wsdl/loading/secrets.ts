// A server may echo a request in a status text, a redirect, a page or the WSDL itself, and errors quote all of those.
import { secretHider, secretsOf } from '../../../src/reporting/secrets.js';
import { encodingsOf } from '../../../src/authentication/http/charsets.js';
import { secretsIn } from '../../../transports/web/secrets.js';
import type { LoadOptions } from './options.js';

/** Gives a text without the secrets. */
export type Hider = (text: string) => string;

/** What hides the secrets that requests for these sources carry. A string is the path of a file, which has none. */
export function hiderFor(sources: readonly (string | URL)[], { credentials, proxy, headers }: LoadOptions): Hider {
  const urls = sources.filter((source) => typeof source !== 'string');
  const secrets = [
    ...secretsOf({ address: '', options: { proxy } }),
    ...urls.flatMap(({ href }) => secretsOf({ address: href, options: { credentials } })),
  ];
  for (const name in urls.length > 0 ? headers : undefined)
    secrets.push(...secretsIn({ [name.toLowerCase()]: headers![name] }));
  if (urls.length > 0 && credentials?.password) {
    const { userName, domain, password } = credentials;
    const names = domain ? [userName, `${domain}\\${userName}`] : [userName];
    secrets.push(...names.flatMap((name) => encodingsOf(`${name}:${password}`)).map((pair) => pair.toString('base64')));
  }
  return secretHider(secrets, { keepsWords: true });
}

/** Hides the secrets in an error and in its causes. */
export function hideInError(error: unknown, hide: Hider): unknown {
  const chain = new Set([error]);
  for (const link of chain) {
    if (!(link instanceof Error)) continue;
    for (const key of Object.getOwnPropertyNames(link)) {
      const text: unknown = Reflect.get(link, key);
      if (typeof text === 'string' && key !== 'code' && key !== 'name') Reflect.set(link, key, hide(text));
    }
    chain.add(link.cause);
  }
  return error;
}
