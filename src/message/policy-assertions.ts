// Assertions of WS-Policy, as the encodings, transports and protocols write and read them. No client imports this.
import { ServiceModelError } from '../errors.js';
import type { XmlElement } from '../xml/tree.js';

/** A family of assertions. */
export interface Vocabulary {
  readonly prefix: string;
  /** All of them are read, and the first is written. */
  readonly namespaces: readonly [string, ...string[]];
}

/** An element of a policy that is being written. */
export interface Assertion {
  readonly vocabulary: Vocabulary;
  readonly name: string;
  /** One that is `undefined` is left out. A name may have the vocabulary's prefix. */
  readonly attributes: Readonly<Record<string, string | boolean | undefined>>;
  readonly content: AssertionContent;
  /** Elements that declare their own namespaces. They come before the content. */
  readonly xml?: string;
}

/** Any number of assertions, or text. All that is empty is dropped. */
export type AssertionContent = Assertion | string | undefined | false | readonly AssertionContent[];

/** Makes an assertion. */
export function assertion(
  vocabulary: Vocabulary,
  name: string,
  attributes: Assertion['attributes'] = {},
  ...content: AssertionContent[]
): Assertion {
  return { vocabulary, name, attributes, content };
}

/** WS-Policy's own elements. */
export const WS_POLICY: Vocabulary = {
  prefix: 'wsp',
  namespaces: ['http://schemas.xmlsoap.org/ws/2004/09/policy', 'http://www.w3.org/ns/ws-policy'],
};

/** The assertions of one alternative that is being read. One that nobody takes makes the alternative unsupported. */
export interface AssertionReader {
  /** Takes every assertion of these names, and gives them. */
  takeAll(vocabulary: Vocabulary, ...names: string[]): XmlElement[];
  /** The same, giving the first. */
  take(vocabulary: Vocabulary, ...names: string[]): XmlElement | undefined;
  /** Reads the policy inside some assertions: its first alternative that `read` accepts and leaves nothing of. */
  nested<T>(outer: readonly XmlElement[], read: (inner: AssertionReader) => T): T;
  /** The assertions of the first alternative inside these, whatever they are. */
  inside(outer: readonly XmlElement[]): readonly XmlElement[];
}

/** The error for a feature that we lack. */
export function notSupported(feature: string): ServiceModelError {
  return new ServiceModelError('NOT_SUPPORTED', `${feature} is not supported.`);
}

/** WCF's name for a value of ours: `streamedRequest` is `StreamedRequest`. */
export function capitalize(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
