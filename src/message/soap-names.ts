import { xmlName, type XmlName } from '../xml/index.js';
import { ADDRESSING_NAMESPACES, ENVELOPE_NAMESPACES, type MessageVersion } from './version.js';

const ENVELOPE_NAMES = [
  'Envelope',
  'Header',
  'Body',
  'Fault',
  'Code',
  'Subcode',
  'Value',
  'Reason',
  'Text',
  'Detail',
  'NotUnderstood',
  'mustUnderstand',
  'actor',
  'role',
  'relay',
] as const;
const ADDRESSING_NAMES = ['Action', 'MessageID', 'RelatesTo', 'ReplyTo', 'To', 'Address'] as const;

/** The elements and attributes of one SOAP and addressing version. */
export type SoapNames = Readonly<Record<(typeof ENVELOPE_NAMES | typeof ADDRESSING_NAMES)[number], XmlName>>;

const known = new Map<string, SoapNames>();

/** The names of a version, made on first use. */
export function soapNames({ envelope, addressing }: MessageVersion): SoapNames {
  const key = `${envelope} ${addressing}`;
  if (!known.has(key)) {
    const names = [
      ...ENVELOPE_NAMES.map((name) => [name, xmlName(name, ENVELOPE_NAMESPACES[envelope])]),
      ...ADDRESSING_NAMES.map((name) => [name, xmlName(name, ADDRESSING_NAMESPACES[addressing])]),
    ];
    known.set(key, Object.fromEntries(names) as SoapNames);
  }
  return known.get(key)!;
}
