import type { XmlType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { repairable, resumeWith, thenRead, trimWhitespace, type XmlReader } from '../../xml/index.js';
import { isOnElement, nearMiss, nothingKnown, reportStranger, type SentName } from '../children.js';
import type { Compiler, Content } from '../codec.js';
import type { Owner } from '../member-loop.js';
import { absentCost } from '../memory-cost.js';
import { Namesakes } from '../namesakes.js';
import type { ReadScope } from '../references.js';
import { release } from '../values/held.js';
import { Misfit, within } from '../values/misfit.js';
import { compileAttributes } from './attributes.js';
import { compileParticles, type Entry, type Particle } from './particles.js';
import { simpleType } from './simple-type.js';

interface Candidate extends Entry {
  readonly position: number;
}

/** What has been read of one element's content. */
class Found {
  /** Each particle's value, at its position. Those that have not come are holes. */
  readonly values: unknown[] = [];
  text = '';
  /** The position of the particle that took the last element. */
  at = 0;
  misplaced: Map<Candidate, SentName> | undefined = undefined;
  /** The first element that was skipped. */
  stranger: SentName | undefined = undefined;
}

/** Hands each child element to the particle that takes it, in whatever order they come. */
class ChildReader {
  private readonly particles: readonly Particle[];
  /** In any letter case, to notice a near miss. */
  private readonly candidates: Namesakes<Candidate>;
  private readonly wildcards: number[];

  constructor(particles: readonly Particle[]) {
    this.particles = particles;
    this.wildcards = particles.flatMap(({ entries }, position) => (entries.length === 0 ? position : []));
    const named = particles.flatMap(({ entries }, position) =>
      entries.map((entry) => [entry.name.localName, { ...entry, position }] as const),
    );
    this.candidates = new Namesakes(named, { ignoresCase: true });
  }

  /** Reads up to the parent's end. */
  read(reader: XmlReader, scope: ReadScope, found: Found): void {
    const { particles, wildcards } = this;
    const { values } = found;
    const isOpen = ({ position }: Candidate): boolean =>
      particles[position]!.repeated || values[position] === undefined;
    try {
      for (found.text += reader.readText(); reader.nodeType === 'element'; found.text += reader.readText()) {
        reader.pauseIfDue();
        const { localName, namespace } = reader;
        const namesakes = this.candidates.of(localName);
        const matches = namesakes.filter(({ name }) => reader.isStartElement(name));
        const mayRename = matches.length === 0 && reader.reading?.repairs !== undefined;
        const open = (mayRename ? namesakes : matches).filter(isOpen);
        // One name may stand at several places of a sequence.
        const taker = open.find(({ position }) => position >= found.at) ?? open[0];
        if (taker && isOnElement(reader, taker.name)) {
          const at = (found.at = taker.position);
          try {
            values[at] = taker.read(reader, scope, values[at]);
          } catch (thrown) {
            throw resumeWith(within(thrown, particles[at]!.key), (value) => (values[at] = value));
          }
        } else if (wildcards.length > 0) {
          const wildcard = wildcards.find((position) => position >= found.at) ?? wildcards.at(-1)!;
          thenRead(
            () => reader.readOuterXmlOrPause(),
            (xml) => ((values[wildcard] ??= []) as string[]).push(xml),
          );
        } else if (matches.length > 0) {
          throw within(new Misfit('it occurs twice.'), particles[matches[0]!.position]!.key);
        } else {
          for (const namesake of namesakes) (found.misplaced ??= new Map()).set(namesake, { localName, namespace });
          found.stranger ??= { localName, namespace };
          reader.skipOrPause();
        }
      }
    } catch (thrown) {
      throw resumeWith(thrown, () => this.read(reader, scope, found));
    }
    for (const [{ name, position }, sent] of found.misplaced ?? []) {
      if (values[position] === undefined) throw within(nearMiss(name, sent), particles[position]!.key);
    }
  }
}

/** Compiles the attributes, text and elements of an `xml.type`. */
export function compileXmlType(type: XmlType, create: () => Owner, compiler: Compiler): Content {
  const { attributes, othersOf } = compileAttributes(type.members);
  const particles = compileParticles(type.members, compiler);
  const children = new ChildReader(particles);
  const textMember = type.members.find((member) => member.role === 'text');
  const text = textMember && { ...unwrap(textMember.type), ...simpleType(textMember.type), key: textMember.key };

  function parseText(content: string, reader: XmlReader): unknown {
    // White space between elements only lays them out.
    const given = particles.length > 0 && trimWhitespace(content) === '' ? '' : content;
    if (given === '' && (text!.optional || text!.nullable)) return text!.optional ? undefined : null;
    return text!.parse(given, reader);
  }

  /** As `set`, with `key` in the path of whatever `get` throws. */
  function assign(owner: Owner, key: string, get: () => unknown): void {
    try {
      set(owner, key, get());
    } catch (thrown) {
      throw resumeWith(within(thrown, key), set.bind(undefined, owner, key));
    }
  }

  /** Reads the attributes from the one at `index` on, and then the content. */
  function readFrom(index: number, reader: XmlReader, scope: ReadScope, owner: Owner): Owner {
    const others = othersOf(reader);
    try {
      for (; index < attributes.length; index++) {
        const each = attributes[index]!;
        assign(owner, each.key, () => each.read(reader, others));
      }
    } catch (thrown) {
      throw resumeWith(thrown, () => readFrom(index + 1, reader, scope, owner));
    }
    const found = new Found();
    reader.readStartElement();
    return thenRead(
      () => children.read(reader, scope, found),
      () => {
        if (found.stranger) judgeStranger(reader, found.stranger, found, owner);
        return thenRead(
          () => takeText(found.text, reader, owner),
          () => finish(reader, scope, owner, found.values),
        );
      },
    );
  }

  /** An unknown element is a newer peer's, unless something of ours may be missing too. */
  function judgeStranger(reader: XmlReader, stranger: SentName, found: Found, owner: Owner): void {
    const { values } = found;
    const hasText = text !== undefined && trimWhitespace(found.text) !== '';
    const lacking = particles.find(({ repeated }, position) => repeated || !(position in values))?.entries[0]!.name;
    if (lacking) {
      // A peer that may leave out all that we know can rightly send only what we do not.
      const mayBeNewer = particles.every(({ isOptional }) => isOptional);
      if (values.length === 0 && !hasText && !(mayBeNewer && reader.reading?.repairs))
        throw repairable(nothingKnown(stranger, lacking), mayBeNewer);
      return reportStranger(reader, stranger, lacking.localName);
    }
    const lackingKey = text?.key ?? attributes.find(({ key }) => (owner[key] ?? null) === null)?.key;
    if (lackingKey === undefined) return;
    const isAnyKnown = text ? hasText : attributes.some(({ key }) => (owner[key] ?? null) !== null);
    if (particles.length === 0 && !isAnyKnown) throw nothingKnown(stranger, undefined);
    reportStranger(reader, stranger, lackingKey);
  }

  function takeText(content: string, reader: XmlReader, owner: Owner): void {
    if (text) assign(owner, text.key, () => parseText(content, reader));
    else if (trimWhitespace(content) !== '') throw new Misfit('it holds text, but its type has none.');
  }

  function finish(reader: XmlReader, scope: ReadScope, owner: Owner, values: readonly unknown[]): Owner {
    for (let position = 0; position < particles.length; position++) {
      const { key, absent } = particles[position]!;
      if (position in values) {
        set(owner, key, values[position]);
      } else {
        assign(owner, key, () => absent(reader));
        scope.charge(absentCost(owner[key]));
      }
    }
    reader.readEndElement();
    return owner;
  }

  return {
    write(writer, value, scope) {
      const owner = value as Owner;
      let key = '';
      try {
        for (const each of attributes) each.write(writer, owner[(key = each.key)], scope);
        if (text) {
          const given = owner[(key = text.key)];
          const isAbsent = given === undefined ? text.optional || text.nullable : given === null && text.nullable;
          if (!isAbsent) writer.writeString(text.format(given, writer, scope));
        }
        for (const each of particles) each.write(writer, owner[(key = each.key)], scope, owner);
      } catch (error) {
        throw within(error, key, owner);
      }
    },
    read: (reader, scope, owner: Owner = create()) => readFrom(0, reader, scope, owner),
  };
}

/** Sets the member `key`, unless it is optional and absent. */
function set(owner: Owner, key: string, value: unknown): void {
  if (value !== undefined) owner[key] = release(value, owner, key);
}
