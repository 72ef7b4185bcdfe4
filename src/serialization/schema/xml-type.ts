import type { XmlType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { trimWhitespace, type XmlReader } from '../../xml/index.js';
import { nearMiss, type SentName } from '../children.js';
import type { Compiler, Content } from '../codec.js';
import type { Owner } from '../member-loop.js';
import { absentCost } from '../memory-cost.js';
import type { ReadScope } from '../references.js';
import { release } from '../values/held.js';
import { Misfit, within } from '../values/misfit.js';
import { compileAttributes } from './attributes.js';
import { compileParticles, type Entry, type Particle } from './particles.js';
import { simpleType } from './simple-type.js';

interface Candidate extends Entry {
  readonly position: number;
}

/** Hands each child element to the particle that takes it, in whatever order they come. */
class ChildReader {
  private readonly particles: readonly Particle[];
  /** By name in lower case, to notice a near miss. */
  private readonly candidates = new Map<string, Candidate[]>();
  private readonly wildcards: number[] = [];

  constructor(particles: readonly Particle[]) {
    this.particles = particles;
    for (const [position, { entries }] of particles.entries()) {
      if (entries.length === 0) this.wildcards.push(position);
      for (const entry of entries) {
        const folded = entry.name.localName.toLowerCase();
        this.candidates.set(folded, [...(this.candidates.get(folded) ?? []), { ...entry, position }]);
      }
    }
  }

  /** Reads up to the parent's end. Each particle's value goes to its position in `values`; the text is returned. */
  read(reader: XmlReader, scope: ReadScope, values: unknown[]): string {
    const { particles, wildcards } = this;
    const isOpen = ({ position }: Candidate): boolean =>
      particles[position]!.repeated || values[position] === undefined;
    let misplaced: Map<Candidate, SentName> | undefined;
    let at = 0;
    let text = reader.readText();
    for (; reader.nodeType === 'element'; text += reader.readText()) {
      const { localName, namespace } = reader;
      const namesakes = this.candidates.get(localName.toLowerCase()) ?? [];
      const matches = namesakes.filter(({ name }) => reader.isStartElement(name));
      const open = matches.filter(isOpen);
      // One name may stand at several places of a sequence.
      const taker = open.find(({ position }) => position >= at) ?? open[0];
      if (taker) {
        at = taker.position;
        try {
          values[at] = taker.read(reader, scope, values[at]);
        } catch (error) {
          throw within(error, particles[at]!.key);
        }
      } else if (wildcards.length > 0) {
        const wildcard = wildcards.find((position) => position >= at) ?? wildcards.at(-1)!;
        ((values[wildcard] ??= []) as string[]).push(reader.readOuterXml());
      } else if (matches.length > 0) {
        throw within(new Misfit('it occurs twice.'), particles[matches[0]!.position]!.key);
      } else {
        for (const namesake of namesakes) (misplaced ??= new Map()).set(namesake, { localName, namespace });
        reader.skip();
      }
    }
    for (const [{ name, position }, sent] of misplaced ?? []) {
      if (values[position] === undefined) throw within(nearMiss(name, sent), particles[position]!.key);
    }
    return text;
  }
}

/** Compiles the attributes, text and elements of an `xml.type`. */
export function compileXmlType(type: XmlType, create: () => Owner, compiler: Compiler): Content {
  const attributes = compileAttributes(type.members);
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

  /** Sets the member `key`, unless it is optional and absent. */
  function assign(owner: Owner, key: string, get: () => unknown): void {
    try {
      const value = get();
      if (value !== undefined) owner[key] = release(value, owner, key);
    } catch (error) {
      throw within(error, key);
    }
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
    read(reader, scope, owner: Owner = create()) {
      for (const each of attributes) assign(owner, each.key, () => each.read(reader));
      const values: unknown[] = [];
      reader.readStartElement();
      const content = children.read(reader, scope, values);
      if (text) assign(owner, text.key, () => parseText(content, reader));
      else if (trimWhitespace(content) !== '') throw new Misfit('it holds text, but its type has no xml.text member.');
      reader.readEndElement();
      for (const [position, { key, absent }] of particles.entries()) {
        const isAbsent = values[position] === undefined;
        assign(owner, key, isAbsent ? absent : () => values[position]);
        if (isAbsent) scope.charge(absentCost(owner[key]));
      }
      return owner;
    },
  };
}
