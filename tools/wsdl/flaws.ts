// A flaw is a mistake in the metadata. It costs what depends on it, and nothing more.
import type { DataType } from '../../src/contract/data-type.js';
import { childrenOf } from '../../src/contract/known-types.js';
import { ServiceModelError } from '../../src/errors.js';
import { groupBy } from '../../src/group-by.js';
import type { XmlElement } from '../../src/xml/index.js';
import { locationOf } from './document.js';

/** Metadata that is too much work as a whole, so that leaving out the part at hand would not help. */
export class ExcessError extends ServiceModelError {}

/** What `read` gives, or the flaw that it ran into. */
export function attempt<T>(read: () => T): T | ServiceModelError {
  try {
    return read();
  } catch (error) {
    if (isFlaw(error)) return error;
    throw error;
  }
}

/** Whether `attempt` ran into a flaw. */
export function isFlaw(outcome: unknown): outcome is ServiceModelError {
  if (!(outcome instanceof ServiceModelError) || outcome instanceof ExcessError) return false;
  return ['INVALID_METADATA', 'INVALID_CONTRACT'].includes((outcome as ServiceModelError).code);
}

/** What one reading of the metadata has to tell. */
export class Findings {
  readonly notices = new Set<string>();
  /** Those for which something was left out, in order. */
  readonly flaws = new Set<ServiceModelError>();

  note(element: XmlElement, text: string): void {
    this.notices.add(`${locationOf(element)}: ${text}`);
  }

  /** What `read` gives, or nothing if `element`, which is a `kind` of thing, has to be skipped. */
  unlessFlawed<T>(kind: string, element: XmlElement, read: () => T): T | undefined {
    const outcome = attempt(read);
    if (!isFlaw(outcome)) return outcome;
    const name = element.attribute('name') ?? element.attribute('part');
    this.flaws.add(outcome);
    this.note(element, `Skipped the ${kind}${name === undefined ? '' : ` "${name}"`}. ${outcome.message}`);
    return undefined;
  }
}

type Use = readonly [user: DataType, used: DataType];

/** Descriptors are made on first use. This makes all that some lead to, each once, and remembers which are flawed. */
export class TypeCheck {
  readonly #checked = new Set<DataType>();
  readonly #flaws = new Map<DataType, ServiceModelError>();

  /** Throws the flaw of any descriptor that `roots` lead to. */
  require(roots: readonly DataType[]): void {
    const found = new Set(roots.filter((type) => !this.#checked.has(type)));
    const uses: Use[] = [];
    for (const type of found) {
      const children = attempt(() => childrenOf(type));
      if (isFlaw(children)) this.#flaws.set(type, children);
      for (const child of isFlaw(children) ? [] : children) {
        if (!this.#checked.has(child)) found.add(child);
        uses.push([type, child]);
      }
    }
    for (const type of found) this.#checked.add(type);
    if (this.#flaws.size > 0) this.#spread(uses);
    for (const type of roots) if (this.#flaws.has(type)) throw this.#flaws.get(type)!;
  }

  #spread(uses: readonly Use[]): void {
    const usesOf = groupBy(uses, ([, used]) => used);
    const flawed = [...usesOf.keys()].filter((type) => this.#flaws.has(type));
    for (const type of flawed) {
      for (const [user] of usesOf.get(type) ?? []) {
        if (this.#flaws.has(user)) continue;
        this.#flaws.set(user, this.#flaws.get(type)!);
        flawed.push(user);
      }
    }
  }
}
