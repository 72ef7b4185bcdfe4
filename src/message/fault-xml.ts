// The Fault element of SOAP 1.1 and 1.2.
import type { QualifiedName } from '../contract/description.js';
import { elementSerializer } from '../serialization/index.js';
import { XML_NAMESPACE, isNCName, readContentXml, xmlName } from '../xml/index.js';
import type { XmlName, XmlReader, XmlWriter } from '../xml/index.js';
import type { MessageFault } from './message.js';
import { soapNames, type SoapNames } from './soap-names.js';
import { DISPATCHER_NAMESPACE } from './standard-faults.js';
import { ADDRESSING_NAMESPACES, ENVELOPE_NAMESPACES, type MessageVersion } from './version.js';

const SOAP11_NAMES = new Map<string, string>([
  ['Sender', 'Client'],
  ['Receiver', 'Server'],
]);
const SOAP12_NAMES = new Map([...SOAP11_NAMES].map(([soap12, soap11]) => [soap11, soap12]));
const SENDER: QualifiedName = { name: 'Sender', namespace: '' };
const RECEIVER: QualifiedName = { name: 'Receiver', namespace: '' };
const ADDRESSING: readonly string[] = Object.values(ADDRESSING_NAMESPACES);
/** WS-Security, WS-Trust and WS-SecureConversation, in all their versions. */
const SECURITY = /^http:\/\/(docs\.oasis-open\.org\/(wss|ws-sx)|schemas\.xmlsoap\.org\/ws\/2005\/02\/(sc|trust))/;

const FAULT_CODE = /* @__PURE__ */ xmlName('faultcode');
const FAULT_STRING = /* @__PURE__ */ xmlName('faultstring');
const DETAIL = /* @__PURE__ */ xmlName('detail');
const LANG = /* @__PURE__ */ xmlName('lang', XML_NAMESPACE);

/** Writes the whole Fault element. */
export function writeFault(writer: XmlWriter, fault: MessageFault, version: MessageVersion): void {
  const names = soapNames(version);
  const [code, ...subcodes] = withTopCode(fault);
  const ownNamespace = (namespace: string): string =>
    ADDRESSING.includes(namespace) ? names.Action.namespace : namespace || names.Fault.namespace;
  const writeCode = (element: XmlName, { name, namespace }: QualifiedName): void => {
    writer.startElement(element);
    // A code that was read from a careless peer may be no XML name at all.
    if (isNCName(name)) writer.writeQName(xmlName(name, ownNamespace(namespace)));
    else writer.writeString(name);
    writer.endElement();
  };

  writer.startElement(names.Fault, 's');
  if (version.envelope === 'soap11') {
    writeCode(FAULT_CODE, subcodes[0] ?? renamed(code, SOAP11_NAMES));
    writer.startElement(FAULT_STRING);
    writer.writeString(fault.reason);
    writer.endElement();
    writeDetail(writer, DETAIL, fault);
  } else {
    writer.startElement(names.Code);
    writeCode(names.Value, renamed(code, SOAP12_NAMES));
    for (const subcode of subcodes) {
      writer.startElement(names.Subcode);
      writeCode(names.Value, subcode);
    }
    for (let open = 0; open <= subcodes.length; open++) writer.endElement();
    writer.startElement(names.Reason);
    writer.startElement(names.Text);
    writer.writeAttribute(LANG, '', 'xml');
    writer.writeString(fault.reason);
    writer.endElement();
    writer.endElement();
    writeDetail(writer, names.Detail, fault);
  }
  writer.endElement();
}

/**
 * As in WCF, a service's own first code is the top one. But a standard fault that came in SOAP 1.1 has lost the code
 * above its subcode, and WCF's clients know it only under that.
 */
function withTopCode({ codes: [first = SENDER, ...rest] }: MessageFault): [QualifiedName, ...QualifiedName[]] {
  const isStandard = [...ADDRESSING, DISPATCHER_NAMESPACE].includes(first.namespace) || SECURITY.test(first.namespace);
  if (!isStandard && isNCName(first.name)) return [first, ...rest];
  return [['InternalServiceFault', 'EndpointUnavailable'].includes(first.name) ? RECEIVER : SENDER, first, ...rest];
}

/** The code by the name that it has in one SOAP version, if it is SOAP's own. */
function renamed(code: QualifiedName, names: ReadonlyMap<string, string>): QualifiedName {
  return code.namespace === '' ? { name: names.get(code.name) ?? code.name, namespace: '' } : code;
}

function writeDetail(writer: XmlWriter, element: XmlName, { detail }: MessageFault): void {
  if (detail === undefined) return;
  writer.startElement(element);
  if (typeof detail === 'string') writer.writeXml(detail);
  else elementSerializer(detail.part, detail.settings).write(writer, detail.value);
  writer.endElement();
}

/** Reads the Fault element that the reader is on. Children are known by local name, since peers vary in the rest. */
export function readFault(reader: XmlReader, names: SoapNames): MessageFault {
  const codes: QualifiedName[] = [];
  const reasons: string[] = [];
  let detail: string | undefined;
  const readChildren = (): void => {
    reader.readStartElement();
    while (reader.moveToContent() !== 'endElement') {
      const name = reader.nodeType === 'element' ? reader.localName : '';
      if (name === 'Code' || name === 'Subcode' || name === 'Reason') readChildren();
      else if (name === 'faultcode' || name === 'Value') codes.push(readCode(reader));
      else if (name === 'faultstring' || name === 'Text') reasons.push(reader.readString());
      else if (name === 'detail' || name === 'Detail') detail = readInnerXml(reader) || undefined;
      else reader.skip();
    }
    reader.readEndElement();
  };
  reader.isStartElement(names.Fault);
  readChildren();
  return { codes, reason: reasons[0] ?? '', detail };
}

function readCode(reader: XmlReader): QualifiedName {
  reader.readStartElement();
  const text = reader.readText().trim();
  const colon = text.indexOf(':');
  const namespace = reader.lookupNamespace(text.slice(0, Math.max(colon, 0)));
  reader.readEndElement();
  // An undeclared prefix is the peer's slip, and no reason to lose its fault.
  if (namespace === undefined) return { name: text, namespace: '' };
  const name = text.slice(colon + 1);
  const isSoap = namespace === ENVELOPE_NAMESPACES.soap11 || namespace === ENVELOPE_NAMESPACES.soap12;
  return isSoap ? { name: SOAP12_NAMES.get(name) ?? name, namespace: '' } : { name, namespace };
}

function readInnerXml(reader: XmlReader): string {
  reader.readStartElement();
  const xml = readContentXml(reader);
  reader.readEndElement();
  return xml;
}
