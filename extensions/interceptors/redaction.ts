// Hides secrets in a message that is about to be logged.
import type { MessageDescription, OperationDescription } from '../../src/contract/description.js';
import { reachableTypes } from '../../src/contract/known-types.js';
import { openFragment } from '../../src/message/xml-text.js';
import { printXml, readElement, type XmlElement } from '../../src/xml/index.js';

const HIDDEN = '***';

/** Names that are hidden even where no descriptor says so: in headers, manual calls and imported contracts. */
const USUALLY_SECRET = /passw|pwd|passphrase|secret|token|credential|authoriz|api_?-?key|^security$|^context$/i;

/** Attributes that say how to read an element, and nothing of its value. */
const STRUCTURAL = ['mustUnderstand', 'nil', 'type'];

/** An address without its query, where gateways take their keys. */
export function hideQuery(address: string): string {
  return address.replace(/\?.*/s, `?${HIDDEN}`);
}

/** Gives the function that prints one operation's messages with their secrets hidden. */
export function createRedactor(operation: OperationDescription, moreNames: readonly string[]): (xml: string) => string {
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

  function hide(element: XmlElement): void {
    // A dictionary's entry is named by its key, and an item in a list of settings by its name.
    const key = (element.element('Key') ?? element.element('Name'))?.text;
    hideAttributes(element, isSecret);
    if (element.localName === 'To' && element.parent?.localName === 'Header' && element.elements().length === 0) {
      element.children.splice(0, Infinity, hideQuery(element.text));
    }
    for (const child of element.elements()) {
      const isHidden =
        isSecret(child.localName) ||
        (child.localName === 'Value' && key !== undefined && isSecret(key)) ||
        child.attributes.some(({ localName, value }) => /^(name|key)$/i.test(localName) && isSecret(value)) ||
        messages.some((message) => mayBeRenamedSecret(child, message));
      if (isHidden) hideWhole(child);
      else hide(child);
    }
  }

  return (xml) => {
    const envelope = readElement(openFragment(xml));
    hide(envelope);
    return printXml(envelope);
  };
}

function hideWhole(element: XmlElement): void {
  hideAttributes(element, (name) => !STRUCTURAL.includes(name));
  if (element.children.length > 0) element.children.splice(0, Infinity, HIDDEN);
}

function hideAttributes({ attributes }: XmlElement, isSecret: (name: string) => boolean): void {
  for (const attribute of attributes) if (isSecret(attribute.localName)) Object.assign(attribute, { value: HIDDEN });
}

/** A host takes parameters by position, so a secret one may arrive under any name. */
function mayBeRenamedSecret(element: XmlElement, { wrapper, parts }: MessageDescription): boolean {
  if (wrapper === undefined || element.parent?.localName !== wrapper.name) return false;
  return parts.some(({ secret }) => secret) && !parts.some(({ name }) => name === element.localName);
}
