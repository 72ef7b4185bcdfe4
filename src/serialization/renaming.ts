import { Pause, readWhile, recoverWith, resumeWith, type XmlReader } from '../xml/index.js';
import type { Part } from './element.js';
import type { ReadScope } from './references.js';
import { isMisfit, within } from './values/misfit.js';

/** Is told the names that came and those of the contract, when parts were taken by position. */
export type OnRenamed = (sent: string[], expected: string[]) => void;

interface Guess {
  readonly position: number;
  readonly name: string;
  readonly value?: unknown;
  readonly error?: unknown;
}

/**
 * Takes parameters by position when the caller named them differently. The reader cannot go back, so each stranger
 * is read as the part at its position, and whether that was right is decided at the end.
 */
export class Renaming {
  private readonly parts: readonly Part[];
  private readonly values: unknown[];
  private readonly guesses: Guess[] = [];
  private isPossible = true;

  /** `values` is where the parts with the right names are read to. */
  constructor(parts: readonly Part[], values: unknown[]) {
    this.parts = parts;
    this.values = values;
  }

  /** Passes an element that has no part's name. */
  readStranger(reader: XmlReader, shared: ReadScope | undefined): void {
    const position = this.parts.findIndex((_, at) => !this.isTaken(at));
    const { localName: name, namespace, depth, position: start } = reader;
    const part = this.parts[position];
    this.isPossible &&=
      part?.name.namespace === namespace &&
      // No later part has come yet, and the name is not another part's in another letter case.
      this.values.length <= position &&
      this.parts.every((other) => other === part || other.name.localName.toLowerCase() !== name.toLowerCase());
    if (!this.isPossible) return reader.skipOrPause();
    const succeeded = (value: unknown): void => void this.guesses.push({ position, name, value });
    const failed = (error: unknown): void => {
      if (!isMisfit(error)) throw error;
      this.guesses.push({ position, name, error: within(error, part!.key) });
      leaveElement(reader, depth, start);
    };
    try {
      succeeded(part!.read(reader, shared));
    } catch (thrown) {
      if (!(thrown instanceof Pause)) return failed(thrown);
      resumeWith(thrown, succeeded);
      throw recoverWith(thrown, failed);
    }
  }

  /** Adopts the guesses if every part has come exactly once, at its own position. */
  finish(onRenamed: OnRenamed): void {
    const { parts, values, guesses } = this;
    if (!this.isPossible || guesses.length === 0) return;
    if (!parts.every((_, at) => this.isTaken(at)) || guesses.some(({ position }) => values[position] !== undefined))
      return;
    const expected = parts.map(({ name }) => name.localName);
    const sent = [...expected];
    for (const { position, name, value, error } of guesses) {
      if (error) throw error;
      sent[position] = name;
      values[position] = value;
    }
    onRenamed(sent, expected);
  }

  private isTaken(position: number): boolean {
    return this.values[position] !== undefined || this.guesses.some((guess) => guess.position === position);
  }
}

/** Passes what is left of the element that began at `start`, wherever reading it failed. */
function leaveElement(reader: XmlReader, depth: number, start: number): void {
  if (reader.nodeType === 'element' && reader.depth === depth) {
    if (reader.position === start) reader.skipOrPause();
    return;
  }
  let hasLeft = false;
  function passNode(): void {
    if (reader.nodeType !== 'endElement') return reader.skipOrPause();
    hasLeft = reader.depth === depth;
    reader.readEndElement();
  }
  readWhile(reader, () => !hasLeft && reader.depth >= depth, passNode);
}
