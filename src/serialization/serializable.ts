// The XML of an ISerializable class: an element in no namespace for each entry, which always names its type.
import type { DataContract, DataMember } from '../contract/data-type.js';
import { unwrap } from '../contract/data-type.js';
import { isObjectType } from '../contract/inheritance.js';
import { DATA_CONTRACT_NAMESPACE, encodeName, SERIALIZATION_NAMESPACE, SYSTEM_NAMESPACE } from '../contract/names.js';
import { t } from '../contract/t.js';
import { formatName, thenRead, xmlName, type XmlName, type XmlReader, type XmlWriter } from '../xml/index.js';
import { readChildren } from './child-loop.js';
import type { Compiler, Content } from './codec.js';
import type { Owner } from './member-loop.js';
import { OBJECT_COST } from './memory-cost.js';
import { xmlNameOf } from './names.js';
import type { ReadScope, WriteScope } from './references.js';
import { Held, recall, release } from './values/held.js';
import { expected, Misfit, within } from './values/misfit.js';
import { missingMemberCheck } from './values/missing.js';
import { check, checkMap, checkObject, checkProperty } from './values/primitives.js';
import { concealing } from './values/secrets.js';

/** The key of the entries that are no members. */
export const ENTRIES = '$entries';
/** The key of `z:FactoryType`. */
export const FACTORY_TYPE = '$factoryType';

const FACTORY_ATTRIBUTE = /* @__PURE__ */ xmlName('FactoryType', SERIALIZATION_NAMESPACE);
const COR_E_EXCEPTION = -2146233088;

const isException = ({ base, name, namespace }: DataContract): boolean =>
  base ? isException(base) : name === 'Exception' && namespace === SYSTEM_NAMESPACE;

/** .NET refuses an exception that lacks one of these. */
function defaultsOf(type: DataContract): Owner {
  if (!isException(type)) return {};
  const path =
    type.namespace.startsWith(DATA_CONTRACT_NAMESPACE) && type.namespace.slice(DATA_CONTRACT_NAMESPACE.length);
  return { ClassName: path ? `${path}.${type.name}` : type.name, RemoteStackIndex: 0, HResult: COR_E_EXCEPTION };
}

/** The reverse of `encodeName`. */
const decodeName = (name: string): string =>
  name.replace(/_x([\dA-F]{4}|000[\dA-F]{5})_/g, (_, code: string) => String.fromCodePoint(parseInt(code, 16)));

/** Compiles the entries of a `serializableContract`. */
export function compileSerializable(type: DataContract, create: () => Owner, compiler: Compiler): Content {
  const any = compiler.slot(t.any);
  const keys = new Set(type.members.map(({ key }) => key));
  const defaults = new Map(Object.entries(defaultsOf(type)));
  const members = type.members.filter(({ key }) => key !== ENTRIES && key !== FACTORY_TYPE).map(compileEntry);
  const byName = new Map(members.map((member) => [member.name.localName, member]));

  function writeEntry(writer: XmlWriter, name: XmlName, value: unknown, scope: WriteScope): void {
    writer.startElement(name);
    any.write(writer, value, scope);
    writer.endElement();
  }

  function compileEntry(member: DataMember) {
    const { type: declared, nullable, optional } = unwrap(member.type);
    const { key } = member;
    const name = xmlNameOf(member);
    const checkMissing = missingMemberCheck(member, keys);
    function write(writer: XmlWriter, owner: Owner, scope: WriteScope): void {
      const value = owner[key] ?? defaults.get(key) ?? owner[key];
      if (value === undefined) checkMissing(owner);
      if (value === undefined && optional && !nullable) return;
      if (value === undefined || value === null) {
        if (!nullable) throw expected(`a value of ${declared.name}`, value);
        return writeEntry(writer, name, null, scope);
      }
      if (declared.kind === 'any') return writeEntry(writer, name, recall(value, owner, key), scope);
      const actual = isObjectType(declared) ? compiler.known.subtypeOf(checkObject(value), declared) : declared;
      writeEntry(writer, name, new Held(actual, value), scope);
    }
    const read = concealing(member, compiler.slot(member.type).read);
    return { key, name, nullable, optional, read, write: concealing(member, write) };
  }

  function writeOthers(writer: XmlWriter, given: unknown, scope: WriteScope): void {
    const entries = checkMap(given);
    for (const [key, value] of entries) {
      try {
        const name = xmlName(encodeName(check.string(key)));
        if (byName.has(name.localName)) throw new Misfit('this entry is a member.');
        writeEntry(writer, name, recall(value, entries, key), scope);
      } catch (error) {
        throw within(error, { key }, entries);
      }
    }
  }

  function finish(values: Map<string, unknown>, owner: Owner, scope: ReadScope): Owner {
    for (const { key, name, nullable, optional } of members) {
      const value = values.get(name.localName);
      values.delete(name.localName);
      if (value !== undefined) owner[key] = release(value, owner, key);
      else if (optional) continue;
      else if (nullable) owner[key] = null;
      else throw within(new Misfit('the entry is absent.'), key);
    }
    if (values.size === 0) return owner;
    scope.charge(OBJECT_COST);
    const entries = (owner[ENTRIES] = new Map<string, unknown>());
    for (const [name, value] of values) {
      const key = decodeName(name);
      entries.set(key, release(value, entries, key));
    }
    return owner;
  }

  function readEntry(reader: XmlReader, scope: ReadScope, values: Map<string, unknown>): unknown {
    if (reader.namespace !== '') {
      throw new Misfit(`the entries of an ISerializable class have no namespace, but ${formatName(reader)} came.`);
    }
    if (values.has(reader.localName)) throw new Misfit('it occurs twice.');
    return (byName.get(reader.localName) ?? any).read(reader, scope);
  }

  return {
    write(writer, value, scope) {
      const owner = value as Owner;
      if (owner[FACTORY_TYPE] !== undefined) {
        const { name, namespace } = checkProperty(owner, FACTORY_TYPE, check.qname);
        writer.writeQNameAttribute(FACTORY_ATTRIBUTE, xmlName(name, namespace), 'z');
      }
      // As .NET does, so that the entries need not each declare it.
      writer.declareNamespace(xmlNameOf(t.any).namespaceSymbol);
      let key = '';
      try {
        for (const member of members) {
          key = member.key;
          member.write(writer, owner, scope);
        }
        key = ENTRIES;
        if (owner[ENTRIES] !== undefined) writeOthers(writer, owner[ENTRIES], scope);
      } catch (error) {
        throw within(error, key, owner);
      }
    },
    read(reader, scope, owner: Owner = create()) {
      const factory = reader.getQNameAttribute(FACTORY_ATTRIBUTE);
      if (factory) owner[FACTORY_TYPE] = { name: factory.localName, namespace: factory.namespace };
      reader.readStartElement();
      const values = new Map<string, unknown>();
      return thenRead(
        () =>
          readChildren(reader, values, {
            step: () => reader.localName,
            read: () => readEntry(reader, scope, values),
            add: (value, name) => values.set(name, value),
          }),
        () => finish(values, owner, scope),
      );
    },
  };
}
