// Writes what a form holds as XML text. The client puts the envelope around it.
import type { XmlName } from '../form-types.js';

/** The namespace of `type` and `nil`. */
export const INSTANCE_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';
const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';

/** What a value adds to the element that holds it. */
export interface XmlPart {
  readonly attributes: string;
  readonly content: string;
}

/** Gives a value's XML. `scope` is the default namespace at that place. */
export type ReadXml = (scope: string) => XmlPart;

/** Text as it is written in an element or an attribute. */
export const escapeXml = (text: string): string => text.replace(/[<>&"\r\n\t]/g, (each) => `&#${each.charCodeAt(0)};`);

const attribute = (name: string, value: string): string => ` ${name}="${escapeXml(value)}"`;
const instanceAttribute = (name: string, value: string): string =>
  attribute('xmlns:i', INSTANCE_NAMESPACE) + attribute(`i:${name}`, value);

/** What marks an element as null. */
export const NIL: XmlPart = { attributes: instanceAttribute('nil', 'true'), content: '' };

/** The parts, one after the other. */
export function joined(parts: readonly XmlPart[]): XmlPart {
  return {
    attributes: parts.map(({ attributes }) => attributes).join(''),
    content: parts.map(({ content }) => content).join(''),
  };
}

/** An element around what `read` gives, with `type` as its xsi:type. */
export function elementXml({ name, namespace }: XmlName, scope: string, read: ReadXml, type?: XmlName): XmlPart {
  // A type in no namespace can be named only where there is no default one.
  const innerScope = type?.namespace === '' ? '' : namespace;
  const tag = innerScope === namespace ? name : `e:${name}`;
  let start = innerScope === scope ? '' : attribute('xmlns', innerScope);
  if (innerScope !== namespace) start += attribute('xmlns:e', namespace);
  if (type?.namespace) start += attribute('xmlns:t', type.namespace);
  if (type) start += instanceAttribute('type', type.namespace ? `t:${type.name}` : type.name);
  const { attributes, content } = read(innerScope);
  return { attributes: '', content: `<${tag}${start}${attributes}>${content}</${tag}>` };
}

let prefixCount = 0;

/** An attribute whose value is already escaped. */
export function attributeXml({ name, namespace }: XmlName, escapedValue: string): XmlPart {
  const rest = `${name}="${escapedValue}"`;
  if (namespace === '') return { attributes: ` ${rest}`, content: '' };
  if (namespace === XML_NAMESPACE) return { attributes: ` xml:${rest}`, content: '' };
  const prefix = `n${prefixCount++}`;
  return { attributes: `${attribute(`xmlns:${prefix}`, namespace)} ${prefix}:${rest}`, content: '' };
}
