import type { Content } from './codec.js';
import type { Member, Owner, ReadRest } from './member-loop.js';
import { release } from './values/held.js';
import { within } from './values/misfit.js';

/** Beyond this, the function is too large for the engine to optimize. */
const MAX_MEMBERS = 100;

let isAllowed = true;
let serial = 0;

/** Only positions go into the text. Keys and names stay data, which the code is handed in `members`. */
function sourceOf(members: readonly Member[]): string {
  const constants = members.map(
    (_, at) => `const { key: key${at}, name: name${at}, read: read${at}, content: content${at} } = members[${at}];`,
  );
  const steps = members.map(({ holds }, at) => {
    const value = holds
      ? `release(read${at}(reader, scope), owner, key${at})`
      : `reader.attributeCount === 0 ? content${at}.read(reader, scope) : read${at}(reader, scope)`;
    return `if (!reader.isStartElement(name${at})) break inOrder;
      owner[key${at}] = ${value};
      position = ${at + 1};`;
  });
  // Numbered, since functions with equal text would share what the engine learns about them.
  return `'use strict'; // ${++serial}
    ${constants.join('\n')}
    return function readMembers(reader, scope, owner = create()) {
      let position = 0;
      reader.readStartElement();
      inOrder: try {
        ${steps.join('\n')}
      } catch (error) {
        throw within(error, members[position].key);
      }
      if (position === ${members.length} && reader.moveToContent() === 'endElement') reader.readEndElement();
      else readRest(reader, scope, owner, position);
      return owner;
    };`;
}

/**
 * The `read` of `memberLoop` written out for one contract, so that each store and call sees one shape. Writing gains
 * nothing from this. Undefined where code cannot be made from text, as under a Content Security Policy.
 */
export function unrolledRead(
  members: readonly Member[],
  create: () => Owner,
  readRest: ReadRest,
): Content['read'] | undefined {
  if (!isAllowed || members.length > MAX_MEMBERS) return undefined;
  try {
    const make = new Function('members', 'create', 'readRest', 'within', 'release', sourceOf(members));
    return make(members, create, readRest, within, release) as Content['read'];
  } catch (error) {
    // Hardened JavaScript throws a TypeError.
    if (!(error instanceof EvalError || error instanceof TypeError)) throw error;
    isAllowed = false;
    return undefined;
  }
}
