import type { XmlElement } from '../../../src/xml/index.js';
import type { Components } from '../components.js';
import { invalidMetadata } from '../document.js';
import { ExcessError } from '../flaws.js';

/** How many members any metadata may stand for, and how many more for each of its elements. */
const FREE_MEMBERS = 150_000;
const MEMBERS_PER_ELEMENT = 10;

/** Groups, bases, messages and port types are written out at each use, so a small file could stand for a huge module. */
export class Expansion {
  readonly #components: Components;
  #members = 0;
  #maxMembers: number | undefined;

  constructor(components: Components) {
    this.#components = components;
  }

  /** Counts work that is like making so many members. */
  charge(members: number, at: XmlElement): void {
    if ((this.#members += members) <= FREE_MEMBERS) return;
    this.#maxMembers ??= FREE_MEMBERS + MEMBERS_PER_ELEMENT * countElements(this.#components.roots());
    if (this.#members <= this.#maxMembers) return;
    const problem = `The metadata uses its definitions so often that it stands for more than ${this.#maxMembers} members.`;
    throw new ExcessError('INVALID_METADATA', invalidMetadata(at, problem).message);
  }
}

function countElements(elements: readonly XmlElement[]): number {
  return elements.reduce((count, element) => count + 1 + countElements(element.elements()), 0);
}
