import type { DataType } from '../contract/data-type.js';
import type { HeaderPart, MessageDescription, QualifiedName, SerializerSettings } from '../contract/description.js';
import type { MessageHeader } from '../contract/message.js';
import { t } from '../contract/public.js';
import { ServiceModelError } from '../errors.js';
import { elementSerializer } from '../serialization/index.js';
import { createTextReader, xmlName, xmlSymbol, type XmlWriter } from '../xml/index.js';
import type { OutgoingHeader, ReceivedHeader } from './message.js';
import { soapNames } from './soap-names.js';
import { ENVELOPE_NAMESPACES, NEXT_ROLES, ULTIMATE_RECEIVER, type MessageVersion } from './version.js';
import { openFragment } from './xml-text.js';

/** A header that writes a value. */
export function valueHeader(part: HeaderPart, value: unknown, settings: SerializerSettings): OutgoingHeader {
  return {
    write: (writer, version) =>
      elementSerializer(part, settings).write(writer, value, () => {
        if (part.mustUnderstand) writer.writeAttribute(soapNames(version).mustUnderstand, '1', 's');
      }),
  };
}

/** The value of a message contract's header, which counts as understood from then on. */
export function readHeaderPart(
  headers: readonly ReceivedHeader[],
  part: HeaderPart,
  description: MessageDescription,
): unknown {
  const serializer = elementSerializer(part, description.settings);
  const [header, repeat] = headers.filter((candidate) => isNamed(candidate, part));
  if (repeat) throw new ServiceModelError('DESERIALIZATION_FAILED', `The header "${part.name}" appears twice.`);
  if (header) {
    header.understood = true;
    return serializer.read(openFragment(header.xml));
  }
  const stray = headers.find(
    (each) => each.name === part.name && !each.understood && !description.headers.some((own) => isNamed(each, own)),
  );
  if (!stray) return serializer.absent();
  throw new ServiceModelError(
    'DESERIALIZATION_FAILED',
    `The header "${part.name}" came in the namespace "${stray.namespace.slice(0, 400)}", but the contract has it in "${part.namespace}". Give both sides the same namespace.`,
  );
}

type Entry = QualifiedName & (ReceivedHeader | { readonly value: unknown; readonly part: HeaderPart });

/** The SOAP headers of one message, addressing aside. */
export class MessageHeaders implements Iterable<MessageHeader & QualifiedName> {
  #entries: readonly Entry[];
  readonly #settings: SerializerSettings;

  /** @internal */
  constructor(settings: SerializerSettings, received: readonly ReceivedHeader[] = []) {
    this.#settings = settings;
    this.#entries = received;
  }

  /** A header's value, as a string unless `type` is given. Reading a header counts as understanding it. */
  get<T = string>(name: string, namespace: string, type?: DataType<T>): T | undefined {
    const entry = this.#use(name, namespace);
    if (entry === undefined || 'value' in entry) return entry?.value as T | undefined;
    const part = { name, namespace, type: type ?? t.string };
    return elementSerializer(part, this.#settings).read(openFragment(entry.xml)) as T;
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
  *[Symbol.iterator](): Iterator<MessageHeader & QualifiedName> {
    for (const entry of this.#entries) {
      const { name, namespace } = entry;
      yield 'value' in entry ? { ...entry.part, value: entry.value } : { name, namespace, xml: entry.xml };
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

  #use(name: string, namespace: string): Entry | undefined {
    const entries = this.#entries.filter((entry) => isNamed(entry, { name, namespace }));
    for (const entry of entries) if ('understood' in entry) entry.understood = true;
    return entries[0];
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
  const { name, namespace, value, type = t.string, mustUnderstand = false } = header;
  if (typeof name !== 'string' || typeof namespace !== 'string') throw wrongHeader();
  return { name, namespace, value, part: { name, namespace, type, mustUnderstand } };
}

function wrongHeader(): ServiceModelError {
  return new ServiceModelError('INVALID_VALUE', 'Headers are a list of { name, namespace, value } or { xml }.');
}

function isNamed(header: QualifiedName, { name, namespace }: QualifiedName): boolean {
  return header.name === name && header.namespace === namespace;
}
