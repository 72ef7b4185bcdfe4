import { callHook, createTextReader, refuseUnknownOptions, type MaybePromise } from '../../src/extension-surface.js';
import { ServiceModelError } from '../../src/index.js';
import type { RoutedMessage } from './routed-message.js';
import { compileXPath } from './xpath/filter.js';

/** Which messages take a route: those for which all the given conditions hold, or the function says true. */
export type MessageFilter =
  | ((routed: RoutedMessage) => boolean)
  | {
      /** The action, or one of several. */
      readonly action?: string | readonly string[];
      /** The path of the address that the message is for: its To header, or else the router's endpoint. */
      readonly address?: string;
      /** Likewise, but the paths below it match too. */
      readonly addressPrefix?: string;
      /** A SOAP header that the message has, and with `value`, its text. */
      readonly header?: { readonly name: string; readonly namespace: string; readonly value?: string };
      /** An XPath 1.0 expression over the envelope. */
      readonly xpath?: string;
      /** The prefixes of `xpath`, beside WCF's `s11`, `s12`, `wsa10`, `tempuri`, `ser` and `sm`. */
      readonly namespaces?: Readonly<Record<string, string>>;
    };

/** Whether a message takes a route. */
export type Test = (routed: RoutedMessage) => boolean;

/** What is read from a message once, however many routes ask for it. */
const paths = new WeakMap<RoutedMessage, string | undefined>();
const headerTexts = new WeakMap<RoutedMessage, Map<string, string>>();

const isText = (value: unknown): boolean => typeof value === 'string';
const invalid = (message: string): Error => new ServiceModelError('INVALID_CONFIGURATION', message);

/** Checks a filter, and gives its test. No filter matches everything. */
export function compileFilter(filter: MessageFilter = {}): (routed: RoutedMessage) => MaybePromise<boolean> {
  if (typeof filter !== 'function') return compileConditions(filter);
  return (routed) => {
    const deadline = { timeoutMs: routed.context.binding.sendTimeoutMs, option: "the router's sendTimeoutMs" };
    return callHook("A route's match", () => filter(routed), deadline);
  };
}

/** The same for a filter that is no function. */
export function compileConditions(filter: Exclude<MessageFilter, Test>): Test {
  refuseUnknownOptions("A route's match", filter, [
    'action',
    'address',
    'addressPrefix',
    'header',
    'xpath',
    'namespaces',
  ]);
  const { action, address, addressPrefix, header, xpath, namespaces } = filter;
  if (namespaces !== undefined && xpath === undefined) throw invalid("A route's namespaces are for its xpath.");
  const tests: Test[] = [];
  if (action !== undefined) {
    const actions = [action].flat();
    if (!actions.every(isText)) throw invalid("A route's action is a string, or a list of strings.");
    tests.push(({ message }) => actions.includes(message.action ?? ''));
  }
  if (address !== undefined) {
    const path = checkedPath(address);
    tests.push((routed) => pathIn(routed) === path);
  }
  if (addressPrefix !== undefined) {
    const prefix = checkedPath(addressPrefix);
    tests.push((routed) => pathIn(routed)?.startsWith(prefix) ?? false);
  }
  if (header !== undefined) {
    refuseUnknownOptions("A route's header", header, ['name', 'namespace', 'value']);
    if (![header.name, header.namespace, header.value ?? ''].every(isText)) {
      throw invalid("A route's header needs a name and a namespace. They and its value are strings.");
    }
    tests.push((routed) =>
      [...routed.context.headers].some(
        (each) =>
          each.name === header.name &&
          each.namespace === header.namespace &&
          (header.value === undefined || ('xml' in each && textIn(routed, each.xml) === header.value)),
      ),
    );
  }
  if (xpath !== undefined) tests.push(compileXPath(xpath, namespaces));
  return (routed) => tests.every((test) => test(routed));
}

/** A header's own text, without that of its children. It builds no tree, since a header can be as large as a message. */
function textIn(routed: RoutedMessage, headerXml: string): string {
  const texts = headerTexts.get(routed) ?? headerTexts.set(routed, new Map()).get(routed)!;
  if (!texts.has(headerXml)) {
    const reader = createTextReader(headerXml, { maxDepth: Infinity });
    let text = '';
    for (reader.readStartElement(); reader.nodeType !== 'endElement';) {
      if (reader.nodeType === 'text') text += reader.readText();
      else reader.skip();
    }
    texts.set(headerXml, text.trim());
  }
  return texts.get(headerXml)!;
}

function pathIn(routed: RoutedMessage): string | undefined {
  if (!paths.has(routed)) paths.set(routed, pathOf(routed.context.to ?? routed.context.address));
  return paths.get(routed);
}

/** In one letter case and with a closing slash, so that a prefix ends at a segment. Hosts go by the path alone too. */
function pathOf(address: string): string | undefined {
  const base = 'http://localhost/';
  return URL.canParse(address, base) ? new URL(address, base).pathname.toLowerCase().replace(/\/?$/, '/') : undefined;
}

function checkedPath(address: string): string {
  const path = pathOf(address);
  if (path === undefined) throw invalid(`"${address}" is no address or path.`);
  return path;
}
