import { SCHEMA_NAMESPACE } from '../../contract/names.js';
import { formatName, quote, report, XSI_NAMESPACE } from '../../xml/index.js';
import type { QualifiedName, ReportingReader, XmlReader } from '../../xml/index.js';

/** The prefixes that people write without declaring them, because every example has them. */
const CUSTOMARY: readonly (readonly [prefix: RegExp, namespace: string])[] = [
  [/^(xsi|i)$/, XSI_NAMESPACE],
  [/^xsd?$/, SCHEMA_NAMESPACE],
  [/^soap-?enc$/i, 'http://schemas.xmlsoap.org/soap/encoding/'],
  [/^(s|env|soap(-?env)?)$/i, 'http://schemas.xmlsoap.org/soap/envelope/'],
  [/^soap12$/i, 'http://www.w3.org/2003/05/soap-envelope'],
];

/** No contract has a name in it, so its elements are then matched by their local names. */
const UNDECLARED = 'urn:channel-factory:undeclared';

/** The namespace for a prefix that is not declared. */
export function guessNamespace(reader: ReportingReader, prefix: string): string {
  const namespace = CUSTOMARY.find(([usual]) => usual.test(prefix))?.[1];
  const outcome = namespace ? `taken for "${namespace}"` : 'ignored';
  report(reader, 'prefix', `the prefix ${quote(prefix)} is not declared, and was ${outcome}.`);
  return namespace ?? UNDECLARED;
}

/** Gives the reader's element the name `wanted`, if it differs from that only in namespace or letter case. */
export function rename(on: ReportingReader, wanted: QualifiedName): boolean {
  const reader = on as XmlReader;
  const { localName, namespace } = wanted;
  if (reader.nodeType !== 'element' || reader.localName.length !== localName.length) return false;
  if (reader.localName.toLowerCase() !== localName.toLowerCase()) return false;
  const isReported = reader.namespace === UNDECLARED && reader.localName === localName;
  if (!isReported) {
    const how = reader.localName === localName ? 'namespace' : 'letter case';
    const sent = formatName(reader).slice(0, 400);
    report(reader, how, `the element ${sent} is in another ${how}, and was taken for ${formatName(wanted)}.`);
  }
  Object.assign(reader, { localName, namespace });
  return true;
}
