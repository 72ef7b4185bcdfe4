// The bodies of WS-Discovery's messages as XML. They are the same over UDP and over a binding.
import {
  ADDRESSING_NAMESPACES,
  createTextReader,
  escapeAttribute,
  escapeText,
  isNCName,
  quote,
  readElement,
  trimWhitespace,
  type XmlElement,
  type XmlReader,
} from '../../src/extension-surface.js';
import { ServiceModelError, type QualifiedName } from '../../src/index.js';
import { MATCHING_RULES } from './matching.js';
import type { DiscoveryMessage, EndpointMetadata, Probe, ScopeMatchBy } from './metadata.js';
import { DIALECTS, type Dialect } from './versions.js';

const WCF_EXTENSIONS = 'http://schemas.microsoft.com/ws/2008/06/discovery';

/** WCF's own names for the matching rules, which it also takes from the wire, and Mono's, which it sends. */
const PRIVATE_RULES = ['rfc', 'rfc3986'].map((prefixRule) => ({ namespace: WCF_EXTENSIONS, prefixRule }));

/** Some devices compare a type as text, so they answer only to the customary prefix. */
const CUSTOMARY_PREFIXES = new Map([
  ['http://schemas.xmlsoap.org/ws/2006/02/devprof', 'wsdp'],
  ['http://schemas.microsoft.com/windows/pub/2005/07', 'pub'],
]);

// These bound what a stranger can make us keep for an endpoint, and the work of matching it.
const MAX_ITEMS = 64;
const MAX_CHARACTERS = 16_384;
/** With the envelope, it stays within the 32 levels that .NET reads by default. */
const MAX_DEPTH = 24;

/** The content of a message's SOAP body. */
export function writeBody(dialect: Dialect, message: DiscoveryMessage): string {
  const namespaces = ` xmlns:d="${dialect.namespace}" xmlns:a="${ADDRESSING_NAMESPACES[dialect.addressing]}"`;
  return element(message.kind, writeContent(dialect, message), namespaces);
}

function writeContent(dialect: Dialect, message: DiscoveryMessage): string {
  if ('probe' in message) return writeProbe(dialect, message.probe);
  if ('address' in message) return writeReference(message.address);
  if ('endpoint' in message) return writeMetadata(message.endpoint);
  return message.matches.map((match) => element(message.kind.slice(0, -2), writeMetadata(match))).join('');
}

function writeProbe(dialect: Dialect, { types, scopes, matchBy = 'prefix', maxResults }: Probe): string {
  return [
    writeTypes(types),
    matchBy === 'prefix'
      ? writeList('Scopes', scopes)
      : element('Scopes', escapeText(scopes.join(' ')), ` MatchBy="${ruleUri(dialect, matchBy)}"`),
    maxResults === undefined ? '' : `<MaxResults xmlns="${WCF_EXTENSIONS}">${maxResults}</MaxResults>`,
  ].join('');
}

function writeMetadata(endpoint: EndpointMetadata): string {
  return [
    writeReference(endpoint.address),
    writeTypes(endpoint.types),
    writeList('Scopes', endpoint.scopes),
    writeList('XAddrs', endpoint.listenUris),
    element('MetadataVersion', String(endpoint.metadataVersion)),
    ...endpoint.extensions,
  ].join('');
}

function writeReference(address: string): string {
  return `<a:EndpointReference><a:Address>${escapeText(address)}</a:Address></a:EndpointReference>`;
}

function writeTypes(types: readonly QualifiedName[]): string {
  const namespaces = [...new Set(types.map(({ namespace }) => namespace))].filter((namespace) => namespace !== '');
  const prefixOf = (namespace: string): string =>
    CUSTOMARY_PREFIXES.get(namespace) ?? `dp${namespaces.indexOf(namespace)}`;
  return writeList(
    'Types',
    types.map(({ name, namespace }) => (namespace === '' ? name : `${prefixOf(namespace)}:${name}`)),
    namespaces.map((namespace) => ` xmlns:${prefixOf(namespace)}="${escapeAttribute(namespace)}"`).join(''),
  );
}

function writeList(name: string, items: readonly string[], attributes?: string): string {
  return items.length === 0 ? '' : element(name, escapeText(items.join(' ')), attributes);
}

function element(name: string, content: string, attributes = ''): string {
  return `<d:${name}${attributes}>${content}</d:${name}>`;
}

function ruleUri({ namespace, prefixRule }: Pick<Dialect, 'namespace' | 'prefixRule'>, rule: ScopeMatchBy): string {
  // April 2005 has no such rule, so WCF borrows the later one.
  if (rule === 'none' && namespace === DIALECTS.april2005.namespace) return `${DIALECTS['1.1'].namespace}/none`;
  return `${namespace}/${rule === 'prefix' ? prefixRule : rule === 'exact' ? 'strcmp0' : rule}`;
}

/** Reads the body's element, which the reader is on and which must be the one that `action` names. */
export function readBody(reader: XmlReader, dialect: Dialect, action: string | undefined): DiscoveryMessage {
  const kind = reader.isStartElement() && reader.namespace === dialect.namespace ? reader.localName : undefined;
  switch (action === `${dialect.namespace}/${kind}` ? kind : undefined) {
    case 'Probe':
      return { kind: 'Probe', probe: readProbe(readElement(reader), dialect) };
    case 'Resolve':
      return { kind: 'Resolve', address: metadataOf(readChildren(reader, dialect)).address };
    case 'Hello':
    case 'Bye':
      return { kind: kind as 'Hello' | 'Bye', endpoint: metadataOf(readChildren(reader, dialect)) };
    case 'ProbeMatches':
    case 'ResolveMatches':
      return { kind: kind as 'ProbeMatches' | 'ResolveMatches', matches: readMatches(reader, dialect) };
    default:
      throw malformed(`has the action ${quote(action ?? '')}, but holds ${reader.describeNode()}`);
  }
}

