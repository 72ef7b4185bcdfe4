// The fields of a certificate that Node does not show, or not as .NET does.
import type { X509Certificate } from 'node:crypto';
import type { asn1 } from 'node-forge';
import { loadForge } from './forge.js';

/** An extension as forge reads it. The optional members are those of one kind each. */
export interface Extension {
  readonly id: string;
  readonly name?: string;
  readonly critical: boolean;
  /** Its DER, one character a byte. */
  readonly value: string;
  readonly pathLenConstraint?: number;
  readonly digitalSignature?: boolean;
  readonly nonRepudiation?: boolean;
  readonly keyEncipherment?: boolean;
  readonly dataEncipherment?: boolean;
}

/** What a certificate says beyond its names, dates and key. */
export interface Fields {
  /** The name of the algorithm with which its issuer signed it, or else its identifier. */
  readonly signatureAlgorithm: string;
  readonly extensions: readonly Extension[];
}

/** The context tag under which the signed part has its extensions. */
const EXTENSIONS_TAG = 3;
/** .NET's words for the parts of a name, where OpenSSL has others. */
const DOT_NET_NAMES = new Map(
  Object.entries({
    ST: 'S',
    emailAddress: 'E',
    GN: 'G',
    title: 'T',
    initials: 'I',
    organizationIdentifier: 'OID.2.5.4.97',
  }),
);

const read = new WeakMap<X509Certificate, Fields>();

/** Throws if they are malformed. */
export function fieldsOf(certificate: X509Certificate): Fields {
  const known = read.get(certificate);
  if (known) return known;
  const { asn1, pki } = loadForge();
  const { certificateExtensionsFromAsn1 } = pki as unknown as Record<string, (tagged: asn1.Asn1) => Extension[]>;
  const membersOf = (element: asn1.Asn1 | undefined) => element!.value as asn1.Asn1[];
  const [signed, algorithm] = membersOf(asn1.fromDer(certificate.raw.toString('latin1')));
  const tagged = membersOf(signed).find(
    ({ tagClass, type }) => tagClass === asn1.Class.CONTEXT_SPECIFIC && Number(type) === EXTENSIONS_TAG,
  );
  const oid = asn1.derToOid(membersOf(algorithm)[0]!.value as string);
  const fields = {
    signatureAlgorithm: pki.oids[oid] ?? oid,
    extensions: tagged ? certificateExtensionsFromAsn1!(tagged) : [],
  };
  read.set(certificate, fields);
  return fields;
}

/** The extension that forge calls by this name. */
export function extensionOf(certificate: X509Certificate, name: string): Extension | undefined {
  return fieldsOf(certificate).extensions.find((each) => each.name === name);
}

/** The identifier in its extension of that name, if it has one. */
export function subjectKeyIdentifierOf(certificate: X509Certificate): Buffer | undefined {
  const der = extensionOf(certificate, 'subjectKeyIdentifier')?.value;
  return der === undefined ? undefined : Buffer.from(loadForge().asn1.fromDer(der).value as string, 'latin1');
}

/** Its issuer, as .NET spells a distinguished name: the most specific part first, and quotes in place of backslashes. */
export function issuerNameOf({ issuer = '' }: X509Certificate): string {
  const spell = (part: string) => {
    const at = part.indexOf('=');
    const [type, escaped] = [part.slice(0, at), part.slice(at + 1)];
    const value = escaped.replace(/\\(.)/g, '$1');
    const needsQuotes = /^\s|[,+="<>#;]|\s$/.test(value);
    return `${DOT_NET_NAMES.get(type) ?? type}=${needsQuotes ? `"${value.replaceAll('"', '""')}"` : value}`;
  };
  const parts = issuer.split('\n').filter(Boolean).reverse();
  return parts.map((part) => part.split(' + ').map(spell).join(' + ')).join(', ');
}
