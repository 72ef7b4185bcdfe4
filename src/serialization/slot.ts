import type { CoreType, DataType, XmlMember } from '../contract/data-type.js';
import { unwrap } from '../contract/data-type.js';
import { defaultTextOf } from '../contract/default-text.js';
import { isObjectType } from '../contract/inheritance.js';
import { expandedName } from '../contract/names.js';
import { quote, repairable, report, resumeWith, TYPE, type XmlReader, type XmlWriter } from '../xml/index.js';
import { writeAnyXml } from './any-xml.js';
import { HREF } from './bytes.js';
import { cached } from './cached.js';
import type { Compiler, Read, Slot, Write } from './codec.js';
import { isNil, typeNameOf } from './instance-attributes.js';
import { CLR_TYPE, noteSerializer, typeOfClass } from './net-data-contract.js';
import { CYCLE_CHECK_DEPTH, isShared, type ReadScope, type WriteScope } from './references.js';
import { readingDefault } from './schema/index.js';
import { ANY_XML } from './values/foreign-types.js';
import { hold } from './values/held.js';
import { Misfit } from './values/misfit.js';
import { checkObject } from './values/primitives.js';

const contractNameOf = /* @__PURE__ */ cached<CoreType, string>(expandedName);

/** Compiles a place where `wrapped` is declared. */
export function compileSlot(wrapped: DataType, compiler: Compiler): Slot {
  const { type, nullable, optional } = unwrap(wrapped);
  const present = presentWriter(type, compiler);
  const write: Write = nullable
    ? (writer, value, scope) =>
        value === null || value === undefined ? writer.writeNil() : present(writer, value, scope)
    : present;
  const content = compiler.content(type);
  const mayBeNil = nullable || optional;
  const readElement: Read = (reader, scope) =>
    reader.attributeCount === 0 ? content.read(reader, scope) : readMarked(reader, scope, type, mayBeNil, compiler);
  const defaultText = defaultTextOf(wrapped);
  const readValue = defaultText === undefined ? readElement : readingDefault(readElement, defaultText);
  const read = optional && !nullable ? withoutNull(readValue) : readValue;
  return {
    write,
    read,
    content: compiler.lenient || defaultText !== undefined ? { read } : content,
    isAny: type.kind === 'any',
    prefix: mayClearDefault(type, compiler) ? 'q' : undefined,
  };
}

/** Peers send nil for an optional element that is not nillable, and mean what leaving it out would. */
function withoutNull(read: Read): Read {
  return (reader, scope) => {
    try {
      return read(reader, scope) ?? undefined;
    } catch (thrown) {
      throw resumeWith(thrown, (value) => value ?? undefined);
    }
  };
}

function mayClearDefault(type: CoreType, { known }: Compiler): boolean {
  if (type.kind === 'primitive') return type.primitive === 'qname';
  return (type.kind === 'any' || isObjectType(type)) && known.hasUnqualified(type);
}

function presentWriter(declared: CoreType, compiler: Compiler): Write {
  const { known } = compiler;
  if (declared.kind === 'any') {
    return (writer, value, scope) => {
      const held = known.heldIn(value, compiler.dialect.genericTypeOf);
      if (held.value === null) writer.writeNil();
      else if (held.$type === ANY_XML) writeAnyXml(writer, held.value, scope, compiler);
      else writeAs(held.$type, declared, writer, held.value, scope, compiler);
    };
  }
  const content = compiler.content(declared);
  const isPlain = !isShared(declared, compiler) && !compiler.dialect.namesEveryType;
  if (!isObjectType(declared)) {
    return isPlain
      ? content.write
      : (writer, value, scope) => writeAs(declared, declared, writer, value, scope, compiler);
  }
  return (writer, value, scope) => {
    const type = known.subtypeOf(checkObject(value), declared);
    if (type === declared && isPlain && writer.depth < CYCLE_CHECK_DEPTH) content.write(writer, value, scope);
    else writeAs(type, declared, writer, value, scope, compiler);
  };
}

/** The general way to write a value, with all that its element may have to say about it. */
function writeAs(
  type: CoreType,
  declared: CoreType,
  writer: XmlWriter,
  value: unknown,
  scope: WriteScope,
  compiler: Compiler,
): void {
  const shared = isShared(type, compiler);
  if (shared && scope.writeReference(writer, value, contractNameOf(type))) return;
  // A struct in an `object` is boxed, and a box is an object too.
  if (!shared && compiler.preserveObjectReferences && declared.kind === 'any') scope.writeId(writer);
  const { dialect } = compiler;
  const chosen = type !== declared && compiler.known.chosenName(type, declared);
  const name = chosen || ((type !== declared || dialect.namesEveryType) && dialect.typeName(type));
  if (name) writer.writeQNameAttribute(TYPE, name, 'i');
  const content = compiler.content(type);
  if (shared || writer.depth < CYCLE_CHECK_DEPTH) content.write(writer, value, scope);
  else scope.withoutCycle(value, () => content.write(writer, value, scope));
}

