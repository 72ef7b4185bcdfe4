// For a peer that reads XML by its letters, or writes what is not quite XML.
import type { Binding } from '../channel/binding.js';
import { messageOf, refuseUnknownOptions, ServiceModelError } from '../errors.js';
import { ENVELOPE_NAMESPACES } from '../message/version.js';
import type { MessageEncoding, TextStyle } from '../packet/encoding.js';
import { callHook } from '../reporting/hooks.js';
import { printError } from '../reporting/console.js';
import { createDecoder, encodeUtf8, isNCName } from '../xml/index.js';
import { isLegalBinding } from '../xml/namespace-scope.js';
import { StyledWriter, type XmlSpelling } from '../xml/text/styled-writer.js';

/** The options of `withTextOptions`. */
export interface TextOptions {
  /** The prefix of the SOAP envelope, or `''` for none. Default: `s`. */
  readonly envelopePrefix?: string;
  /** Namespaces by the prefix to write them with. They are declared on the envelope, whether used or not. */
  readonly prefixes?: Readonly<Record<string, string>>;
  /** False writes no `xmlns="…"`: namespaces that `prefixes` lacks get `ns1`, `ns2` and so on. Default: true. */
  readonly defaultNamespaces?: boolean;
  /** Starts each envelope with `<?xml version="1.0" encoding="utf-8"?>`. Default: false. */
  readonly declaration?: boolean;
  /** Writes text as CDATA: with true, any that has `<` or `&`, and with a list, that of the elements of these names. */
  readonly cdata?: boolean | readonly string[];
  /** False writes `<a></a>` for `<a/>`. Default: true. */
  readonly selfClosing?: boolean;
  /** Gives the text to send in place of an envelope that has been written. It cannot be async. */
  readonly afterWrite?: (xml: string, about: { readonly action: string | undefined }) => string;
  /** Gives the text to read in place of an envelope that has come, which need not be XML yet. It cannot be async. */
  readonly beforeRead?: (xml: string, about: { readonly status: number | undefined }) => string;
}

const OPTION_TYPES = {
  envelopePrefix: 'string',
  prefixes: 'object',
  defaultNamespaces: 'boolean',
  declaration: 'boolean',
  cdata: 'boolean',
  selfClosing: 'boolean',
  afterWrite: 'function',
  beforeRead: 'function',
} as const;

const RESPELLINGS = ['envelopePrefix', 'prefixes', 'defaultNamespaces', 'cdata', 'selfClosing'] as const;

/** A copy of a text or MTOM binding that spells its XML as the options say, for a client or a host. */
export function withTextOptions(binding: Binding, options: TextOptions): Binding {
  checkBinding(binding);
  refuseUnknownOptions('withTextOptions', options, Object.keys(OPTION_TYPES));
  for (const [name, type] of Object.entries(OPTION_TYPES)) {
    const value = options?.[name as keyof TextOptions];
    const isNames = name === 'cdata' && Array.isArray(value) && value.every((each) => typeof each === 'string');
    if (value === undefined || isNames || (typeof value === type && value !== null)) continue;
    throw invalid(`needs ${name} as ${name === 'cdata' ? 'true or a list of names' : `a value of type ${type}`}.`);
  }
  const respelling = RESPELLINGS.find((name) => options?.[name] !== undefined);
  if (respelling && binding.security.mode === 'message')
    throw invalid(`cannot apply ${respelling} with Message security, which writes the envelope itself.`);
  const { encoding } = binding;
  const merged = { ...optionsOf.get(encoding), ...options };
  const spelling = spellingOf(merged, ENVELOPE_NAMESPACES[encoding.version.envelope]);
  const styled: MessageEncoding = {
    ...encoding,
    createEncoder(settings) {
      const textStyle = settings.textStyle ?? styleOf(spelling, merged, settings.side);
      // Without decodeStream, so that a message is whole when the hook sees it.
      const { encode, decode } = encoding.createEncoder({ ...settings, textStyle });
      return { encode, decode };
    },
  };
  optionsOf.set(styled, merged);
  return Object.freeze({ ...binding, encoding: styled, ...(merged.beforeRead && { rewritesMessages: true }) });
}

/** So that a second use adds to the first. */
const optionsOf = /* @__PURE__ */ new WeakMap<MessageEncoding, TextOptions>();

function invalid(problem: string): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', `withTextOptions ${problem}`);
}

function checkBinding(binding: Binding): void {
  const name = binding?.encoding?.name;
  if (name === undefined) throw invalid('takes a binding, and then the options.');
  if (name !== 'text' && name !== 'mtom') throw invalid(`needs the text or the MTOM encoding, not ${name}.`);
  if (binding.transferMode !== 'buffered') throw invalid("needs whole messages, so transferMode must be 'buffered'.");
}

function spellingOf(options: TextOptions, envelope: string): XmlSpelling {
  const { envelopePrefix, prefixes = {}, cdata = false } = options;
  const { defaultNamespaces = true, declaration = false, selfClosing = true } = options;
  const chosen = Object.entries(prefixes);
  if (envelopePrefix !== undefined || !Object.values(prefixes).includes(envelope)) {
    chosen.unshift([envelopePrefix ?? 's', envelope]);
  }
  const prefixOf = new Map<string, string>();
  for (const [prefix, namespace] of chosen) {
    const isName = isNCName(prefix) || (prefix === '' && namespace === envelope);
    if (!isName || typeof namespace !== 'string' || namespace === '' || !isLegalBinding(prefix, namespace)) {
      throw invalid(`cannot give the prefix "${prefix}" to "${namespace}". prefixes is { prefix: 'namespace' }.`);
    }
    if (prefixOf.get(namespace) === prefix) continue;
    if (prefixOf.has(namespace)) throw invalid(`has two prefixes for "${namespace}". Keep one.`);
    if (prefixOf.get(envelope) === prefix)
      throw invalid(`has "${prefix}" for the envelope. Set another envelopePrefix.`);
    prefixOf.set(namespace, prefix);
  }
  return { prefixOf, defaultNamespaces, declaration, cdata, selfClosing };
}

function styleOf(spelling: XmlSpelling, { afterWrite, beforeRead }: TextOptions, side: 'client' | 'host'): TextStyle {
  function rewrite(name: string, xml: Uint8Array, hook: (text: string) => string): Uint8Array {
    const text = createDecoder('utf-8')(xml, true);
    try {
      const outcome: unknown = callHook(name, () => hook(text));
      if (typeof outcome === 'string') return encodeUtf8(outcome);
      if (outcome instanceof Promise) outcome.catch(() => {});
      throw new TypeError('It must return the text, and cannot be async.');
    } catch (cause) {
      // A host tells its caller why a request cannot be read, and the caller must not learn what the hook threw.
      const isHidden = side === 'host' && name === 'beforeRead';
      if (isHidden) printError('beforeRead failed:', cause);
      const code = name === 'beforeRead' ? 'PROTOCOL_ERROR' : 'INVALID_VALUE';
      throw new ServiceModelError(code, `${name} failed.${isHidden ? '' : ` ${messageOf(cause)}`}`, { cause });
    }
  }
  return {
    createWriter: () => new StyledWriter(spelling),
    written: (xml, { action }) => afterWrite && rewrite('afterWrite', xml, (text) => afterWrite(text, { action })),
    received: (xml, { http }) =>
      beforeRead && rewrite('beforeRead', xml, (text) => beforeRead(text, { status: http?.status })),
  };
}
