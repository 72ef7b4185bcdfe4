import { ServiceModelError } from '../../../src/errors.js';
import type { AssertionReader, Vocabulary } from '../../../src/message/policy-assertions.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { FEATURES, notSupported } from '../../bindings/plan.js';
import { firstSupported, type Alternative, type Policies } from './alternatives.js';

/** Assertions that we know and lack, the most telling first. */
const LACKING: readonly [names: RegExp, feature: string][] = [
  [/^CompositeDuplex$/, FEATURES.dualHttp],
  [/^RMAssertion$/, FEATURES.reliableSession],
  [/^(ATAssertion|OleTxAssertion)$/, FEATURES.transactions],
  [/^NoPassword$/, 'A user name token without a password'],
];

/** Reads the policy of some elements: its first alternative that `read` accepts and leaves nothing of. */
export function readPolicy<T>(
  policies: Policies,
  subjects: readonly XmlElement[],
  read: (assertions: AssertionReader) => T,
): T {
  return firstSupported(policies.of(subjects), (alternative) => {
    const assertions = new Assertions(alternative, policies);
    const result = read(assertions);
    assertions.finish();
    return result;
  });
}

/** The assertions of one alternative. Each must be taken by someone who understands it. */
export class Assertions implements AssertionReader {
  readonly #left: Set<XmlElement>;
  readonly #policies: Policies;

  constructor(alternative: Alternative, policies: Policies) {
    this.#left = new Set(alternative);
    this.#policies = policies;
  }

  takeAll({ namespaces }: Vocabulary, ...names: string[]): XmlElement[] {
    const found = [...this.#left].filter(
      (each) => names.includes(each.localName) && namespaces.includes(each.namespace),
    );
    for (const each of found) this.#left.delete(each);
    return found;
  }

  take(vocabulary: Vocabulary, ...names: string[]): XmlElement | undefined {
    return this.takeAll(vocabulary, ...names)[0];
  }

  nested<T>(outer: readonly XmlElement[], read: (inner: AssertionReader) => T): T {
    return readPolicy(this.#policies, outer, read);
  }

  inside(outer: readonly XmlElement[]): readonly XmlElement[] {
    return this.#policies.of(outer)[0] ?? [];
  }

  /** Throws if one of them is a feature that we know we lack. */
  refuseLacking(): void {
    const features = LACKING.filter(([names]) => [...this.#left].some(({ localName }) => names.test(localName)));
    if (features.length === 0) return;
    throw new ServiceModelError(
      'NOT_SUPPORTED',
      features.map(([, feature]) => notSupported(feature).message).join(' '),
    );
  }

  /** Throws if any is left. */
  finish(): void {
    this.refuseLacking();
    const [unknown] = this.#left;
    if (unknown) throw notSupported(`The policy assertion {${unknown.namespace}}${unknown.localName}`);
  }
}
