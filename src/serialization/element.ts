import { unwrap } from '../contract/data-type.js';
import type { MessagePart, SerializerSettings } from '../contract/description.js';
import { NIL, reporterOf, resumeWith, type Reading, type XmlReader, type XmlWriter } from '../xml/index.js';
import { cached } from './cached.js';
import type { Dialect } from './codec.js';
import { compilerOf } from './compiler.js';
import type { Field } from './fields.js';
import { childNamespace, hasChildElements, xmlNameOf } from './names.js';
import { ReadScope, WriteScope } from './references.js';
import { absentElement } from './values/absence.js';
import { release } from './values/held.js';
import { explain } from './values/misfit.js';
import { concealing } from './values/secrets.js';

/** Writes and reads one element that stands by itself: a header, or the detail of a fault. */
export interface ElementSerializer {
  /** `writeAttributes` is called right after the element's start. */
  write(writer: XmlWriter, value: unknown, writeAttributes?: (writer: XmlWriter) => void): void;
  /** The reader is on the element's start, and the element's name is not checked. */
  read(reader: XmlReader, reading?: Reading): unknown;
  /** The value when the element did not come. Throws where the type has no default. */
  absent(reading?: Reading): unknown;
}

/** A compiled part of a message. Its functions throw misfits, which the caller explains. */
export interface Part extends Field<ReadScope | undefined> {
  /** `shared` is the scope of the whole body, where references reach that far. */
  readonly read: (reader: XmlReader, shared?: ReadScope) => unknown;
  readonly write: ElementSerializer['write'];
}

/** The element that stands for a part, where another serializer than ours writes it. */
export type PartElement = Pick<Part, 'name' | 'read' | 'write'>;

const replacements = new WeakMap<MessagePart, PartElement>();

/** A copy of `part` that another serializer writes and reads, as a WCF behavior can arrange. */
export function withSerializer(part: MessagePart, element: PartElement): MessagePart {
  const copy = { ...part };
  replacements.set(copy, element);
  return copy;
}

/** Compiles a part. Each is a graph of its own, as each has its own serializer in WCF. */
export function compilePart(part: MessagePart, settings: SerializerSettings, dialect?: Dialect): Part {
  const replacement = replacements.get(part);
  if (replacement) return { key: part.key ?? part.name, type: part.type, isRequired: false, ...replacement };
  const { type, optional } = unwrap(part.type);
  const isGraph = hasChildElements(type) || type.kind === 'any';
  // .NET numbers nothing in a part that can hold no other value.
  const compiler = compilerOf(isGraph ? settings : withoutPreserving(settings), dialect);
  const preserve = compiler.preserveObjectReferences;
  compiler.known.learnFrom([part.type]);
  const slot = compiler.slot(part.type);
  const [read, write] = [concealing(part, slot.read), concealing(part, slot.write)];
  const name = xmlNameOf(part);
  const namespace = childNamespace(type, part.namespace);
  return {
    key: part.key ?? part.name,
    name,
    type: part.type,
    isRequired: false,
    write(writer, value, writeAttributes) {
      if (optional && value === undefined) return;
      writer.startElement(name, slot.prefix);
      writeAttributes?.(writer);
      if (namespace) writer.declareNamespace(namespace);
      if (isGraph) writer.declareNamespace(NIL.namespaceSymbol, 'i');
      const scope = new WriteScope(preserve);
      if (preserve && type.isValueType && value !== null && value !== undefined) scope.writeId(writer);
      write(writer, value, scope);
      writer.endElement();
    },
    read(reader, shared) {
      try {
        const value = read(reader, shared ?? new ReadScope(reader));
        return slot.isAny ? release(value) : value;
      } catch (thrown) {
        throw resumeWith(thrown, release);
      }
    },
  };
}

const withoutPreserving = /* @__PURE__ */ cached((settings: SerializerSettings): SerializerSettings =>
  settings.preserveObjectReferences ? { ...settings, preserveObjectReferences: false } : settings,
);

const serializers = /* @__PURE__ */ cached((settings: SerializerSettings) =>
  cached((description: MessagePart): ElementSerializer => {
    const part = compilePart(description, settings);
    let lenient: Part | undefined;
    function explained<Result>(verb: 'write' | 'read', run: () => Result, reading?: Reading): Result {
      try {
        return run();
      } catch (error) {
        throw explain(error, verb, part.key, part.key, reading);
      }
    }
    return {
      write: (writer, value, writeAttributes) => explained('write', () => part.write(writer, value, writeAttributes)),
      read(reader, reading = reader.reading) {
        const repairs = (reader.reading = reading)?.repairs;
        const { read } = repairs ? (lenient ??= compilePart(description, repairs.settings(settings))) : part;
        return explained('read', () => read(reader), reading);
      },
      absent: (reading) =>
        explained('read', () => absentElement(reporterOf(reading), part.type, description.name), reading),
    };
  }),
);

/** The serializer of a header or a fault's detail. It is compiled once for each `part`. */
export function elementSerializer(part: MessagePart, settings: SerializerSettings): ElementSerializer {
  return serializers(settings)(part);
}
