import { SCHEMA_NAMESPACE } from '../../src/contract/names.js';
import { ServiceModelError } from '../../src/errors.js';
import type { XmlElement } from '../../src/xml/index.js';
import { logLine } from '../reports.js';

/** WSDL 1.1. */
export const WSDL_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/';
/** WSDL's extension for SOAP 1.1. */
export const SOAP11_BINDING_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/soap/';
/** WSDL's extension for SOAP 1.2. */
export const SOAP12_BINDING_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/soap12/';
/** The types of SOAP 1.1's encoding. */
export const SOAP_ENCODING_NAMESPACE = 'http://schemas.xmlsoap.org/soap/encoding/';
/** The types of SOAP 1.2's encoding. */
export const SOAP12_ENCODING_NAMESPACE = 'http://www.w3.org/2003/05/soap-encoding';

const sources = new WeakMap<XmlElement, string>();
const hiders = new WeakMap<XmlElement, (text: string) => string>();

/** Says where an element and its descendants came from. */
export function setSource(element: XmlElement, source: string): void {
  sources.set(element, source);
}

/** Has a document's documentation, which becomes comments, pass through `hide`. */
export function hideInDocumentation(root: XmlElement, hide: (text: string) => string): void {
  hiders.set(root, hide);
}

/** `file:line`. */
export function locationOf(element: XmlElement): string {
  let holder = element;
  while (!sources.has(holder) && holder.parent) holder = holder.parent;
  const source = sources.get(holder) ?? 'metadata';
  return element.line > 0 ? `${source}:${element.line}` : source;
}

/** The error for something wrong at `element`. */
export function invalidMetadata(element: XmlElement, problem: string, options?: ErrorOptions): ServiceModelError {
  return new ServiceModelError('INVALID_METADATA', logLine(`${locationOf(element)}: ${problem}`), options);
}

/** Runs `build`, and reports a descriptor's refusal at the element that it was made from. */
export function buildAt<T>(element: XmlElement, build: () => T): T {
  try {
    return build();
  } catch (error) {
    const isRefusal = error instanceof ServiceModelError && error.code === 'INVALID_CONTRACT';
    throw isRefusal ? invalidMetadata(element, error.message, { cause: error }) : error;
  }
}

/** An attribute that must be there. */
export function requiredAttribute(element: XmlElement, name: string): string {
  const value = element.attribute(name)?.trim();
  if (value) return value;
  throw invalidMetadata(element, `<${element.localName}> needs a "${name}" attribute.`);
}

/** Whether a boolean attribute is there and true. */
export function isTrue(value: string | undefined): boolean {
  return value !== undefined && /^\s*(true|1)\s*$/.test(value);
}

/** A child in either of WSDL's SOAP namespaces, such as `soap:body` or `soap12:body`. */
export function soapElements(parent: XmlElement | undefined, localName: string): XmlElement[] {
  const isSoap = ({ namespace }: XmlElement): boolean =>
    namespace === SOAP11_BINDING_NAMESPACE || namespace === SOAP12_BINDING_NAMESPACE;
  return parent?.elements(localName).filter(isSoap) ?? [];
}

function allTextOf(element: XmlElement): string {
  return element.children.map((child) => (typeof child === 'string' ? child : allTextOf(child))).join('');
}

/** The documentation of a WSDL or schema element, without its indentation. */
export function documentationOf(element: XmlElement): string | undefined {
  if (element.children.length === 0) return undefined;
  const holder = element.namespace === SCHEMA_NAMESPACE ? element.element('annotation', SCHEMA_NAMESPACE) : element;
  const notes = holder?.elements('documentation', element.namespace);
  if (!notes?.length) return undefined;
  const lines = notes.flatMap((note) => allTextOf(note).split('\n')).map((line) => line.trim());
  const text = lines.join('\n').replace(/\n{3,}/g, '\n\n');
  return withoutSecretsOf(element, text).trim() || undefined;
}

/** A text from `element`'s document, without the secrets that were sent to get it. */
export function withoutSecretsOf(element: XmlElement, text: string): string {
  let root = element;
  while (!hiders.has(root) && root.parent) root = root.parent;
  return hiders.get(root)?.(text) ?? text;
}
