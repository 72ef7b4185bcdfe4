// WS-Policy's operators and references, brought to the normal form: alternatives, each a list of assertions.
import { ServiceModelError } from '../../../src/errors.js';
import { WS_POLICY } from '../../../src/message/policy-assertions.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { isTrue, locationOf } from '../document.js';
import { asksNothing } from './vendors.js';

/** Choices multiply and references nest, so a few lines could otherwise stand for millions. */
const MAX_STEPS = 20_000;

/** The assertions that hold together. */
export type Alternative = readonly XmlElement[];

/** Hears what a user should know about an element. */
export type Notify = (element: XmlElement, text: string) => void;

/** The policies of a set of documents. */
export class Policies {
  readonly #roots: readonly XmlElement[];
  readonly #notify: Notify;
  #steps = 0;

  constructor(roots: readonly XmlElement[], notify: Notify) {
    this.#roots = roots;
    this.#notify = notify;
  }

  /** The alternatives of all the policies that are attached to these elements, or nested in these assertions. */
  of(subjects: readonly XmlElement[]): Alternative[] {
    return this.#all(
      subjects.flatMap((subject) => {
        const uris = policyAttribute(subject, 'PolicyURIs')?.split(/\s+/).filter(Boolean) ?? [];
        const attached = subject.elements().filter((each) => isOperator(each) && /^Policy/.test(each.localName));
        return [...uris.flatMap((uri) => this.#find(uri, subject)), ...attached];
      }),
      [],
    );
  }

  #all(elements: readonly XmlElement[], path: readonly XmlElement[]): Alternative[] {
    let product: Alternative[] = [[]];
    for (const element of elements) {
      const choices = this.#normalize(element, path);
      product = product.flatMap((left) =>
        choices.map((right) => {
          this.#spend(1 + left.length + right.length, element);
          return [...left, ...right];
        }),
      );
    }
    return product;
  }

  #normalize(element: XmlElement, path: readonly XmlElement[]): Alternative[] {
    this.#spend(1 + path.length, element);
    if (!isOperator(element)) {
      if (isTrue(policyAttribute(element, 'Ignorable')) || asksNothing(element)) return [[]];
      // With the assertion first: what a service offers, such as MTOM or addressing, .NET takes.
      return isOptional(element) ? [[element], []] : [[element]];
    }
    if (path.includes(element)) throw unusable(element, 'refers to itself');
    const inner = [...path, element];
    if (element.localName === 'PolicyReference')
      return this.#all(this.#find(element.attribute('URI') ?? '', element), inner);
    if (element.localName !== 'ExactlyOne') return this.#all(element.elements(), inner);
    return element.elements().flatMap((each) => this.#normalize(each, inner));
  }

  /** Ids are unique only within a document, so the referrer's own comes first. */
  #find(uri: string, referrer: XmlElement): [XmlElement] | [] {
    let own = referrer;
    while (own.parent && own.localName !== 'definitions') own = own.parent;
    const id = uri.slice(uri.indexOf('#') + 1).trim();
    for (const root of [own, ...this.#roots]) {
      const policy = policiesIn(root).get(id) ?? policiesIn(root).get(uri);
      if (policy) return [policy];
    }
    const outcome = 'The binding is made without it, and so may lack something that the service asks for.';
    this.#notify(referrer, `The policy "${uri}" is in none of the documents. ${outcome}`);
    return [];
  }

  #spend(steps: number, element: XmlElement): void {
    if ((this.#steps += steps) > MAX_STEPS) throw unusable(element, 'has too many alternatives');
  }
}

const policiesByRoot = new WeakMap<XmlElement, Map<string, XmlElement>>();

/** A document's policies by their ids and names. WCF writes one for each message. */
function policiesIn(root: XmlElement): ReadonlyMap<string, XmlElement> {
  if (!policiesByRoot.has(root)) {
    const named = root
      .elements('Policy')
      .filter(isOperator)
      .flatMap((policy) =>
        policy.attributes
          .filter(({ localName }) => /^(Id|id|Name)$/.test(localName))
          .map(({ value }) => [value, policy] as const),
      );
    // Of two with one id, the first counts.
    policiesByRoot.set(root, new Map(named.reverse()));
  }
  return policiesByRoot.get(root)!;
}

function isOperator({ namespace }: XmlElement): boolean {
  return WS_POLICY.namespaces.includes(namespace);
}

/** Whether a policy offers an assertion without asking for it. */
export function isOptional(assertion: XmlElement): boolean {
  return isTrue(policyAttribute(assertion, 'Optional'));
}

function policyAttribute(element: XmlElement, name: string): string | undefined {
  return element.attributes.find((each) => each.localName === name && WS_POLICY.namespaces.includes(each.namespace))
    ?.value;
}

function unusable(element: XmlElement, problem: string): ServiceModelError {
  return new ServiceModelError('INVALID_METADATA', `The policy at ${locationOf(element)} ${problem}.`);
}

/** The result for the first alternative that `read` accepts. If there is none, it throws the first one's refusal. */
export function firstSupported<T>(alternatives: readonly Alternative[], read: (alternative: Alternative) => T): T {
  let refusal: unknown;
  for (const alternative of alternatives) {
    try {
      return read(alternative);
    } catch (error) {
      if (!(error instanceof ServiceModelError)) throw error;
      refusal ??= error;
    }
  }
  throw (
    refusal ?? new ServiceModelError('INVALID_METADATA', 'The policy has no alternative, so no client can meet it.')
  );
}
