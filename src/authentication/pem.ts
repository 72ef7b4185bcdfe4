// Node reads only PEM in ASCII, and ignores a `ca` that is anything else. Windows writes DER (.cer) and
// UTF-16, and older versions put RC2 in a PFX, which Node refuses.
import type { SecureContextOptions } from 'node:tls';
import { messageOf } from '../errors.js';
import { anyOwnCertificateOf, pemOf as ownPemOf } from './certificates/own-certificate.js';
import { misconfigured } from './errors.js';

const PEM_START = '-----BEGIN';
const DER_SEQUENCE = 0x30;

/** The options with their `ca`, `cert` and `key` as Node reads them. Throws if one holds no certificate or key. */
export function withPem<Options extends SecureContextOptions>(options: Options, address: string): Options {
  const result = { ...options };
  if (hasOldPfx(options) || hasDerKey(options))
    Object.assign(result, { pfx: undefined }, ownPemOf(anyOwnCertificateOf(options, address)));
  for (const name of ['ca', 'cert', 'key'] as const) {
    const given: unknown = result[name];
    if (given === undefined) continue;
    const convert = (item: unknown) => pemOf(item, `"tls.${name}" for ${address}`);
    Object.assign(result, { [name]: Array.isArray(given) ? given.map(convert) : convert(given) });
  }
  if (typeof options.pfx === 'string') {
    throw misconfigured(`"tls.pfx" for ${address} must be the bytes themselves, not the name of a file.`);
  }
  return result;
}

function hasOldPfx({ pfx, passphrase }: SecureContextOptions): boolean {
  try {
    if (pfx) process.getBuiltinModule('node:tls').createSecureContext({ pfx, passphrase });
    return false;
  } catch (error) {
    return /^unsupported/i.test(messageOf(error));
  }
}

function hasDerKey({ cert, key }: SecureContextOptions): boolean {
  return Boolean(cert) && key instanceof Uint8Array && key[0] === DER_SEQUENCE && !Buffer.from(key).includes(PEM_START);
}

function pemOf(item: unknown, subject: string): unknown {
  if (typeof item === 'string') {
    if (item.includes(PEM_START)) return item;
    throw misconfigured(`${subject} must be the PEM text itself, not the name of a file.`);
  }
  if (!(item instanceof Uint8Array)) return item;
  const bytes = Buffer.from(item);
  if (bytes.includes(PEM_START)) return item;
  const narrowed = bytes.toString('latin1').replaceAll('\0', '');
  if (narrowed.includes(PEM_START)) return narrowed.slice(narrowed.indexOf(PEM_START));
  try {
    return new (process.getBuiltinModule('node:crypto').X509Certificate)(bytes).toString();
  } catch {
    throw misconfigured(`${subject} is neither PEM nor a DER certificate. A .pfx or .p12 file goes in "tls.pfx".`);
  }
}
