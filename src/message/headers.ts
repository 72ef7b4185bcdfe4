import type { DataType } from '../contract/data-type.js';
import type {
  HeaderPart,
  MessageDescription,
  MessagePart,
  QualifiedName,
  SerializerSettings,
} from '../contract/description.js';
import type { MessageHeader } from '../contract/message.js';
import { t } from '../contract/public.js';
import { ServiceModelError } from '../errors.js';
import { cached } from '../serialization/cached.js';
import { elementSerializer } from '../serialization/index.js';
import {
  createTextReader,
  lenientAdvice,
  report,
  reporterOf,
  xmlName,
  xmlSymbol,
  type Reading,
  type XmlWriter,
} from '../xml/index.js';
import type { OutgoingHeader, ReceivedHeader } from './message.js';
import { soapNames } from './soap-names.js';
import { ENVELOPE_NAMESPACES, NEXT_ROLES, ULTIMATE_RECEIVER, isOurRole, type MessageVersion } from './version.js';
import { openFragment } from './xml-text.js';

/** One element of a header, which for a header array is one item. */
const elementOf = /* @__PURE__ */ cached((part: HeaderPart) => (part.item ? { ...part, type: part.item } : part));

/** A header that writes a value, or for a header array each item of it. */
export function valueHeader(part: HeaderPart, value: unknown, settings: SerializerSettings): OutgoingHeader {
  const { mustUnderstand, actor, relay, item } = part;
  return {
    write(writer, version) {
      const items: unknown = item ? value : [value];
      if (!Array.isArray(items))
        throw new ServiceModelError('INVALID_VALUE', `The header "${part.key}" needs an array.`);
      const names = soapNames(version);
      const isSoap11 = version.envelope === 'soap11';
      const writeAttributes = (): void => {
        if (actor) writer.writeAttribute(isSoap11 ? names.actor : names.role, actor, 's');
        if (mustUnderstand) writer.writeAttribute(names.mustUnderstand, '1', 's');
        if (relay && !isSoap11) writer.writeAttribute(names.relay, '1', 's');
      };
      for (const each of items)
        elementSerializer(item ? elementOf(part) : part, settings).write(writer, each, writeAttributes);
    },
  };
}

/** The headers that are for `actor`, or all of them if none is. */
function preferring<Header extends object>(headers: Header[], actor?: string): Header[] {
  const meant = headers.filter((header) => {
    const named = (header as Pick<ReceivedHeader, 'actor'>).actor;
    return isOurRole(actor) ? isOurRole(named) : named === actor;
  });
  return meant.length > 0 ? meant : headers;
}

/** The value of a message contract's header, which counts as understood from then on. */
export function readHeaderPart(
  headers: readonly ReceivedHeader[],
  part: HeaderPart,
  description: MessageDescription,
  reading?: Reading,
): unknown {
  const serializer = elementSerializer(elementOf(part), description.settings);
  const named = headers.filter((candidate) => isNamed(candidate, part));
  const found = part.item ? named : preferring(named, part.actor);
  if (found.length > 1 && !part.item) {
    // A WSDL shows a header array as one header. But a host's checks and its handler must not see different ones.
    if (!description.isReply) {
      const problem = `The header "${part.name}" appears twice. A service takes several with a headerArray.`;
      throw new ServiceModelError('DESERIALIZATION_FAILED', problem);
    }
    const problem = 'the header came several times, and the last was taken. onReplyHeaders can read all, with getAll.';
    report(reporterOf(reading), 'repeat', problem, part.name);
  }
  const values = found.map((header) => {
    header.understood = true;
    return serializer.read(openFragment(header.xml), reading);
  });
  if (values.length > 0) return part.item ? values : values.at(-1);
  const stray = headers.find(
    (each) => each.name === part.name && !each.understood && !description.headers.some((own) => isNamed(each, own)),
  );
  if (!stray) return part.item ? [] : serializer.absent(reading);
  if (reading?.repairs) {
    const values = headers
      .filter((each) => isNamed(each, stray))
      .map((header) => {
        const reader = Object.assign(openFragment(header.xml), { reading });
        reading.repairs!.rename(reader, xmlName(part.name, part.namespace));
        header.understood = true;
        return serializer.read(reader);
      });
    return part.item ? values : values.at(-1);
  }
  throw new ServiceModelError(
    'DESERIALIZATION_FAILED',
    `The header "${part.name}" came in the namespace "${stray.namespace.slice(0, 400)}", but the contract has it in "${part.namespace}".${lenientAdvice(reading)}`,
  );
}

type Entry = QualifiedName & (ReceivedHeader | { readonly value: unknown; readonly part: HeaderPart });

type ListedHeader = MessageHeader & QualifiedName & { readonly actor?: string; readonly relay?: boolean };

/** The SOAP headers of one message, addressing aside. */
export class MessageHeaders implements Iterable<ListedHeader> {
  #entries: readonly Entry[];
  readonly #settings: SerializerSettings;
  readonly #reading: Reading | undefined;

  /** @internal */
  constructor(settings: SerializerSettings, received: readonly ReceivedHeader[] = [], reading?: Reading) {
    this.#reading = reading;
    this.#settings = settings;
    this.#entries = received;
  }

  /** A header's value, as a string unless `type` is given. Reading a header counts as understanding it. */
  get<T = string>(name: string, namespace: string, type?: DataType<T>): T | undefined {
    return this.#read<T>(preferring(this.#use(name, namespace)).slice(0, 1), type)[0];
  }

