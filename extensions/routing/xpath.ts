import { createRequire } from 'node:module';
import { messageOf } from '../../src/errors.js';
import { FaultError, ServiceModelError } from '../../src/index.js';
import { ADDRESSING_NAMESPACES, ENVELOPE_NAMESPACES } from '../../src/message/version.js';
import { escapeText } from '../../src/xml/index.js';
import type { RoutedMessage } from './filters.js';

const FUNCTIONS_NAMESPACE = 'http://schemas.microsoft.com/serviceModel/2004/05/xpathfunctions';

/** The prefixes that WCF's XPath filters know without being told. */
const WCF_PREFIXES = {
  s11: ENVELOPE_NAMESPACES.soap11,
  s12: ENVELOPE_NAMESPACES.soap12,
  wsa10: ADDRESSING_NAMESPACES.addressing10,
  wsaAugust2004: ADDRESSING_NAMESPACES.august2004,
  tempuri: 'http://tempuri.org/',
  ser: 'http://schemas.microsoft.com/2003/10/Serialization/',
  sm: FUNCTIONS_NAMESPACE,
};

/** XPath needs a tree, which takes many times the memory of its text. */
const MOST_CHARACTERS = 1024 * 1024;

interface Envelope {
  readonly documentElement: { readonly firstChild: unknown; readonly lastChild: unknown };
}

interface Libraries {
  readonly xpath: { parse(expression: string): { evaluateBoolean(options: object): boolean } };
  readonly xmldom: { DOMParser: new (options: object) => { parseFromString(xml: string, type: string): Envelope } };
}

const FUNCTIONS: Record<string, (routed: RoutedMessage, envelope: Envelope) => unknown> = {
  header: (_, { documentElement }) => [documentElement.firstChild],
  body: (_, { documentElement }) => [documentElement.lastChild],
  action: ({ message }) => message.action ?? '',
  to: ({ context }) => context.to ?? context.address,
};

/** One tree serves all the filters that look at a message. */
const envelopes = new WeakMap<RoutedMessage, Envelope>();

/** Checks an expression, and gives its test. The libraries load only now, so a router without XPath does not pay. */
export function compileXPath(
  expression: string,
  prefixes: Readonly<Record<string, string>> = {},
): (routed: RoutedMessage) => boolean {
  const require = createRequire(import.meta.url);
  const { xpath, xmldom }: Libraries = { xpath: require('xpath'), xmldom: require('@xmldom/xmldom') };
  const namespaces = new Map(Object.entries({ ...WCF_PREFIXES, ...prefixes }));
  const invalid = (problem: string, cause?: unknown): Error =>
    new ServiceModelError('INVALID_CONFIGURATION', `The XPath "${expression}" ${problem}.`, { cause });

  let compiled: ReturnType<typeof xpath.parse>;
  try {
    compiled = xpath.parse(expression);
  } catch (cause) {
    throw invalid(`cannot be read: ${messageOf(cause)}`, cause);
  }
  // The library looks a prefix up only when a message reaches that step.
  const names = expression.replace(/"[^"]*"|'[^']*'/g, '').matchAll(/([\p{L}_][\p{L}\d_.-]*):(?!:)([\w-]+\s*\()?/gu);
  for (const [, prefix = '', call] of names) {
    if (!namespaces.has(prefix) && prefix !== 'xml')
      throw invalid(`has the prefix "${prefix}", which is not in namespaces`);
    if (
      call &&
      !(namespaces.get(prefix) === FUNCTIONS_NAMESPACE && Object.hasOwn(FUNCTIONS, call.slice(0, -1).trim()))
    ) {
      throw invalid(
        `calls ${prefix}:${call}), which is not supported. There are sm:${Object.keys(FUNCTIONS).join('(), sm:')}()`,
      );
    }
  }

  return (routed) => {
    if (!envelopes.has(routed)) {
      envelopes.set(routed, new xmldom.DOMParser({ onError() {} }).parseFromString(envelopeXml(routed), 'text/xml'));
    }
    const node = envelopes.get(routed)!;
    return compiled.evaluateBoolean({
      node,
      namespaces: (prefix: string) => namespaces.get(prefix),
      functions: (name: string, namespace: string) =>
        namespace === FUNCTIONS_NAMESPACE ? () => FUNCTIONS[name]!(routed, node) : undefined,
    });
  };
}

function envelopeXml({ message, context }: RoutedMessage): string {
  const { envelope, addressing } = context.binding.encoding.version;
  const addressed = Object.entries({ Action: message.action, To: context.to ?? context.address }).map(
    ([name, text = '']) => `<${name} xmlns="${ADDRESSING_NAMESPACES[addressing]}">${escapeText(text)}</${name}>`,
  );
  const headers = [...addressed, ...[...context.headers].map((header) => ('xml' in header ? header.xml : ''))].join('');
  if (headers.length + message.body.length > MOST_CHARACTERS) {
    throw new FaultError(`The router looks into messages of at most ${MOST_CHARACTERS} characters with XPath.`);
  }
  return `<s:Envelope xmlns:s="${ENVELOPE_NAMESPACES[envelope]}"><s:Header>${headers}</s:Header><s:Body>${message.body}</s:Body></s:Envelope>`;
}
