import { bodySerializer } from '../serialization/index.js';
import { xmlSymbol, xmlTemplate, type XmlName, type XmlTemplate, type XmlWriter } from '../xml/index.js';
import { writeFault } from './fault-xml.js';
import type { MessageId, OutgoingBody, OutgoingMessage } from './message.js';
import { soapNames, type SoapNames } from './soap-names.js';
import { anonymousAddress, type MessageVersion } from './version.js';

/** A router sends actions and addresses that strangers chose, so the caches are bounded. */
const MAX_TEMPLATES = 1024;
const MAX_TEMPLATE_KEY_LENGTH = 1024;

function remembering(make: (key: string) => XmlTemplate): (key: string) => XmlTemplate {
  const templates = new Map<string, XmlTemplate>();
  return (key) => {
    let template = templates.get(key);
    if (template === undefined) {
      template = make(key);
      if (templates.size === MAX_TEMPLATES) templates.clear();
      if (key.length <= MAX_TEMPLATE_KEY_LENGTH) templates.set(key, template);
    }
    return template;
  };
}

/** Writes messages as SOAP envelopes, with their headers in the order in which WCF writes them. */
export class EnvelopeWriter {
  readonly #version: MessageVersion;
  readonly #names: SoapNames;
  readonly #start: XmlTemplate;
  readonly #replyToAnonymous: XmlTemplate;
  readonly #replyTo: (address: string) => XmlTemplate;
  readonly #action: (action: string) => XmlTemplate;
  readonly #to: (address: string) => XmlTemplate;

  constructor(version: MessageVersion) {
    const names = soapNames(version);
    const mustUnderstandHeader = (name: XmlName) => (text: string) => {
      const symbol = xmlSymbol(text);
      return xmlTemplate((writer) => {
        writer.startElement(name);
        writer.writeAttribute(names.mustUnderstand, '1');
        writer.writeSymbol(symbol);
        writer.endElement();
      });
    };
    this.#version = version;
    this.#names = names;
    this.#start = xmlTemplate((writer) => {
      writer.startElement(names.Envelope, 's');
      if (version.addressing !== 'none') writer.declareNamespace(names.Action.namespaceSymbol, 'a');
    });
    this.#replyTo = remembering((address) => {
      const symbol = xmlSymbol(address);
      return xmlTemplate((writer) => {
        writer.startElement(names.ReplyTo);
        writer.startElement(names.Address);
        writer.writeSymbol(symbol);
        writer.endElement();
        writer.endElement();
      });
    });
    this.#replyToAnonymous = this.#replyTo(anonymousAddress(version));
    this.#action = remembering(mustUnderstandHeader(names.Action));
    this.#to = remembering(mustUnderstandHeader(names.To));
  }

  /** Writes the whole envelope. */
  write(writer: XmlWriter, message: OutgoingMessage): void {
    if (message.seal) return message.seal(message, writer, this);
    writer.writeTemplate(this.#start);
    if (this.#version.addressing !== 'none' || message.headers.length > 0) this.#writeHeaders(writer, message);
    writer.startElement(this.#names.Body);
    writeBody(writer, message.body, this.#version);
    writer.endElement();
    writer.endElement();
  }

  #writeHeaders(writer: XmlWriter, { action, headers, messageId, relatesTo, replyTo, to }: OutgoingMessage): void {
    const addressed = this.#version.addressing !== 'none';
    writer.startElement(this.#names.Header);
    if (addressed && action !== undefined) writer.writeTemplate(this.#action(action));
    for (const header of headers) if (!header.isLast) header.write(writer, this.#version);
    if (addressed) {
      if (relatesTo !== undefined) writeId(writer, this.#names.RelatesTo, relatesTo);
      if (messageId !== undefined) {
        writeId(writer, this.#names.MessageID, messageId);
        writer.writeTemplate(replyTo === undefined ? this.#replyToAnonymous : this.#replyTo(replyTo));
      }
      if (to !== undefined) writer.writeTemplate(this.#to(to));
    }
    for (const header of headers) if (header.isLast) header.write(writer, this.#version);
    writer.endElement();
  }
}

function writeId(writer: XmlWriter, name: XmlName, id: MessageId): void {
  writer.startElement(name);
  writer.writeUniqueId(id);
  writer.endElement();
}

/** Writes what goes inside the Body element. */
export function writeBody(writer: XmlWriter, body: OutgoingBody, version: MessageVersion): void {
  if (body.kind === 'values') bodySerializer(body.description).write(writer, body.values, version.envelope);
  else if (body.kind === 'xml') writer.writeXml(body.xml);
  else writeFault(writer, body.fault, version);
}
