// Apache SOAP's Map, which is how PHP, Perl and Axis send an associative array: `<item><key/><value/></item>` for each entry.
import type { DictionaryType } from '../../contract/data-type.js';
import type { ObjectType } from '../../contract/inheritance.js';
import { escapeAttribute, isNCName, quote, thenRead, xmlName, type XmlReader } from '../../xml/index.js';
import { readChildren } from '../child-loop.js';
import { unexpectedNode } from '../children.js';
import type { Compiler, Content, Read } from '../codec.js';
import { keysOf } from '../collections.js';
import { OBJECT_COST } from '../memory-cost.js';
import { readerOf, type ReadScope } from '../references.js';
import { refuseCollidingKeys } from '../values/colliding-keys.js';
import { recall, release } from '../values/held.js';
import { Misfit, within } from '../values/misfit.js';
import { checkMap } from '../values/primitives.js';

const [ITEM, KEY, VALUE] = [xmlName('item'), xmlName('key'), xmlName('value')];

/** Reads each entry, in whatever namespace it comes, and passes the Map's end. It may pause. */
function readEntries<Whole>(
  reader: XmlReader,
  scope: ReadScope,
  whole: Whole,
  read: { readonly key: Read; readonly value: Read },
  add: (key: unknown, value: unknown) => void,
): Whole {
  let count = 0;
  function readEntry(): unknown {
    const entry: { key?: unknown; value?: unknown } = {};
    function step(): 'key' | 'value' {
      const { localName } = reader;
      if ((localName === 'key' || localName === 'value') && !(localName in entry)) return localName;
      throw unexpectedNode(reader, 'key' in entry ? VALUE : KEY);
    }
    reader.readStartElement();
    return thenRead(
      () =>
        readChildren(reader, entry, {
          step,
          read: (at) => read[at](reader, scope),
          add: (part, at) => (entry[at] = part),
        }),
      ({ key, value }) => {
        if (key === undefined || key === null || value === undefined)
          throw new Misfit('an entry needs a key and a value.');
        add(key, value);
      },
    );
  }
  scope.charge(OBJECT_COST);
  reader.readStartElement();
  return readChildren(reader, whole, { step: () => count, read: readEntry, add: () => count++ });
}

/** A dictionary in the form of Apache's Map. */
export function apacheMapContent(type: DictionaryType, compiler: Compiler): Content {
  return {
    create: () => new Map(),
    write(writer, given, scope) {
      const map = checkMap(given);
      const [keys, values] = [compiler.slot(type.key), compiler.slot(type.value)];
      for (const [key, value] of map) {
        try {
          if (key === null || key === undefined) throw new Misfit('the key of a dictionary cannot be null.');
          writer.startElement(ITEM);
          writer.startElement(KEY);
          keys.write(writer, keys.isAny ? recall(key, keysOf(map), key) : key, scope);
          writer.endElement();
          writer.startElement(VALUE);
          values.write(writer, values.isAny ? recall(value, map, key) : value, scope);
          writer.endElement();
          writer.endElement();
        } catch (error) {
          throw within(error, { key }, map);
        }
      }
    },
    read(reader, scope, map: Map<unknown, unknown> = new Map()) {
      const read = { key: compiler.slot(type.key).read, value: compiler.slot(type.value).read };
      return readEntries(reader, scope, map, read, (held, value) => {
        const key = release(held, keysOf(map), release(held));
        refuseCollidingKeys(map, key);
        if (map.has(key)) throw new Misfit('the dictionary has this key twice.');
        map.set(key, release(value, map, key));
      });
    },
  };
}

/** The same element under another name. `xml` is a copy that stands alone. */
function renamed(xml: string, name: string, namespace: string): string {
  const tag = namespace === '' ? name : `member_:${name}`;
  const declaration = namespace === '' ? '' : ` xmlns:member_="${escapeAttribute(namespace)}"`;
  const rest = xml.slice(xml.search(/[\s/>]/));
  return `<${tag}${declaration}${rest.endsWith('/>') ? rest : `${rest.slice(0, rest.lastIndexOf('<'))}</${tag}>`}`;
}

/** Reads a Map as the members of `type`, since a PHP service with no WSDL cannot tell an array from a struct. */
export function mapAsObject(type: ObjectType, compiler: Compiler): Content {
  const content = compiler.content(type);
  const namespaces = new Map(type.members.flatMap((each) => ('name' in each ? [[each.name, each.namespace]] : [])));
  const read = { key: (from: XmlReader) => from.readString(), value: (from: XmlReader) => from.readOuterXmlOrPause() };
  return {
    ...content,
    read(reader, scope, into) {
      const members: string[] = [];
      function add(key: unknown, value: unknown): void {
        const name = key as string;
        if (!isNCName(name)) throw new Misfit(`the key ${quote(name)} cannot be a member of ${type.name}.`);
        members.push(renamed(value as string, name, namespaces.get(name) ?? ''));
        scope.charge(members.at(-1)!.length);
      }
      return thenRead(
        () => readEntries(reader, scope, members, read, add),
        () => content.read(scope.adopt(readerOf(`<struct>${members.join('')}</struct>`)), scope, into),
      );
    },
  };
}
