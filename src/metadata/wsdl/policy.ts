// A binding as the assertions of WS-Policy, gathered from its parts.
import type { Binding } from '../../channel/binding.js';
import type { ExportedMessage, TransportPolicy } from '../../channel/policy.js';
import { ServiceModelError } from '../../errors.js';
import type { AssertionContent } from '../../message/policy-assertions.js';
import { parseXmlDocument, printXml } from '../../xml/tree.js';
import { contextAssertionOf } from './context-policy.js';
import { node, type Content, type Node } from './node.js';
import { POLICY_EXTENSIONS, TRANSPORT_POLICIES } from './policy-extensions.js';

/** The extension of a binding's transport, if WSDL has a name for it. */
export function transportPolicyOf({ transport }: Binding): TransportPolicy | undefined {
  return TRANSPORT_POLICIES.find(({ name }) => name === transport.name);
}

/** The policy of a binding, unless it needs none. `address` is the public one, since a proxy may add TLS. */
export function policyOf(binding: Binding, address: string, id: string, exchangesContext: boolean): Node | undefined {
  const { addressing } = binding.encoding.version;
  const context = {
    isTlsAddress: /^(https|wss):/.test(address),
    transportToken: transportPolicyOf(binding)?.exportToken?.(binding.security),
  };
  const all = node(
    'wsp:All',
    {},
    nodesOf(contextAssertionOf(binding, exchangesContext)),
    POLICY_EXTENSIONS.map((extension) => nodesOf(extension.exportPolicy(binding, context))),
    addressing !== 'none' && node(addressing === 'addressing10' ? 'wsaw:UsingAddressing' : 'wsap:UsingAddressing'),
  );
  const xml = customAssertionsOf(binding);
  return namedPolicy(id, { ...all, xml });
}

/** The policy of one message or fault, unless it needs none. */
export function messagePolicyOf(binding: Binding, message: ExportedMessage, id: string): Node | undefined {
  const assertions = POLICY_EXTENSIONS.map((extension) => nodesOf(extension.exportMessagePolicy?.(binding, message)));
  return namedPolicy(id, node('wsp:All', {}, assertions));
}

function namedPolicy(id: string, all: Node): Node | undefined {
  if (all.children.length === 0 && !all.xml) return undefined;
  return node('wsp:Policy', { 'wsu:Id': id }, node('wsp:ExactlyOne', {}, all));
}

/** The `policyXml` of each of a binding's parts, from the application down. Throws unless each is only XML elements. */
export function customAssertionsOf({ layers = [], encoding, transport }: Binding): string {
  const printed = [...layers, encoding, transport].flatMap(({ name, policyXml }) => {
    if (policyXml === undefined) return [];
    const invalid = (problem: string, options?: ErrorOptions): Error =>
      new ServiceModelError(
        'INVALID_CONFIGURATION',
        `The policyXml of "${name}" must be XML elements. ${problem}`,
        options,
      );
    if (typeof policyXml !== 'string') throw invalid('Give them as a string.');
    let root;
    try {
      root = parseXmlDocument(`<policy>${policyXml}</policy>`);
    } catch (cause) {
      throw invalid((cause as Error).message, { cause });
    }
    if (root.text.trim() !== '') throw invalid('It has text outside them.');
    return root.elements().map(printXml);
  });
  return printed.join('');
}

function nodesOf(content: AssertionContent): Content {
  if (typeof content !== 'object') return content;
  if (!('vocabulary' in content)) return content.map(nodesOf);
  const { vocabulary, name, attributes, xml } = content;
  const element = node(`${vocabulary.prefix}:${name}` as Node['name'], attributes, nodesOf(content.content));
  return { ...element, namespace: vocabulary.namespaces[0], xml };
}
