import type { DataType } from '../contract/data-type.js';
import type { XmlName, XmlReader } from '../xml/index.js';
import { nearMiss, type SentName } from './children.js';
import { absentValue } from './values/defaults.js';
import { Misfit, within } from './values/misfit.js';

/** A child element that occurs at most once: a member of a data contract, or a part of a message. */
export interface Field<Scope = never> {
  /** Its step in a path. */
  readonly key: string;
  readonly name: XmlName;
  readonly type: DataType;
  readonly isRequired: boolean;
  readonly read: (reader: XmlReader, scope: Scope) => unknown;
}

/** Passes an element that is no field. `previous` is the position of the field that came before it, or -1. */
export type OnStranger = (reader: XmlReader, previous: number) => void;

/** Reads fields in whatever order they come. */
export class FieldReader<Scope> {
  private readonly fields: readonly Field<Scope>[];
  private readonly positions = new Map<string, number[]>();
  private readonly refusesOtherCase: boolean;

  /** With `refusesOtherCase`, a field that comes only in another letter case is an error, and not merely absent. */
  constructor(fields: readonly Field<Scope>[], { refusesOtherCase }: { readonly refusesOtherCase: boolean }) {
    this.fields = fields;
    this.refusesOtherCase = refusesOtherCase;
    for (const [position, { name }] of fields.entries()) {
      const folded = this.fold(name.localName);
      this.positions.set(folded, [...(this.positions.get(folded) ?? []), position]);
    }
  }

  private fold(localName: string): string {
    return this.refusesOtherCase ? localName.toLowerCase() : localName;
  }

  /**
   * Reads elements up to the end of their parent, each into its position of `values`, where the absent ones stay
   * undefined. The fields before `from` have been read already.
   */
  read(reader: XmlReader, scope: Scope, values: unknown[], from: number, onStranger: OnStranger): void {
    const { fields } = this;
    const isOpen = (position: number): boolean => position >= from && values[position] === undefined;
    let misplaced: Map<number, SentName> | undefined;
    let position = from - 1;
    while (reader.isStartElement()) {
      const next = fields[position + 1];
      if (next && isOpen(position + 1) && reader.isStartElement(next.name)) {
        position++;
      } else {
        const { localName, namespace } = reader;
        const namesakes = this.positions.get(this.fold(localName)) ?? [];
        const matches = namesakes.filter((namesake) => reader.isStartElement(fields[namesake]!.name));
        if (matches.length === 0) {
          for (const namesake of namesakes) (misplaced ??= new Map()).set(namesake, { localName, namespace });
          onStranger(reader, position);
          continue;
        }
        position = matches.find(isOpen) ?? -1;
        if (position < 0) throw within(new Misfit('it occurs twice.'), fields[matches[0]!]!.key);
      }
      try {
        values[position] = fields[position]!.read(reader, scope);
      } catch (error) {
        throw within(error, fields[position]!.key);
      }
    }
    // Judged last: a newer peer may have a member of the same name in another namespace, besides ours.
    for (const [namesake, sent] of misplaced ?? []) {
      if (isOpen(namesake)) throw within(nearMiss(fields[namesake]!.name, sent), fields[namesake]!.key);
    }
  }
}

/** The value of a field that did not come. */
export function absentField({ key, type, isRequired }: { key: string; type: DataType; isRequired?: boolean }): unknown {
  try {
    if (isRequired) throw new Misfit('it is required, but absent.');
    return absentValue(type);
  } catch (error) {
    throw within(error, key);
  }
}
