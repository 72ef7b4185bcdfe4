import type { XmlType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { resumeWith, thenRead, trimWhitespace, type XmlReader } from '../../xml/index.js';
import { nearMiss, type SentName } from '../children.js';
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

  /**
   * Reads up to the parent's end. Each particle's value goes to its position in `values`; the text is returned. The last
   * three parameters are for resuming after a pause.
   */
  read(
    reader: XmlReader,
    scope: ReadScope,
    values: unknown[],
    text = '',
    at = 0,
    misplaced?: Map<Candidate, SentName>,
  ): string {
    const { particles, wildcards } = this;
    const isOpen = ({ position }: Candidate): boolean =>
      particles[position]!.repeated || values[position] === undefined;
    try {
      for (text += reader.readText(); reader.nodeType === 'element'; text += reader.readText()) {
        reader.pauseIfDue();
        const { localName, namespace } = reader;
        const namesakes = this.candidates.of(localName);
        const matches = namesakes.filter(({ name }) => reader.isStartElement(name));
        const open = matches.filter(isOpen);
        // One name may stand at several places of a sequence.
        const taker = open.find(({ position }) => position >= at) ?? open[0];
        if (taker) {
          at = taker.position;
          try {
            values[at] = taker.read(reader, scope, values[at]);
          } catch (thrown) {
            throw resumeWith(within(thrown, particles[at]!.key), (value) => (values[at] = value));
          }
        } else if (wildcards.length > 0) {
          const wildcard = wildcards.find((position) => position >= at) ?? wildcards.at(-1)!;
          thenRead(
            () => reader.readOuterXmlOrPause(),
            (xml) => ((values[wildcard] ??= []) as string[]).push(xml),
          );
        } else if (matches.length > 0) {
          throw within(new Misfit('it occurs twice.'), particles[matches[0]!.position]!.key);
        } else {
          for (const namesake of namesakes) (misplaced ??= new Map()).set(namesake, { localName, namespace });
          reader.skipOrPause();
        }
      }
    } catch (thrown) {
      throw resumeWith(thrown, () => this.read(reader, scope, values, text, at, misplaced));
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
    try {
      for (; index < attributes.length; index++) {
        const each = attributes[index]!;
        assign(owner, each.key, () => each.read(reader));
      }
    } catch (thrown) {
      throw resumeWith(thrown, () => readFrom(index + 1, reader, scope, owner));
    }
    const values: unknown[] = [];
    reader.readStartElement();
    return thenRead(
      () => children.read(reader, scope, values),
      (content) =>
        thenRead(
          () => takeText(content, reader, owner),
          () => finish(reader, scope, owner, values),
        ),
    );
  }

  function takeText(content: string, reader: XmlReader, owner: Owner): void {
    if (text) assign(owner, text.key, () => parseText(content, reader));
    else if (trimWhitespace(content) !== '') throw new Misfit('it holds text, but its type has no xml.text member.');
  }

  function finish(reader: XmlReader, scope: ReadScope, owner: Owner, values: readonly unknown[]): Owner {
    reader.readEndElement();
    for (let position = 0; position < particles.length; position++) {
      const { key, absent } = particles[position]!;
      if (values[position] !== undefined) {
        set(owner, key, values[position]);
      } else {
        assign(owner, key, absent);
        scope.charge(absentCost(owner[key]));
      }
    }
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
