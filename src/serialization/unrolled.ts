import { unwrap } from '../contract/data-type.js';
import type { Content } from './codec.js';
import { interruptionOf, type Member, type Owner, type ReadRest } from './member-loop.js';
import { runGenerated } from './values/generated-code.js';
import { release } from './values/held.js';
import { within } from './values/misfit.js';

/** Beyond this, the function is too large for the engine to optimize. */
const MAX_MEMBERS = 100;

/** Only positions go into the text. Keys and names stay data, which the code is handed in `members`. */
function sourceOf(members: readonly Member[]): string {
  const constants = members.map(
    (_, at) => `const { key: key${at}, name: name${at}, read: read${at}, content: content${at},
      writeElement: writeElement${at}, writeContent: writeContent${at} } = members[${at}];`,
  );
  const writes = members.map(({ writeContent }, at) => {
    const general = `writeElement${at}(writer, member, scope, owner);`;
    const plain = `if (member === undefined) ${general}
      else {
        writer.startElement(name${at});
        writeContent${at}(writer, member, scope);
        writer.endElement();
      }`;
    return `position = ${at}; member = owner[key${at}]; ${writeContent ? plain : general}`;
  });
  const reads = members.map(({ isAny, type }, at) => {
    const value = isAny
      ? `release(read${at}(reader, scope), owner, key${at})`
      : `reader.attributeCount === 0 ? content${at}.read(reader, scope) : read${at}(reader, scope)`;
    // An optional member that is nil is left out.
    const store = unwrap(type).optional
      ? `{ const value = ${value}; if (value !== undefined) owner[key${at}] = value; }`
      : `owner[key${at}] = ${value};`;
    return `if (!reader.isStartElement(name${at})) break inOrder;
      ${store}
      position = ${at + 1};`;
  });
  return `
    ${constants.join('\n')}
    function write(writer, owner, scope) {
      let position, member;
      try {
        ${writes.join('\n')}
      } catch (error) {
        throw within(error, members[position].key, owner);
      }
    }
    function read(reader, scope, owner = create()) {
      let position = 0;
      reader.readStartElement();
      inOrder: try {
        ${reads.join('\n')}
      } catch (thrown) {
        throw interrupted(thrown, reader, scope, owner, position);
      }
      if (position < ${members.length} || reader.moveToContent() !== 'endElement') return readRest(reader, scope, owner, position);
      reader.readEndElement();
      return owner;
    }
    return { write, read };`;
}

/**
 * `memberLoop` written out for one contract, so that each load, store and call sees one shape. Undefined
 * where code cannot be made from text, as under a Content Security Policy.
 */
export function unrolledLoop(members: readonly Member[], create: () => Owner, readRest: ReadRest): Content | undefined {
  if (members.length > MAX_MEMBERS) return undefined;
  const interrupted = interruptionOf(members, readRest);
  return runGenerated<Content>(sourceOf(members), { members, create, readRest, interrupted, within, release });
}
