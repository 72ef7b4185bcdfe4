// WSDL 1.1's MIME binding, which says that some parts of a message are attachments.
import type { DataType } from '../../../src/contract/data-type.js';
import { t } from '../../../src/contract/t.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { invalidMetadata, soapElements } from '../document.js';

const MIME_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/mime/';

function mimePartsOf(bound: XmlElement | undefined): XmlElement[] {
  // By local name, since WSDL's first schema had `part` in no namespace.
  return bound?.element('multipartRelated', MIME_NAMESPACE)?.elements('part') ?? [];
}

/** The element of a binding's `input` or `output` that holds `soap:body`: itself, or the MIME part of the envelope. */
export function envelopeBindingOf(bound: XmlElement | undefined): XmlElement | undefined {
  return mimePartsOf(bound).find((part) => soapElements(part, 'body').length > 0) ?? bound;
}

/** The `soap:header` elements, which some WSDLs put beside `mime:multipartRelated`, and not in it. */
export function boundHeadersOf(bound: XmlElement | undefined): XmlElement[] {
  return [bound, ...mimePartsOf(bound)].flatMap((holder) => soapElements(holder, 'header'));
}

/** The elements that describe attachments: `mime:content`, and its like. */
export function mimeContentsOf(bound: XmlElement | undefined): XmlElement[] {
  return mimePartsOf(bound).flatMap((part) => part.elements(undefined, MIME_NAMESPACE));
}

/** The media types of those of a message's `parts` that are attachments, by name. `isFree` says which have no other use. */
export function mimeTypesOf(
  bound: XmlElement | undefined,
  parts: readonly XmlElement[],
  isFree: (part: XmlElement) => boolean,
): Map<string, string> {
  const names = new Set(parts.map((part) => part.attribute('name')?.trim()));
  const [free, other] = parts.filter(isFree);
  const types = new Map<string, string>();
  for (const content of mimeContentsOf(bound)) {
    if (content.localName === 'multipartRelated') {
      throw invalidMetadata(content, 'A multipart attachment inside another is not supported.');
    }
    const name = (content.attribute('part') ?? (other ? undefined : free?.attribute('name')))?.trim();
    // Some WSDLs only say that attachments may come. A call's options carry those.
    if (name === undefined || !names.has(name)) continue;
    const type = content.attribute('type')?.trim() || (content.localName === 'mimeXml' ? 'text/xml' : '*/*');
    types.set(name, types.has(name) ? `${types.get(name)}, ${type}` : type);
  }
  return types;
}

/** An attachment is bytes whatever its part's type, as WS-I has it, unless that says text. */
export function attachmentTypeOf(part: XmlElement): DataType {
  return part.resolveQName(part.attribute('type') ?? '')?.localName === 'string' ? t.string : t.bytes;
}
