// WCF's XPathMessageFilter: its prefixes, its functions, and the envelope that it looks at.
import {
  ADDRESSING_NAMESPACES,
  ENVELOPE_NAMESPACES,
  escapeText,
  XML_NAMESPACE,
} from '../../../src/extension-surface.js';
import { FaultError } from '../../../src/index.js';
import type { RoutedMessage } from '../routed-message.js';
import { compileExpression } from './expression.js';
import { Tree, type TreeNode } from './tree.js';

const FUNCTIONS_NAMESPACE = 'http://schemas.microsoft.com/serviceModel/2004/05/xpathfunctions';

/** The prefixes that WCF's XPath filters know without being told. */
const WCF_PREFIXES = {
  s11: ENVELOPE_NAMESPACES.soap11,
  s12: ENVELOPE_NAMESPACES.soap12,
  wsa10: ADDRESSING_NAMESPACES.addressing10,
  wsaAugust2004: ADDRESSING_NAMESPACES.august2004,
  tempuri: 'http://tempuri.org/',
  ser: 'http://schemas.microsoft.com/2003/10/Serialization/',
  xml: XML_NAMESPACE,
  sm: FUNCTIONS_NAMESPACE,
};

/** XPath needs a tree, which takes many times the memory of its text. */
const MAX_CHARACTERS = 1024 * 1024;

const headerOf = ({ document }: Tree): TreeNode => document.firstChild!.firstChild!;

/** `envelopeXml` begins the header with Action and To. */
const FUNCTIONS = new Map<string, (tree: Tree) => string | TreeNode>([
  ['header', headerOf],
  ['body', (tree) => headerOf(tree).nextSibling!],
  ['action', (tree) => headerOf(tree).firstChild!.firstChild?.nodeValue ?? ''],
  ['to', (tree) => headerOf(tree).firstChild!.nextSibling!.firstChild?.nodeValue ?? ''],
]);
const EMPTY_ENVELOPE = '<Envelope><Header><Action/><To/></Header><Body/></Envelope>';

/** One tree, and so one allowance of work, serves all the filters that look at a message. */
const trees = new WeakMap<RoutedMessage, Tree>();

/** Checks an expression, and gives its test. */
export function compileXPath(
  expression: string,
  prefixes: Readonly<Record<string, string>> = {},
): (routed: RoutedMessage) => boolean {
  const test = compileExpression(expression, new Map(Object.entries({ ...WCF_PREFIXES, ...prefixes })), {
    namespace: FUNCTIONS_NAMESPACE,
    functions: FUNCTIONS,
    sample: new Tree(EMPTY_ENVELOPE),
  });
  return (routed) => {
    if (!trees.has(routed)) trees.set(routed, new Tree(envelopeXml(routed)));
    return test(trees.get(routed)!);
  };
}

function envelopeXml({ message, context }: RoutedMessage): string {
  const { envelope, addressing } = context.binding.encoding.version;
  let headers = '';
  const add = (xml: string): void => {
    if ((headers += xml).length + message.body.length <= MAX_CHARACTERS) return;
    throw new FaultError(`The router looks into messages of at most ${MAX_CHARACTERS} characters with XPath.`);
  };
  for (const [name, text = ''] of Object.entries({ Action: message.action, To: context.to ?? context.address })) {
    add(`<${name} xmlns="${ADDRESSING_NAMESPACES[addressing]}">${escapeText(text)}</${name}>`);
  }
  for (const header of context.headers) if ('xml' in header) add(header.xml);
  return `<s:Envelope xmlns:s="${ENVELOPE_NAMESPACES[envelope]}"><s:Header>${headers}</s:Header><s:Body>${message.body}</s:Body></s:Envelope>`;
}
