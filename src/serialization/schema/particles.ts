import type { XmlChoiceMember, XmlElementMember, XmlMember } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { quote, resumeWith, type XmlName, type XmlReader, type XmlWriter } from '../../xml/index.js';
import type { Compiler } from '../codec.js';
import { compileItems } from '../collections.js';
import type { Owner } from '../member-loop.js';
import { xmlNameOf } from '../names.js';
import type { ReadScope, WriteScope } from '../references.js';
import { writeXml } from '../special.js';
import { absentElement } from '../values/absence.js';
import { recall, release } from '../values/held.js';
import { Misfit, within } from '../values/misfit.js';
import { type CheckMissing, missingMemberCheck } from '../values/missing.js';
import { checkItems, checkObject, checkProperty } from '../values/primitives.js';
import { concealing } from '../values/secrets.js';

/** An element that a particle takes. `read` gets the particle's value so far, and gives its new one. */
export interface Entry {
  readonly name: XmlName;
  read(reader: XmlReader, scope: ReadScope, soFar: unknown): unknown;
}

/** A member of an `xml.type` that stands for child elements. */
export interface Particle {
  readonly key: string;
  readonly repeated: boolean;
  /** None of its elements need come. */
  readonly isOptional: boolean;
  /** None, if it takes what no other particle does. */
  readonly entries: readonly Entry[];
  write(writer: XmlWriter, value: unknown, scope: WriteScope, owner: Owner): void;
  /** Its value when none of its elements came. The reader is on the end of their parent. */
  absent(reader: XmlReader): unknown;
}

function single(member: XmlElementMember, compiler: Compiler, checkMissing?: CheckMissing): Particle {
  const { key, type } = member;
  const name = xmlNameOf(member);
  const { optional } = unwrap(type);
  const filled = member.fixed?.isRequired ? member.fixed.value : undefined;
  const slot = compiler.slot(type);
  const { isAny, prefix } = slot;
  const [read, write] = [concealing(member, slot.read), concealing(member, slot.write)];
  return {
    key,
    repeated: false,
    isOptional: optional,
    entries: [{ name, read: (reader, scope) => read(reader, scope) }],
    write(writer, value, scope, owner) {
      if (value === undefined) {
        checkMissing?.(owner);
        if (filled !== undefined) value = filled;
        else if (optional) return;
      }
      writer.startElement(name, prefix);
      write(writer, isAny ? recall(value, owner, key) : value, scope);
      writer.endElement();
    },
    absent: (reader) => filled ?? absentElement(reader, type, member.name),
  };
}

function repeated(member: XmlElementMember, compiler: Compiler, checkMissing: CheckMissing): Particle {
  const name = xmlNameOf(member);
  const items = compileItems(name, member.type, compiler);
  const [read, write] = [concealing(member, items.read), concealing(member, items.write)];
  return {
    key: member.key,
    repeated: true,
    isOptional: true,
    entries: [{ name, read: (reader, scope, soFar = []) => read(reader, scope, soFar as unknown[]) }],
    write: (writer, value, scope, owner) => (value === undefined ? checkMissing(owner) : write(writer, value, scope)),
    absent: () => [],
  };
}

function choice(member: XmlChoiceMember, compiler: Compiler): Particle {
  const alternatives = new Map(member.alternatives.map((each) => [each.key, single(each, compiler)]));
  const choices = `one of: ${[...alternatives.keys()].slice(0, 20).join(', ')}`;

  function writeOne(writer: XmlWriter, value: unknown, scope: WriteScope): void {
    const chosen = checkObject(value, `an object with ${choices}`);
    const keys = Object.keys(chosen).filter((key) => chosen[key] !== undefined);
    const alternative = keys.length === 1 ? alternatives.get(keys[0]!) : undefined;
    if (!alternative)
      throw new Misfit(`a choice needs exactly ${choices}. It has ${keys.map(quote).join(', ') || 'none'}.`);
    checkProperty(chosen, alternative.key, (inner) => alternative.write(writer, inner, scope, chosen));
  }

  function entryOf({ key, entries: [entry] }: Particle): Entry {
    return {
      name: entry!.name,
      read(reader, scope, soFar = []) {
        const list = soFar as unknown[];
        function take(value: unknown): unknown {
          const chosen: Owner = {};
          chosen[key] = release(value, chosen, key);
          if (!member.repeated) return chosen;
          list.push(chosen);
          return list;
        }
        try {
          return take(entry!.read(reader, scope, undefined));
        } catch (thrown) {
          throw resumeWith(member.repeated ? within(within(thrown, key), list.length) : within(thrown, key), take);
        }
      },
    };
  }

  return {
    key: member.key,
    repeated: member.repeated,
    isOptional: member.optional,
    entries: [...alternatives.values()].map(entryOf),
    write(writer, value, scope) {
      if (member.optional && value === undefined) return;
      if (member.repeated) checkItems(value, (item) => writeOne(writer, item, scope));
      else writeOne(writer, value, scope);
    },
    absent() {
      if (!member.optional) throw new Misfit(`none of the elements of this choice came. It needs ${choices}.`);
      return member.repeated ? [] : undefined;
    },
  };
}

function anyElements(key: string): Particle {
  return {
    key,
    repeated: true,
    isOptional: true,
    entries: [],
    write: (writer, value = []) => checkItems(value, (xml) => writeXml(writer, xml)),
    absent: () => [],
  };
}

/** Compiles those of a type's members that are elements. */
export function compileParticles(members: readonly XmlMember[], compiler: Compiler): Particle[] {
  const keys = new Set(members.map(({ key }) => key));
  return members.flatMap((member) => {
    if (member.role === 'element') {
      return (member.repeated ? repeated : single)(member, compiler, missingMemberCheck(member, keys));
    }
    if (member.role === 'choice') return choice(member, compiler);
    return member.role === 'anyElements' ? anyElements(member.key) : [];
  });
}
