// Small changes to a valid message, of the kinds that a peer with another idea of the contract makes.
import { createTextReader, escapeAttribute, escapeText } from '../../src/xml/index.js';

/** What a mutation calls the name or the namespace that it makes up. */
export const MUTANT = 'mutant';

function readNode(reader) {
  if (reader.nodeType === 'text') return reader.readText();
  const { localName, namespace } = reader;
  const node = {
    localName,
    namespace,
    scope: reader.namespacesInScope(),
    attributes: reader.attributes(),
    children: [],
  };
  reader.readStartElement();
  while (reader.nodeType !== 'endElement') node.children.push(readNode(reader));
  reader.readEndElement();
  return node;
}

/** The Body of an envelope, as a tree of plain objects. */
export function bodyOf(envelope) {
  return readNode(createTextReader(envelope)).children.find(({ localName }) => localName === 'Body');
}

/** A tree as XML. Each element declares all that was in scope, so that moving it changes no value. */
export function printNode(node) {
  if (typeof node === 'string') return escapeText(node);
  const { localName, namespace, attributes, children } = node;
  const scope = new Map(
    node.scope.filter(({ prefix }) => prefix !== 'xml').map((each) => [each.prefix, each.namespace]),
  );
  scope.set(namespace && 'own', namespace);
  const tag = namespace ? `own:${localName}` : localName;
  const all = [
    ...[...scope].map(([prefix, value]) => [prefix ? `xmlns:${prefix}` : 'xmlns', value]),
    ...attributes.map(({ prefix, localName, value }) => [prefix ? `${prefix}:${localName}` : localName, value]),
  ];
  const printed = all.map(([name, value]) => ` ${name}="${escapeAttribute(value)}"`).join('');
  return `<${tag}${printed}>${children.map(printNode).join('')}</${tag}>`;
}

/** Where each element below `node` is, as the positions that lead to it. */
export function placesIn(node) {
  return node.children.flatMap((child, at) =>
    typeof child === 'string' ? [] : [[at], ...placesIn(child).map((place) => [at, ...place])],
  );
}

const around = (node, children) => ({ ...node, localName: MUTANT, attributes: [], children });

/** Each gives what stands in an element's place. */
export const MUTATIONS = {
  drop: () => [],
  rename: (node) => [{ ...node, localName: MUTANT }],
  move: (node) => [{ ...node, namespace: `urn:${MUTANT}` }],
  nest: (node) => [around(node, [node])],
  nestContent: (node) => [node.children.length > 0 ? { ...node, children: [around(node, node.children)] } : node],
};

/** A copy of the tree in which the element at `place` has been mutated. */
export function mutated(node, [at, ...rest], mutation) {
  const child = node.children[at];
  const replacement = rest.length === 0 ? MUTATIONS[mutation](child) : [mutated(child, rest, mutation)];
  return { ...node, children: node.children.toSpliced(at, 1, ...replacement) };
}
