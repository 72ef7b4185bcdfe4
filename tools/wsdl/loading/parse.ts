// Parses a WSDL or a schema, and mends the slips in its text that can mean only one thing.
import { isUtf8 } from 'node:buffer';
import { SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import { ServiceModelError } from '../../../src/errors.js';
import { WS_POLICY } from '../../../src/message/policy-assertions.js';
import { parseXmlDocument, toUtf8, type XmlElement } from '../../../src/xml/index.js';
import {
  setSource,
  SOAP11_BINDING_NAMESPACE,
  SOAP12_BINDING_NAMESPACE,
  SOAP12_ENCODING_NAMESPACE,
  SOAP_ENCODING_NAMESPACE,
  WSDL_NAMESPACE,
} from '../document.js';
import { endOfProlog, lineBreaksOf, skipLiteral, withoutDoctype } from './doctype.js';

/** Each costs one more parse. */
const MAX_UNDECLARED_PREFIXES = 8;
/** Each makes the text longer. */
const MAX_STRAY_AMPERSANDS = 10_000;

const USUAL_PREFIXES: readonly [prefixes: RegExp, namespace: string][] = [
  [/^(xsd?|s)$/, SCHEMA_NAMESPACE],
  [/^wsdl$/, WSDL_NAMESPACE],
  [/^(wsdl)?soap(11)?$/, SOAP11_BINDING_NAMESPACE],
  [/^(wsdl)?soap12$/, SOAP12_BINDING_NAMESPACE],
  [/^soap-?enc$/i, SOAP_ENCODING_NAMESPACE],
  [/^mime$/, `${WSDL_NAMESPACE}mime/`],
  [/^wsp$/, WS_POLICY.namespaces[0]],
  [/^wsaw$/, 'http://www.w3.org/2006/05/addressing/wsdl'],
  [/^wsam$/, 'http://www.w3.org/2007/05/addressing/metadata'],
  [/^xmime$/, 'http://www.w3.org/2005/05/xmlmime'],
];

/** A namespace without what people and proxies get wrong: its scheme, and a slash at its end. */
const stemOf = (namespace: string): string => namespace.trim().replace(/^https?:|\/$/g, '');

const DRAFTS = new Map([
  ['http://www.w3.org/1999/XMLSchema', SCHEMA_NAMESPACE],
  ['http://www.w3.org/2000/08/XMLSchema', SCHEMA_NAMESPACE],
  ['http://www.w3.org/2000/10/XMLSchema', SCHEMA_NAMESPACE],
  ['http://www.w3.org/2001/09/soap-encoding', SOAP12_ENCODING_NAMESPACE],
  ['http://www.w3.org/2001/12/soap-encoding', SOAP12_ENCODING_NAMESPACE],
  ['http://www.w3.org/2002/06/soap-encoding', SOAP12_ENCODING_NAMESPACE],
  ['http://www.w3.org/2002/12/soap-encoding', SOAP12_ENCODING_NAMESPACE],
]);
const STANDARD_NAMESPACES = new Map([
  ...[...DRAFTS].map(([draft, standard]) => [stemOf(draft), standard] as const),
  ...USUAL_PREFIXES.map(([, namespace]) => [stemOf(namespace), namespace] as const),
]);
const NAMESPACE_ATTRIBUTE = /(\s(?:xmlns(?::[\w.-]{1,100})?|import\s+namespace)\s*=\s*["'])([^"'<]{20,60})(?=["'])/g;

const repairs = new WeakMap<XmlElement, readonly string[]>();

/** What `parseDocument` mended in a document. */
export const repairsOf = (root: XmlElement): readonly string[] => repairs.get(root) ?? [];

/** Parses a WSDL or schema, and remembers `source` for errors about any of its elements. */
export function parseDocument(xml: Uint8Array | string, source: string, charset?: string): XmlElement {
  const notes = new Set<string>();
  try {
    const whole = withDeclarationFirst(decode(xml, charset, notes), notes);
    const content = withoutDoctype(whole);
    // Under a DOCTYPE, an unknown reference may stand for content that was not fetched.
    const text = content === whole ? withoutStrayCharacters(content, notes) : content;
    const root = parseWithDefaultNamespaces(withStandardNamespaces(text, notes), notes);
    setSource(root, source);
    repairs.set(root, [...notes]);
    return root;
  } catch (cause) {
    if (!(cause instanceof ServiceModelError)) throw cause;
    throw new ServiceModelError(cause.code, `${source}: ${cause.message}`, { cause });
  }
}

function decode(xml: Uint8Array | string, charset: string | undefined, notes: Set<string>): string {
  if (typeof xml === 'string') return xml;
  let bytes = toUtf8(xml, charset);
  if (!isUtf8(bytes)) {
    // Windows editors save so, and leave the declaration as it is.
    notes.add('It is not valid UTF-8, so it was read as windows-1252. Check the names that are not ASCII.');
    bytes = toUtf8(bytes, 'windows-1252');
  }
  return new TextDecoder().decode(bytes);
}

/** Templates and licence headers push the XML declaration down. The charset is settled, so it can go. */
function withDeclarationFirst(text: string, notes: Set<string>): string {
  const prolog = text.slice(0, endOfProlog(text));
  const start = prolog.search(/<\?xml\s/);
  const end = prolog.indexOf('?>', start);
  if (start <= 0 || end < 0 || prolog.slice(0, start).trim() === '') return text;
  if (prolog.lastIndexOf('<!--', start) > prolog.lastIndexOf('-->', start)) return text;
  notes.add('Skipped what stands before its XML declaration.');
  return lineBreaksOf(text.slice(0, end)) + text.slice(end + 2);
}

/** Templates put an address's query, or a description from a word processor, into a WSDL without escaping it. */
function withoutStrayCharacters(given: string, notes: Set<string>): string {
  const text = given.replace(/[^\t\n\r -\uffff]/g, '');
  if (text.length < given.length) notes.add('Dropped the control characters that XML does not allow.');
  const next = /&(?!(?:lt|gt|amp|quot|apos|#\w{1,30});)|<[!?]/g;
  let result = '';
  let copied = 0;
  for (let found = next.exec(text), count = 0; found && count < MAX_STRAY_AMPERSANDS; found = next.exec(text)) {
    if (found[0] === '&') {
      notes.add('Took each "&" that begins no reference for "&amp;".');
      result += `${text.slice(copied, next.lastIndex)}amp;`;
      copied = next.lastIndex;
      count++;
    } else next.lastIndex = Math.max(next.lastIndex, skipLiteral(text, found.index));
  }
  return result + text.slice(copied);
}

function withStandardNamespaces(text: string, notes: Set<string>): string {
  return text.replace(NAMESPACE_ATTRIBUTE, (whole, start: string, namespace: string) => {
    const standard = STANDARD_NAMESPACES.get(stemOf(namespace)) ?? namespace;
    if (standard === namespace) return whole;
    notes.add(`Took the namespace "${namespace}" for "${standard}".`);
    return start + standard;
  });
}

/** A `definitions` or a `schema` without a prefix needs an `xmlns` of its own, which is easy to forget. */
function parseWithDefaultNamespaces(text: string, notes: Set<string>): XmlElement {
  const root = parseWithPrefixes(text, notes);
  const homeOf = (name: string): string => (name === 'schema' ? SCHEMA_NAMESPACE : WSDL_NAMESPACE);
  const isAstray = ({ localName, prefix, namespace }: XmlElement): boolean =>
    /^(definitions|schema)$/.test(localName) && prefix === '' && namespace !== homeOf(localName);
  const holders = [root, ...(root.element('types')?.elements() ?? [])];
  // Other languages, such as BPMN, have a root of that name too.
  if (!holders.some(isAstray) || !/"http:\/\/(schemas\.xmlsoap\.org\/wsdl\/|www\.w3\.org\/2001\/XMLSchema")/.test(text))
    return root;
  notes.add('Took <definitions> and <schema> to be in their usual namespaces.');
  const mended = text.replace(/<(definitions|schema)(\s[^<>]*)?>/g, (_, name: string, attributes = '') => {
    return `<${name} xmlns="${homeOf(name)}"${attributes.replace(/xmlns="[^"]*"|xmlns='[^']*'/, '')}>`;
  });
  return parseWithPrefixes(mended, notes);
}

function parseWithPrefixes(given: string, notes: Set<string>): XmlElement {
  for (let text = given, count = 0; ; count++) {
    try {
      return parseXmlDocument(text);
    } catch (error) {
      const prefix = /^The prefix "([\w.-]+)" is not declared/.exec((error as Error).message)?.[1];
      if (prefix === undefined || count >= MAX_UNDECLARED_PREFIXES) throw error;
      const namespace = namespaceFor(prefix, text);
      const outcome = namespace ? `Took it for "${namespace}".` : 'What has it is taken for an unknown extension.';
      notes.add(`The prefix "${prefix}" is not declared. ${outcome}`);
      const start = endOfProlog(text);
      const at = start + text.slice(start).search(/[\s/>]/);
      text = `${text.slice(0, at)} xmlns:${prefix}="${namespace ?? `urn:undeclared:${prefix}`}"${text.slice(at)}`;
    }
  }
}

/** What the prefix means elsewhere in the document, or else by its use or by custom. */
function namespaceFor(prefix: string, text: string): string | undefined {
  const opening = `xmlns:${prefix}="`;
  const start = text.indexOf(opening) + opening.length;
  if (start >= opening.length) return text.slice(start, text.indexOf('"', start));
  const isUsedFor = (...names: string[]): boolean => names.some((name) => text.includes(`<${prefix}:${name} `));
  if (isUsedFor('schema', 'element', 'attribute', 'complexType', 'simpleType')) return SCHEMA_NAMESPACE;
  if (isUsedFor('definitions', 'message', 'portType')) return WSDL_NAMESPACE;
  return USUAL_PREFIXES.find(([prefixes]) => prefixes.test(prefix))?.[1];
}
