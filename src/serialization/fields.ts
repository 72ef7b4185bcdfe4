import type { DataType } from '../contract/data-type.js';
import { resumeWith, type XmlName, type XmlReader } from '../xml/index.js';
import { isOnElement, nearMiss, type SentName } from './children.js';
import { Namesakes } from './namesakes.js';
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

/** Passes an element that is no field. `previous` is the position of the field that came before it, or -1. It may pause. */
export type OnStranger = (reader: XmlReader, previous: number) => void;

/** Reads fields in whatever order they come. */
export class FieldReader<Scope> {
  private readonly fields: readonly Field<Scope>[];
  private readonly positions: Namesakes<number>;

  /** With `refusesOtherCase`, a field that comes only in another letter case is an error, and not merely absent. */
  constructor(fields: readonly Field<Scope>[], { refusesOtherCase }: { readonly refusesOtherCase: boolean }) {
    this.fields = fields;
    const named = fields.map(({ name }, position) => [name.localName, position] as const);
    this.positions = new Namesakes(named, { ignoresCase: refusesOtherCase });
  }

  /**
   * Reads elements up to the end of their parent, each into its position of `values`, where the absent ones stay
   * holes. The fields before `from` have been read already. The last two parameters are for resuming after a pause.
   */
  read(
    reader: XmlReader,
    scope: Scope,
    values: unknown[],
    from: number,
    onStranger: OnStranger,
    position = from - 1,
    misplaced?: Map<number, SentName>,
  ): void {
    const { fields } = this;
    const isOpen = (position: number): boolean => position >= from && values[position] === undefined;
    try {
      while (reader.isStartElement()) {
        reader.pauseIfDue();
        const next = fields[position + 1];
        if (next && isOpen(position + 1) && reader.isStartElement(next.name)) {
          position++;
        } else {
          const { localName, namespace } = reader;
          const namesakes = this.positions.of(localName);
          const matches = namesakes.filter((namesake) => reader.isStartElement(fields[namesake]!.name));
          if (matches.length === 0) {
            const meant = reader.reading?.repairs && namesakes.find(isOpen);
            if (meant !== undefined && isOnElement(reader, fields[meant]!.name)) continue;
            for (const namesake of namesakes) (misplaced ??= new Map()).set(namesake, { localName, namespace });
            onStranger(reader, position);
            continue;
          }
          position = matches.find(isOpen) ?? -1;
          if (position < 0) throw within(new Misfit('it occurs twice.'), fields[matches[0]!]!.key);
        }
        try {
          values[position] = fields[position]!.read(reader, scope);
        } catch (thrown) {
          throw resumeWith(within(thrown, fields[position]!.key), (value) => (values[position] = value));
        }
      }
    } catch (thrown) {
      throw resumeWith(thrown, () => this.read(reader, scope, values, from, onStranger, position, misplaced));
    }
    // Judged last: a newer peer may have a member of the same name in another namespace, besides ours.
    for (const [namesake, sent] of misplaced ?? []) {
      if (isOpen(namesake)) throw within(nearMiss(fields[namesake]!.name, sent), fields[namesake]!.key);
    }
  }
}
