import type { XmlMember } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { defaultTextOf } from '../../contract/default-text.js';
import { groupBy } from '../../group-by.js';
import { formatName, report, XMLNS_NAMESPACE } from '../../xml/index.js';
import type { QualifiedName, XmlAttribute, XmlReader, XmlWriter } from '../../xml/index.js';
import { parseName } from '../attribute-names.js';
import { reportStranger, wrongNamespace } from '../children.js';
import { INSTANCE_NAMESPACES } from '../instance-attributes.js';
import { xmlNameOf } from '../names.js';
import type { WriteScope } from '../references.js';
import { refuseAbsent } from '../values/absence.js';
import { Misfit, within } from '../values/misfit.js';
import { check, checkMap } from '../values/primitives.js';
import { concealing } from '../values/secrets.js';
import { simpleType } from './simple-type.js';

/** The attributes of an element that one member stands for. */
export interface Attributes {
  readonly key: string;
  write(writer: XmlWriter, value: unknown, scope: WriteScope): void;
  /** The reader is on the element's start. `others` are its attributes that belong to no member. */
  read(reader: XmlReader, others: readonly XmlAttribute[]): unknown;
}

/** The attributes of these namespaces are written by the serializer or the envelope, and are no part of a value. */
const OUR_NAMESPACES = [
  ...INSTANCE_NAMESPACES,
  XMLNS_NAMESPACE,
  'http://schemas.microsoft.com/2003/10/Serialization/',
  'http://schemas.xmlsoap.org/soap/envelope/',
  'http://www.w3.org/2003/05/soap-envelope',
];

const NONE: readonly XmlAttribute[] = [];

type AttributeMember = Extract<XmlMember, { role: 'attribute' }>;

/** Whether an attribute belongs neither to a member nor to the serializer. */
type IsOther = (name: QualifiedName) => boolean;

/** With `keepsOthers`, the type has an `xml.anyAttributes`, so that no attribute is skipped. */
function attribute(member: AttributeMember, keepsOthers: boolean): Attributes {
  const name = xmlNameOf(member);
  const { nullable, optional } = unwrap(member.type);
  const defaultText = defaultTextOf(member.type);
  const filled = member.fixed?.isRequired ? member.fixed.value : undefined;
  const text = simpleType(member.type, `@${member.name}`);
  const [format, parse] = [concealing(member, text.format), concealing(member, text.parse)];
  return {
    key: member.key,
    write(writer, value = filled, scope) {
      if (value === undefined ? optional || nullable : value === null && nullable) return;
      writer.writeAttribute(name, format(value, writer, scope));
    },
    read(reader, others) {
      const value = reader.getAttribute(name);
      if (value !== undefined) return parse(value, reader);
      const mayBeAbsent = optional || nullable || defaultText !== undefined;
      const skipped = mayBeAbsent && keepsOthers ? NONE : others;
      const namesake = skipped.find(({ localName }) => localName === member.name);
      if (namesake && reader.reading?.repairs) {
        report(reader, 'namespace', 'it is in another namespace, and was read all the same.', `@${member.name}`);
        return parse(namesake.value, reader);
      }
      if (!mayBeAbsent) {
        if (namesake) throw wrongNamespace(name, namesake.namespace, 'attribute');
        return refuseAbsent(reader, member.type, `@${member.name}`);
      }
      // SOAP encoding gives any element an id.
      const stranger = namesake ?? skipped.find((each) => each.namespace === name.namespace && each.localName !== 'id');
      if (stranger) reportStranger(reader, stranger, member.name, 'attribute');
      if (defaultText !== undefined) return parse(defaultText, reader);
      return optional ? filled : null;
    },
  };
}

function anyAttributes(key: string, isOther: IsOther): Attributes {
  return {
    key,
    write(writer, value) {
      for (const [given, text] of value === undefined ? [] : checkMap(value)) {
        try {
          const name = parseName(check.string(given));
          if (!isOther(name)) throw new Misfit('this attribute belongs to another member, or to the serializer.');
          writer.writeAttribute(name, check.string(text));
        } catch (error) {
          throw within(error, { key: given });
        }
      }
    },
    read(reader, others) {
      // Each key holds its namespace, however short its prefix was.
      for (const { namespace } of others) reader.chargeExpansion(namespace.length);
      return others.length > 0 ? new Map(others.map((each) => [formatName(each), each.value])) : undefined;
    },
  };
}

/** Compiles those of a type's members that are attributes. `othersOf` gives what their `read` takes. */
export function compileAttributes(members: readonly XmlMember[]): {
  attributes: Attributes[];
  othersOf: (reader: XmlReader) => readonly XmlAttribute[];
} {
  const declared = members.flatMap((each) => (each.role === 'attribute' ? each : []));
  const byName = groupBy(declared, ({ name }) => name);
  const isOther: IsOther = ({ localName, namespace }) =>
    !byName.get(localName)?.some((each) => each.namespace === namespace) &&
    !OUR_NAMESPACES.includes(namespace) &&
    (localName !== 'xmlns' || namespace !== '');
  const keepsOthers = members.some(({ role }) => role === 'anyAttributes');
  const attributes = members.flatMap((member) => {
    if (member.role === 'attribute') return attribute(member, keepsOthers);
    return member.role === 'anyAttributes' ? anyAttributes(member.key, isOther) : [];
  });
  const othersOf = (reader: XmlReader): readonly XmlAttribute[] =>
    attributes.length === 0 || reader.attributeCount === 0 ? NONE : reader.attributes().filter(isOther);
  return { attributes, othersOf };
}
