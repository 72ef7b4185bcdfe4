import { ServiceModelError } from '../errors.js';
import { isNCName } from './characters.js';
import { encodeUtf8, internalize } from './utf8.js';

/**
 * A string that is written again and again: a name, a namespace, an action, an enum value. It remembers its encoded
 * forms, and binary XML sends it as a dictionary id.
 */
export class XmlSymbol {
  readonly text: string;
  /** The wire id in the static dictionary; -1 if it has none, -2 until a binary writer has looked. */
  staticId = -2;
  /** The wire id, or -1, in the string table that last wrote it, and that table's stamp. */
  sessionId = -1;
  sessionStamp = -1;
  /** False for a string that is only passing through, and must not take up room in a session's table. */
  readonly recurs: boolean;
  private encoded: Uint8Array | undefined = undefined;

  constructor(text: string, recurs: boolean) {
    this.text = text;
    this.recurs = recurs;
  }

  get utf8(): Uint8Array {
    return (this.encoded ??= encodeUtf8(this.text));
  }
}

/** A local name in a namespace, as read from a document. */
export interface QualifiedName {
  readonly localName: string;
  readonly namespace: string;
}

/** A name that is made once and then matched or written many times. */
export interface XmlName extends QualifiedName {
  readonly localSymbol: XmlSymbol;
  readonly namespaceSymbol: XmlSymbol;
}

/** Makes a symbol. Keep it: nothing is cached globally. */
export function xmlSymbol(text: string): XmlSymbol {
  return new XmlSymbol(internalize(text), true);
}

/** Makes a name. Keep it: nothing is cached globally, so a name from the wire is safe here too. */
export function xmlName(localName: string, namespace = ''): XmlName {
  if (!isNCName(localName)) {
    throw new ServiceModelError('INVALID_VALUE', `${JSON.stringify(localName)} cannot be the name of an XML element.`);
  }
  const localSymbol = xmlSymbol(localName);
  const namespaceSymbol = xmlSymbol(namespace);
  return { localName: localSymbol.text, namespace: namespaceSymbol.text, localSymbol, namespaceSymbol };
}

/** `{namespace}name`, for messages and as a key. */
export function formatName({ localName, namespace }: QualifiedName): string {
  return namespace === '' ? localName : `{${namespace}}${localName}`;
}

/** The namespace of `xml:lang`, which is always in scope. */
export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
/** The namespace of declarations, which nothing may be bound to. */
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';
/** The namespace of `i:nil` and `i:type`. */
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';

/** `i:nil`. */
export const NIL = /* @__PURE__ */ xmlName('nil', XSI_NAMESPACE);
/** `i:type`. */
export const TYPE = /* @__PURE__ */ xmlName('type', XSI_NAMESPACE);
