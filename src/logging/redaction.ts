// Hides secrets in a message that is about to be logged.
import type { ObservedMessage } from '../calls/interceptor.js';
import type { MessageDescription, OperationDescription } from '../contract/description.js';
import { reachableTypes } from '../contract/known-types.js';
import { openFragment } from '../message/xml-text.js';
import { secretHider, withoutQueries } from '../reporting/secrets.js';
import { printXml, readElement, type XmlElement } from '../xml/index.js';

const HIDDEN = '***';

/** Names that are hidden even where no descriptor says so: in headers, manual calls and imported contracts. */
const USUALLY_SECRET = /passw|pwd|passphrase|secret|token|credential|authoriz|api_?-?key|^security$|^context$/i;

/** Attributes that say how to read an element, and nothing of its value. */
const STRUCTURAL = ['mustUnderstand', 'nil', 'type'];

/** Looking for quoted secrets costs their number times the length of the text, and a peer chooses both. */
const MAX_SECRETS = 16;
const MAX_SECRET_LENGTH = 256;

/** Prints a message of one call. What it hides in the request is added to `secrets`, since a fault may quote it. */
export type Redactor = (xml: string, kind: ObservedMessage['kind'], secrets: string[]) => string;

/** An address without its query and password, however carelessly it is written. */
export function shownAddress(address: string): string {
  // Each of these would end the address as it is found in running text.
  const shown = withoutQueries(address.trim().replace(/[\s"<>]/g, encodeURIComponent));
  return /^[^?]*:\/\//.test(shown) ? shown : shown.replace(/\?.*/s, `?${HIDDEN}`);
}

/** Gives the function that prints one operation's messages with their secrets hidden. */
export function createRedactor(operation: OperationDescription, moreNames: readonly string[]): Redactor {
  const messages = [operation.request, ...(operation.reply ? [operation.reply] : [])];
  const parts = [
    ...messages.flatMap(({ parts, headers }) => [...parts, ...headers]),
    ...operation.faults.map(({ detail }) => detail),
  ];
  const types = reachableTypes([...parts.map(({ type }) => type), ...operation.request.settings.knownTypes]);
  const members = [...types].flatMap((type): readonly object[] =>
    type.kind === 'dataContract' || type.kind === 'xmlType' ? type.members : [],
  );
  const marked = [
    ...parts,
    ...members.flatMap((member) => ('alternatives' in member ? (member.alternatives as object[]) : [member])),
  ] as {
    name?: string;
    secret?: boolean;
  }[];
  const names = new Set([...marked.flatMap(({ name, secret }) => (secret && name ? [name] : [])), ...moreNames]);
  const isSecret = (name: string): boolean => names.has(name) || USUALLY_SECRET.test(name);

  function hide(element: XmlElement, found: string[]): void {
    // A dictionary's entry is named by its key, and an item in a list of settings by its name.
    const key = (element.element('Key') ?? element.element('key') ?? element.element('Name'))?.text;
    const hasSecretKey = key !== undefined && isSecret(key);
    hideAttributes(element, isSecret, found);
    if (element.localName === 'To' && element.parent?.localName === 'Header' && element.elements().length === 0) {
      element.children.splice(0, Infinity, shownAddress(element.text));
    }
    for (const [at, child] of element.children.entries()) {
      // Some services pass a whole document as a string.
      if (typeof child === 'string' && child.includes('</')) element.children[at] = hideInText(child, isSecret, []);
    }
    for (const child of element.elements()) {
      const isHidden =
        isSecret(child.localName) ||
        (/^[Vv]alue$/.test(child.localName) && hasSecretKey) ||
        child.attributes.some(({ localName, value }) => /^(name|key)$/i.test(localName) && isSecret(value)) ||
        messages.some((message) => mayBeRenamedSecret(child, message));
      if (isHidden) hideWhole(child, found);
      else hide(child, found);
    }
  }

  return (xml, kind, secrets) => {
    let envelope: XmlElement;
    try {
      envelope = readElement(openFragment(xml));
    } catch (error) {
      if (kind === 'request') throw error;
      return hideInText(xml, isSecret, secrets);
    }
    const found: string[] = [];
    hide(envelope, found);
    if (kind === 'request') secrets.push(...found.filter((text) => text.trim() !== '').slice(0, MAX_SECRETS));
    if (kind !== 'request' && secrets.length > 0) replaceTexts(envelope.element('Body') ?? envelope, hiderOf(secrets));
    return withoutQueries(printXml(envelope));
  };
}

/** In a reply that is not well formed, nobody can tell where a secret ends. So it is cut where one may begin. */
function hideInText(text: string, isSecret: (name: string) => boolean, secrets: readonly string[]): string {
  let shown = text;
  for (const { 0: word, index } of text.matchAll(/[\p{L}\d_.-]+/gu)) {
    if (!isSecret(word)) continue;
    shown = `${text.slice(0, Math.max(text.lastIndexOf('<', index), 0))}${HIDDEN} (the rest may hold a secret)`;
    break;
  }
  return withoutQueries(hiderOf(secrets)(shown));
}

function hiderOf(secrets: readonly string[]): (text: string) => string {
  const sought = secrets.slice(0, MAX_SECRETS).map((secret) => secret.slice(0, MAX_SECRET_LENGTH));
  return secretHider(sought, { keepsWords: true });
}

function hideWhole(element: XmlElement, found: string[]): void {
  hideAttributes(element, (name) => !STRUCTURAL.includes(name), found);
  replaceTexts(element, (text) => (found.push(text), text));
  if (element.children.length > 0) element.children.splice(0, Infinity, HIDDEN);
}

function hideAttributes({ attributes }: XmlElement, isSecret: (name: string) => boolean, found: string[]): void {
  for (const attribute of attributes) {
    if (!isSecret(attribute.localName)) continue;
    found.push(attribute.value);
    Object.assign(attribute, { value: HIDDEN });
  }
}

function replaceTexts({ children }: XmlElement, replace: (text: string) => string): void {
  for (const [at, child] of children.entries()) {
    if (typeof child === 'string') children[at] = replace(child);
    else replaceTexts(child, replace);
  }
}

/** A host takes parameters by position, so a secret one may arrive under any name. */
function mayBeRenamedSecret(element: XmlElement, { wrapper, parts }: MessageDescription): boolean {
  if (wrapper === undefined || element.parent?.localName !== wrapper.name) return false;
  return parts.some(({ secret }) => secret) && !parts.some(({ name }) => name === element.localName);
}
