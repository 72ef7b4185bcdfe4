// Reads certificates and keys in the forms that files have them: DER, or text in UTF-8 or UTF-16 with PEM or bare base64.
import type { KeyObject, X509Certificate } from 'node:crypto';
import { misconfigured } from '../errors.js';

const PEM_BLOCK = /-----BEGIN ([A-Z\d ]{1,40})-----((?:[^-]|-(?!-))*)-----END \1-----/g;
const DER_SEQUENCE = 0x30;

/** One item of a file. Only PEM has a label. */
interface Block {
  readonly label?: string;
  readonly der: Buffer;
  /** The whole text, for a key that is encrypted in OpenSSL's old way. */
  readonly pem?: string;
}

const nodeCrypto = () => process.getBuiltinModule('node:crypto');

/** The items in an option's value. `subject` names it in errors, here and below. */
export function blocksIn(data: unknown, subject: string): Block[] {
  if (Array.isArray(data)) return data.flatMap((item) => blocksIn(item, subject));
  const bytes = bytesOf(data, subject);
  if (bytes.length === 0) throw misconfigured(`${subject} is empty.`);
  // No text has a digit and then a byte beyond ASCII, or a short length that is exactly right.
  if (bytes[0] === DER_SEQUENCE && (bytes[1]! >= 0x80 || bytes[1] === bytes.length - 2)) return [{ der: bytes }];
  // Without zeros and what is beyond ASCII, UTF-16 and byte order marks are gone. A variable may have "\n" for line breaks.
  const text = Buffer.from(bytes.filter((byte) => byte > 0 && byte < 0x80))
    .toString()
    .replace(/\\r|\\n/g, '\n');
  const blocks = [...text.matchAll(PEM_BLOCK)].map(([pem, label, body]) => ({
    label: label!,
    der: Buffer.from(body!, 'base64'),
    ...(body!.includes('Proc-Type') && { pem }),
  }));
  if (blocks.length > 0) return blocks;
  if (text.includes('-----BEGIN')) throw misconfigured(`${subject} is PEM that has been cut short or changed.`);
  if (/^MI[\w+/=]{64,}$/.test(text.replace(/\s/g, ''))) return [{ der: Buffer.from(text, 'base64') }];
  throw misconfigured(
    typeof data === 'string'
      ? `${subject} must be the contents of the file, not the name of a file. Give a binary file as bytes.`
      : `${subject} is neither PEM nor DER.`,
  );
}

function bytesOf(data: unknown, subject: string): Buffer {
  if (typeof data === 'string') return Buffer.from(data);
  if (ArrayBuffer.isView(data)) return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (data instanceof nodeCrypto().X509Certificate) return data.raw;
  throw misconfigured(`${subject} must be text or bytes.`);
}

/** The certificates in an option's value, of which there is at least one. */
export function certificatesIn(data: unknown, subject: string): X509Certificate[] {
  const blocks = blocksIn(data, subject);
  const wanted = blocks.filter(({ label }) => label?.endsWith('CERTIFICATE') ?? true);
  if (wanted.length === 0) throw misconfigured(`${subject} holds no certificate${onlyLabelOf(blocks)}.`);
  try {
    return wanted.map(({ der }) => new (nodeCrypto().X509Certificate)(der));
  } catch {
    throw misconfigured(`${subject} is not a certificate that can be read. A .pfx or .p12 file goes in "pfx".`);
  }
}

/** The private keys in an option's value, of which there is at least one. */
export function privateKeysIn(data: unknown, passphrase: string | undefined, subject: string): KeyObject[] {
  const blocks = blocksIn(data, subject);
  const wanted = blocks.filter(({ label }) => label?.endsWith('PRIVATE KEY') ?? true);
  if (wanted.length === 0) throw misconfigured(`${subject} holds no private key${onlyLabelOf(blocks)}.`);
  return wanted.map((block) => privateKeyOf(block, passphrase, subject));
}

function privateKeyOf({ der, pem }: Block, passphrase: string | undefined, subject: string): KeyObject {
  const { createPrivateKey } = nodeCrypto();
  for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
    try {
      // Given no passphrase at all, OpenSSL would ask the terminal for one.
      return createPrivateKey({ key: pem ?? der, format: pem ? 'pem' : 'der', type, passphrase: passphrase ?? '' });
    } catch {
      // DER does not say which of the three it is.
    }
  }
  // An encrypted key begins with its algorithm, and a plain one with a version number.
  if (pem ?? (der[4] === DER_SEQUENCE && !isCertificate(der))) {
    throw misconfigured(`${subject} ${passphrase ? 'does not open with this' : 'needs its'} "passphrase".`);
  }
  throw misconfigured(`${subject} is not a private key that can be read. A .pfx or .p12 file goes in "pfx".`);
}

function isCertificate(der: Buffer): boolean {
  try {
    return Boolean(new (nodeCrypto().X509Certificate)(der));
  } catch {
    return false;
  }
}

function onlyLabelOf([first]: readonly Block[]): string {
  return first ? `, but "${first.label}"` : '';
}
