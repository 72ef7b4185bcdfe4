import type { CoreType, DataType, QualifiedName } from '../contract/data-type.js';
import type { SerializerSettings } from '../contract/description.js';
import type { XmlName, XmlReader, XmlWriter } from '../xml/index.js';
import type { ReadScope, WriteScope } from './references.js';
import type { KnownTypes } from './values/known-types.js';

/** Writes attributes and content into an element that is open. */
export type Write = (writer: XmlWriter, value: unknown, scope: WriteScope) => void;

/** Reads a whole element, from its start to past its end. It may pause: see xml/pause.ts. */
export type Read = (reader: XmlReader, scope: ReadScope) => unknown;

/** The XML form of exactly one type: no nil, no subtype, no reference. */
export interface Content {
  write: Write;
  /** `into` comes from `create`, when the value must exist before its parts so that they can refer to it. */
  read: (reader: XmlReader, scope: ReadScope, into?: never) => unknown;
  readonly create?: () => object;
}

/** The XML form of a place where a type is declared. It adds `i:nil`, `i:type`, `z:Id` and `z:Ref` to a `Content`. */
export interface Slot {
  readonly write: Write;
  /** It gives undefined for an optional element that has no value. */
  readonly read: Read;
  /** What `read` comes to for an element without attributes. */
  readonly content: Pick<Content, 'read'>;
  /** The values of a `t.any` pass through `release` and `recall`. */
  readonly isAny: boolean;
  /** The element needs this prefix, so that the default namespace can be cleared for a name that has none. */
  readonly prefix: string | undefined;
}

/** What differs between literal XML and SOAP's own encoding. */
export interface Dialect {
  /** The id that the reader's element defines. */
  idOf(reader: XmlReader): string | undefined;
  /** The id that the reader's element stands for. */
  refOf(reader: XmlReader): string | undefined;
  /** The value of `i:type`, unless this type never has one. */
  typeName(type: CoreType): XmlName | undefined;
  /** Every element has an `i:type`, not only one whose type is not the declared one. */
  readonly namesEveryType: boolean;
  /** The form of a type, where it is not that of literal XML. */
  contentOf?(type: CoreType, compiler: Compiler): Content | undefined;
  /** How to read the reader's element as `declared`, where its `i:type` is not to be taken at its word. */
  contentAt?(reader: XmlReader, declared: CoreType, compiler: Compiler): Content | undefined;
  /** The type to send an object with, where `t.any` is declared and no known type fits. */
  readonly genericTypeOf?: (value: object) => CoreType | undefined;
}

/** The settings of serializers that may read leniently. */
export interface LenientSettings extends SerializerSettings {
  readonly lenient?: {
    /** The form of a type whose text may need a repair. */
    contentOf(type: CoreType): Content | undefined;
    /** The type to read the reader's element as, whose own is not known. None, if `declared` is abstract. */
    standInFor(reader: XmlReader, name: QualifiedName, declared: CoreType): CoreType | undefined;
  };
}

/** Compiles the descriptors of one service, each of them once. */
export interface Compiler {
  readonly dialect: Dialect;
  readonly known: KnownTypes;
  readonly lenient: LenientSettings['lenient'];
  readonly preserveObjectReferences: boolean;
  content(type: CoreType): Content;
  slot(type: DataType): Slot;
}