  /** The values of all the headers of this name, in their order. With `actor`, of those that name that actor. */
  getAll<T = string>(name: string, namespace: string, type?: DataType<T>, actor?: string): T[] {
    const isMeant = (entry: Entry): boolean => ('value' in entry ? entry.part : entry).actor === actor;
    return this.#read(this.#use(name, namespace, actor === undefined ? undefined : isMeant), type);
  }

  /** Whether there is such a header. */
  has(name: string, namespace: string): boolean {
    return this.#entries.some((entry) => isNamed(entry, { name, namespace }));
  }

  /** Adds a header, after any others of the same name. */
  add(header: MessageHeader): void {
    this.#entries = [...this.#entries, toEntry(header)];
  }

  /** Adds a header in place of any others of the same name. */
  set(header: MessageHeader): void {
    const entry = toEntry(header);
    this.delete(entry.name, entry.namespace);
    this.#entries = [...this.#entries, entry];
  }

  /** Removes every header of this name. */
  delete(name: string, namespace: string): void {
    this.#use(name, namespace);
    this.#entries = this.#entries.filter((entry) => !isNamed(entry, { name, namespace }));
  }

  /** Received headers have `xml`; those that were given a value have `value`. */
  *[Symbol.iterator](): Iterator<ListedHeader> {
    for (const entry of this.#entries) {
      const { name, namespace } = entry;
      const { actor, relay } = 'value' in entry ? entry.part : entry;
      const header = 'value' in entry ? { ...entry.part, value: entry.value } : { name, namespace, xml: entry.xml };
      yield { ...header, ...(actor && { actor }), ...(relay && { relay }) };
    }
  }

  /** @internal */
  get received(): ReceivedHeader[] {
    return this.#entries.filter((entry) => 'understood' in entry);
  }

  /** @internal */
  reset(received: readonly ReceivedHeader[]): void {
    this.#entries = received;
  }

  /** @internal */
  toOutgoing(): OutgoingHeader[] {
    return this.#entries.map((entry) =>
      'value' in entry
        ? valueHeader(entry.part, entry.value, this.#settings)
        : { write: (writer, version) => writeXmlHeader(writer, entry.xml, version) },
    );
  }

  #use(name: string, namespace: string, isMeant = (_: Entry) => true): Entry[] {
    const entries = this.#entries.filter((entry) => isNamed(entry, { name, namespace }) && isMeant(entry));
    for (const entry of entries) if ('understood' in entry) entry.understood = true;
    return entries;
  }

  #read<T>(entries: readonly Entry[], type: DataType = t.string): T[] {
    let part: MessagePart | undefined;
    return entries.map((entry) => {
      if ('value' in entry) return entry.value as T;
      part ??= { name: entry.name, namespace: entry.namespace, type };
      return elementSerializer(part, this.#settings).read(openFragment(entry.xml), this.#reading) as T;
    });
  }
}

/** The headers that a user gave as a list. */
export function headersOf(headers: Iterable<MessageHeader> | undefined, settings: SerializerSettings): MessageHeaders {
  const list = new MessageHeaders(settings);
  if (headers === undefined) return list;
  if (typeof headers?.[Symbol.iterator] !== 'function' || typeof headers === 'string') throw wrongHeader();
  for (const header of headers) list.add(header);
  return list;
}

/** A header that came in one SOAP version may leave in the other, where its attributes have other names. */
function writeXmlHeader(writer: XmlWriter, xml: string, version: MessageVersion): void {
  const other = version.envelope === 'soap11' ? 'soap12' : 'soap11';
  const foreign = ENVELOPE_NAMESPACES[other];
  const reader = openFragment(xml);
  const attributes = reader.attributes();
  if (!attributes.some(({ namespace }) => namespace === foreign)) return writer.writeXml(xml);

  const names = soapNames(version);
  writer.startElement(xmlName(reader.localName, reader.namespace), reader.prefix);
  for (const { prefix, namespace } of reader.namespaceDeclarations()) {
    if (namespace !== foreign) writer.declareNamespace(xmlSymbol(namespace), prefix);
  }
  for (const { localName, namespace, prefix, value } of attributes) {
    if (namespace !== foreign) {
      writer.writeAttribute(xmlName(localName, namespace), value, prefix);
    } else if (localName === 'mustUnderstand') {
      writer.writeAttribute(names.mustUnderstand, /1|true/.test(value) ? '1' : '0');
    } else if (/^(actor|role)$/.test(localName) && value !== ULTIMATE_RECEIVER) {
      const role = value === NEXT_ROLES[other] ? NEXT_ROLES[version.envelope] : value;
      writer.writeAttribute(version.envelope === 'soap11' ? names.actor : names.role, role);
    }
  }
  reader.readStartElement();
  while (reader.nodeType !== 'endElement') writer.writeNode(reader);
  writer.endElement();
}

function toEntry(header: MessageHeader): Entry {
  if (typeof header !== 'object' || header === null) throw wrongHeader();
  if ('xml' in header) {
    const reader = createTextReader(header.xml);
    const { localName: name, namespace } = reader;
    reader.readToEnd();
    return { name, namespace, xml: header.xml, mustUnderstand: false, understood: true };
  }
  const { name, namespace, value, type = t.string, mustUnderstand = false, actor, relay } = header;
  if (typeof name !== 'string' || typeof namespace !== 'string' || typeof (actor ?? '') !== 'string')
    throw wrongHeader();
  const part = { name, namespace, type, mustUnderstand, ...(actor && { actor }), ...(relay && { relay }) };
  return { name, namespace, value, part };
}

function wrongHeader(): ServiceModelError {
  return new ServiceModelError('INVALID_VALUE', 'Headers are a list of { name, namespace, value } or { xml }.');
}

function isNamed(header: QualifiedName, { name, namespace }: QualifiedName): boolean {
  return header.name === name && header.namespace === namespace;
}