/** Reads an element that has attributes. */
function readMarked(
  reader: XmlReader,
  scope: ReadScope,
  declared: CoreType,
  nullable: boolean,
  compiler: Compiler,
): unknown {
  const id = compiler.dialect.idOf(reader);
  // Before i:nil, which PreserveObjectReferences puts beside it.
  const ref = compiler.dialect.refOf(reader) ?? (scope.wasReadEarly(id) ? id : undefined);
  if (ref !== undefined) {
    // Not `thenRead`, whose frames would shorten the chain of references that fits on the stack.
    try {
      reader.skipOrPause();
    } catch (thrown) {
      throw resumeWith(thrown, () => readReferent(ref, scope, declared, nullable, compiler));
    }
    return readReferent(ref, scope, declared, nullable, compiler);
  }
  if (isNil(reader)) {
    const mayBeNull = declared.kind !== 'stream';
    if (!nullable && !(mayBeNull && compiler.lenient))
      throw repairable(new Misfit('it is nil, which its type does not allow.'), mayBeNull);
    if (!nullable) report(reader, 'nil', 'it is nil, which its type does not allow, and was read as null.');
    return skipAsNull(reader);
  }
  const clrName = reader.getAttribute(CLR_TYPE);
  const generic = compiler.dialect.contentAt?.(reader, declared, compiler);
  const type = generic ? declared : typeAt(reader, declared, clrName, compiler);
  if (type === undefined) return skipAsNull(reader);
  refuseHref(reader, type);
  const content = generic ?? compiler.content(type);
  const into = id === undefined ? undefined : content.create?.();
  try {
    const value =
      id === undefined
        ? content.read(reader, scope)
        : scope.define(reader, id, type, into, () => content.read(reader, scope, into as never));
    return asDeclared(value, type, declared, compiler);
  } catch (thrown) {
    const error = clrName === undefined ? thrown : noteSerializer(thrown);
    throw resumeWith(error, (value) => asDeclared(value, type, declared, compiler));
  }
}

function skipAsNull(reader: XmlReader): null {
  try {
    reader.skipOrPause();
  } catch (thrown) {
    throw resumeWith(thrown, () => null);
  }
  return null;
}

/** Only bytes follow an `href`, to their attachment. Any other element would be read as an empty value. */
function refuseHref(reader: XmlReader, type: CoreType): void {
  const href = reader.getAttribute(HREF);
  if (href === undefined || type.kind === 'any' || (type.kind === 'primitive' && type.primitive === 'bytes')) return;
  const isMember = (member: XmlMember): boolean =>
    member.role === 'anyAttributes' || (member.role === 'attribute' && member.name === 'href');
  if (type.kind === 'xmlType' && type.members.some(isMember)) return;
  // An object may have any unknown attribute, such as a link.
  if (isObjectType(type) && !/^(#|cid:)/i.test(href)) return;
  throw new Misfit(`its value is elsewhere, at the href ${quote(href)}, which cannot be followed here.`);
}

/** The type of the reader's element. In a `t.any`, one that is not known is left to the content of `t.any` itself. */
function typeAt(
  reader: XmlReader,
  declared: CoreType,
  clrName: string | undefined,
  { known, lenient }: Compiler,
): CoreType | undefined {
  // Some stacks name the type of every element, which matters only where there is a choice.
  if (declared.kind !== 'any' && !isObjectType(declared)) return declared;
  const name = typeNameOf(reader);
  if (declared.kind === 'any') return (name && known.find(name, declared)) ?? declared;
  if (name && lenient) return known.find(name, declared) ?? lenient.standInFor(reader, name, declared);
  if (name) return known.named(name, declared);
  return clrName === undefined ? declared : typeOfClass(clrName, declared, known);
}

/** The value that a reference stands for. */
function readReferent(
  id: string,
  scope: ReadScope,
  declared: CoreType,
  nullable: boolean,
  compiler: Compiler,
): unknown {
  const unread = scope.takeUnread(id);
  if (unread) return readMarked(unread, scope, declared, nullable, compiler);
  const { type, value } = scope.follow(id, declared, (found) => isShared(found, compiler));
  return asDeclared(value, type, declared, compiler);
}

/** In a `t.any`, a value has to say what it is. And a subtype that only a resolver knew must be known when sent on. */
function asDeclared(value: unknown, type: CoreType, declared: CoreType, { known }: Compiler): unknown {
  if (type === declared) return value;
  if (declared.kind === 'any') return known.inAny(type, value);
  return known.resolver && isObjectType(type) ? hold(type, value) : value;
}
