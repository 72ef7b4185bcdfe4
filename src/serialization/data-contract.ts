import type { DataContract, DataMember } from '../contract/data-type.js';
import { unwrap } from '../contract/data-type.js';
import { repairable, resumeWith, thenRead, type XmlReader, type XmlWriter } from '../xml/index.js';
import { moveToEndOfChildren, nothingKnown, reportStranger, type SentName } from './children.js';
import type { Compiler, Content, Write } from './codec.js';
import { FieldReader } from './fields.js';
import { memberLoop, type Member, type Owner, writeMember } from './member-loop.js';
import { absentCost, OBJECT_COST } from './memory-cost.js';
import { childNamespace, xmlNameOf } from './names.js';
import type { ReadScope, WriteScope } from './references.js';
import { EXTENSION_DATA, readUnknownMember, type UnknownMember, writeUnknownMember } from './unknown-members.js';
import { unrolledLoop } from './unrolled.js';
import { absentMember } from './values/absence.js';
import { isDefaultValue } from './values/defaults.js';
import { recall, release } from './values/held.js';
import { Misfit, within } from './values/misfit.js';
import { missingMemberCheck } from './values/missing.js';
import { concealing } from './values/secrets.js';

type Extensible = { [EXTENSION_DATA]?: readonly UnknownMember[] };

function compileMember(member: DataMember, keys: ReadonlySet<string>, compiler: Compiler): Member {
  const { key, type, isRequired, emitDefaultValue } = member;
  const slot = compiler.slot(type);
  const { write, read, content, isAny, prefix } = slot;
  const { optional } = unwrap(type);
  const name = xmlNameOf(member);
  const namespace = childNamespace(type, member.namespace);
  const checkMissing = missingMemberCheck(member, keys);

  function writeElement(writer: XmlWriter, value: unknown, scope: WriteScope, owner: Owner): void {
    if (value === undefined) {
      checkMissing(owner);
      if (optional) return;
    }
    if (!emitDefaultValue && isDefaultValue(type, value)) {
      if (!isRequired) return;
      throw new Misfit('it is required, but emitDefaultValue: false leaves out the value that it has.');
    }
    writer.startElement(name, prefix);
    if (namespace) writer.declareNamespace(namespace);
    write(writer, isAny ? recall(value, owner, key) : value, scope);
    writer.endElement();
  }

  if (member.secret) {
    const [read, write] = [concealing(member, slot.read), concealing(member, writeElement)];
    return { key, name, type, isRequired, read, content: { read }, isAny, writeElement: write };
  }
  const writeContent = emitDefaultValue && !isAny && !prefix && !namespace ? write : undefined;
  return { key, name, type, isRequired, read, content, isAny, writeElement, writeContent };
}

function absent(reader: XmlReader, member: Member): unknown {
  try {
    return absentMember(reader, member, member.name.localName);
  } catch (error) {
    throw within(error, member.key);
  }
}

/** Compiles the members of a data contract. */
export function compileDataContract(type: DataContract, create: () => Owner, compiler: Compiler): Content {
  const keys = new Set(type.members.map(({ key }) => key));
  const members = type.members.map((member) => compileMember(member, keys, compiler));
  const mayAllBeLeftOut = type.members.every((each) => !each.emitDefaultValue || unwrap(each.type).optional);
  const fields = new FieldReader(members, { refusesOtherCase: true });

  function readRest(reader: XmlReader, scope: ReadScope, owner: Owner, from: number): Owner {
    const values = new Array<unknown>(members.length);
    let unknown: UnknownMember[] | undefined;
    let stranger: SentName | undefined;
    function keep(member: UnknownMember): void {
      if (!type.extensionData) return;
      scope.charge(OBJECT_COST);
      (unknown ??= []).push(member);
    }
    try {
      fields.read(reader, scope, values, from, (_, previous) => {
        stranger ??= { localName: reader.localName, namespace: reader.namespace };
        if (!type.extensionData && !scope.referents && !compiler.known.hasReferences) return reader.skipOrPause();
        thenRead(() => readUnknownMember(reader, scope, members[previous]?.key, compiler.dialect), keep);
      });
    } catch (thrown) {
      throw resumeWith(thrown, () => finish(reader, scope, owner, from, values, unknown, stranger));
    }
    return finish(reader, scope, owner, from, values, unknown, stranger);
  }

  function finish(
    reader: XmlReader,
    scope: ReadScope,
    owner: Owner,
    from: number,
    values: readonly unknown[],
    unknown: UnknownMember[] | undefined,
    stranger: SentName | undefined,
  ): Owner {
    moveToEndOfChildren(reader);
    if (stranger) judgeStranger(reader, stranger, from, values);
    // In the contract's order whatever the peer's was, so that all values have one shape.
    for (let position = from; position < members.length; position++) {
      const member = members[position]!;
      const isAbsent = !(position in values);
      const value = isAbsent ? absent(reader, member) : release(values[position], owner, member.key);
      if (isAbsent) scope.charge(absentCost(value));
      if (value !== undefined) owner[member.key] = value;
    }
    reader.readEndElement();
    if (unknown) (owner as Extensible)[EXTENSION_DATA] = unknown;
    return owner;
  }

  /** An unknown member is a newer peer's, unless one of ours is absent too. */
  function judgeStranger(reader: XmlReader, stranger: SentName, from: number, values: readonly unknown[]): void {
    const lacking = members.find((_, position) => position >= from && !(position in values));
    if (!lacking) return;
    // Extension data loses nothing. And a peer that may leave out all that we know can rightly send only what we do not.
    const mayBeNewer = type.extensionData || (mayAllBeLeftOut && reader.reading?.repairs);
    if (from === 0 && !values.some(() => true) && !mayBeNewer)
      throw repairable(nothingKnown(stranger, lacking.name), mayAllBeLeftOut);
    reportStranger(reader, stranger, lacking.name.localName);
  }

  const loop = unrolledLoop(members, create, readRest) ?? memberLoop(members, create, readRest);
  return type.extensionData ? withExtensionData(loop, members, keys, compiler) : loop;
}

/** Writes each unknown member after the member that it followed. */
function withExtensionData(
  loop: Content,
  members: readonly Member[],
  keys: ReadonlySet<unknown>,
  compiler: Compiler,
): Content {
  const write: Write = (writer, value, scope) => {
    const unknown = (value as Extensible)[EXTENSION_DATA];
    if (!unknown) return loop.write(writer, value, scope);
    for (const member of [undefined, ...members]) {
      if (member) writeMember(member, writer, value as Owner, scope);
      for (const each of unknown) {
        if (member ? each.after === member.key : !keys.has(each.after))
          writeUnknownMember(writer, each, scope, compiler);
      }
    }
  };
  return { ...loop, write };
}