/** Throws if a message that described this endpoint could not be read, in either version. */
export function checkDescribable(endpoint: EndpointMetadata): void {
  for (const dialect of Object.values(DIALECTS)) {
    const reader = createTextReader(writeBody(dialect, { kind: 'Hello', endpoint }), { maxDepth: MAX_DEPTH });
    metadataOf(readChildren(reader, dialect));
  }
}

function readProbe(probe: XmlElement, dialect: Dialect): Probe {
  const scopes = probe.element('Scopes', dialect.namespace);
  const rule = trimWhitespace(scopes?.attribute('MatchBy') ?? ruleUri(dialect, 'prefix'));
  const maxResults = probe.element('MaxResults', WCF_EXTENSIONS);
  return {
    types: readTypes(probe.element('Types', dialect.namespace)),
    scopes: readList(scopes),
    matchBy: MATCHING_RULES.find((each) => [dialect, ...PRIVATE_RULES].some((names) => ruleUri(names, each) === rule)),
    maxResults: maxResults && readCount('MaxResults', maxResults.text),
  };
}

/** One endpoint that cannot be used does not hide the others that a proxy lists. */
function readMatches(reader: XmlReader, dialect: Dialect): EndpointMetadata[] {
  const name = reader.localName.slice(0, -2);
  const matches = [];
  let failure;
  for (reader.readStartElement(); reader.isStartElement();) {
    const isMatch = reader.localName === name && reader.namespace === dialect.namespace;
    const children = readChildren(reader, dialect);
    try {
      if (isMatch) matches.push(metadataOf(children));
    } catch (error) {
      failure ??= error;
    }
  }
  reader.readEndElement();
  if (failure && matches.length === 0) throw failure;
  return matches;
}

/** The children of an element that describes an endpoint. */
interface Children {
  readonly parts: Map<string, XmlElement>;
  readonly extensions: string[];
}

function readChildren(reader: XmlReader, dialect: Dialect): Children {
  const { parts, extensions }: Children = { parts: new Map(), extensions: [] };
  for (reader.readStartElement(); reader.isStartElement();) {
    const { localName, namespace } = reader;
    if (namespace === dialect.namespace || (localName === 'EndpointReference' && !parts.has(localName))) {
      parts.set(localName, readElement(reader));
    } else if (extensions.length > MAX_ITEMS) reader.skip();
    else extensions.push(reader.readOuterXml());
  }
  reader.readEndElement();
  return { parts, extensions };
}

function metadataOf({ parts, extensions }: Children): EndpointMetadata {
  if (extensions.length > MAX_ITEMS) throw tooMany('extensions');
  const address = trimWhitespace(parts.get('EndpointReference')?.element('Address')?.text ?? '');
  if (address === '') throw malformed('names no endpoint: it needs an EndpointReference with an Address');
  const types = readTypes(parts.get('Types'));
  const scopes = readList(parts.get('Scopes'));
  const listenUris = readList(parts.get('XAddrs'));
  const metadataVersion = readCount('MetadataVersion', parts.get('MetadataVersion')?.text ?? '0');
  const texts = [address, ...types.flatMap(Object.values), ...scopes, ...listenUris, ...extensions];
  if (texts.reduce((sum, text) => sum + text.length, 0) > MAX_CHARACTERS) {
    throw tooMany('characters', MAX_CHARACTERS);
  }
  // A copy, since a piece of a string can keep the whole message alive.
  return structuredClone({ address, types, scopes, listenUris, metadataVersion, extensions });
}

function readTypes(list: XmlElement | undefined): QualifiedName[] {
  return readList(list).map((text) => {
    // Mono writes a type as {namespace}name.
    const [, namespace, name] = /^\{(.*)\}([^}]+)$/.exec(text) ?? [];
    if (name !== undefined && isNCName(name)) return { name, namespace: namespace! };
    const type = list!.resolveQName(text);
    if (type === undefined) throw malformed(`has the type ${quote(text)}, which is no name with a declared prefix`);
    return { name: type.localName, namespace: type.namespace };
  });
}

function readList(list: XmlElement | undefined): string[] {
  const text = trimWhitespace(list?.text ?? '');
  const items = text === '' ? [] : text.split(/[ \t\r\n]+/, MAX_ITEMS + 1);
  if (items.length > MAX_ITEMS) throw tooMany(list!.localName);
  return items;
}

/** Reads an unsigned integer. Some devices count past the 32 bits that the schema allows. */
export function readCount(name: string, text: string): number {
  if (/^\+?\d{1,15}$/.test(trimWhitespace(text))) return Number(text);
  throw malformed(`has the ${name} ${quote(text)}, which is no whole number`);
}

/** The error for a message that breaks the rules. */
export function malformed(what: string): ServiceModelError {
  return new ServiceModelError('PROTOCOL_ERROR', `A discovery message ${what}.`);
}

function tooMany(what: string, most = MAX_ITEMS): ServiceModelError {
  return new ServiceModelError('QUOTA_EXCEEDED', `An endpoint or a probe may have at most ${most} ${what}.`);
}
