// XOP: an Include element stands for the base64 of an attachment.
import { decodeBase64, encodeBase64 } from '../base64.js';
import { xmlName } from '../name.js';
import type { XmlReader, XmlReaderQuotas } from '../reader.js';
import type { XmlWriter } from '../writer.js';
import { TextReader } from './reader.js';

const INCLUDE = /* @__PURE__ */ xmlName('Include', 'http://www.w3.org/2004/08/xop/include');
const HREF = /* @__PURE__ */ xmlName('href');

/** Gives the attachment that an Include names, or throws. */
type Resolve = (href: string) => Uint8Array;

/** Shows each Include as text, so that no caller has to know of attachments. */
class XopReader extends TextReader {
  findAttachment: XmlReader['findAttachment'] = undefined;
  private readonly resolveHref: Resolve;
  /** The attachments that are some value's bytes already. */
  private readonly given = new Set<Uint8Array>();
  /** Set while the current text node is an Include. */
  private attachment: Uint8Array | undefined = undefined;
  private isInInclude = false;

  constructor(bytes: Uint8Array, quotas: XmlReaderQuotas, resolve: Resolve) {
    super(bytes, quotas, 'message');
    this.resolveHref = resolve;
  }

  override reopen(): XmlReader {
    return new XopReader(this.bytes, this.quotas!, this.resolveHref).begin();
  }

  override readBytes(): Uint8Array {
    const localName = this.enterLeaf();
    const attachment = this.moveToContent() === 'text' ? this.attachment : undefined;
    // SoapUI sends the bare URL when its MTOM is off.
    const parse = (text: string): Uint8Array | undefined => decodeBase64(text) ?? this.findAttachment?.(text.trim());
    if (attachment === undefined) return this.parseLeaf(localName, parse, 'base64');
    this.advance();
    this.readEndElement();
    if (this.given.has(attachment)) return new Uint8Array(attachment);
    this.given.add(attachment);
    return attachment;
  }

  protected override text(): string {
    return this.attachment === undefined ? super.text() : encodeBase64(this.attachment);
  }

  protected override isBlank(): boolean {
    return this.attachment === undefined ? super.isBlank() : this.attachment.length === 0;
  }

  protected override scanNode(): void {
    this.attachment = undefined;
    super.scanNode();
    if (this.nodeType !== 'element' || this.isInInclude || this.depth === 1 || !this.isStartElement(INCLUDE)) return;

    const href = this.getAttribute(HREF);
    if (href === undefined) throw this.malformed('An xop:Include has no href');
    const attachment = this.resolveHref(href);
    // One attachment can be included many times.
    this.chargeExpansion(attachment.length);
    this.isInInclude = true;
    this.passInclude();
    this.isInInclude = false;
    this.leave();
    this.nodeType = 'text';
    this.attachment = attachment;
  }

  private passInclude(): void {
    this.limitNodes('an xop:Include', () => this.moveToEndOfElement());
  }
}

/** A reader of the root part of a multipart message. */
export function createXopReader(bytes: Uint8Array, quotas: XmlReaderQuotas, resolve: Resolve): XmlReader {
  return new XopReader(bytes, quotas, resolve).begin();
}

/** Writes an Include as the content of the current element. */
export function writeXopInclude(writer: XmlWriter, href: string): void {
  writer.startElement(INCLUDE, 'xop');
  writer.writeAttribute(HREF, href);
  writer.endElement();
}
