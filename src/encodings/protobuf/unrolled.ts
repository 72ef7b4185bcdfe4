import { unwrap } from '../../contract/data-type.js';
import { runGenerated } from '../../serialization/values/generated-code.js';
import type { Field } from './codec.js';
import { withinField, type FieldSet, type Members } from './field-set.js';
import { EMPTY_FIELDS, NULL_FIELDS } from './layout.js';
import { tagOf, VARINT } from './wire.js';

/** Beyond this, the functions are too large for the engine to optimize. */
const MAX_FIELDS = 100;
/** A shorter message leaves it to the one around it to look for the end of a slice. */
const LONG_MESSAGE_BYTES = 256;

/** Only positions and tags, which are numbers, go into the text. Keys stay data, which the code is handed. */
function sourceOf(fields: readonly Field[]): string {
  const each = (line: (field: Field, at: number) => string, separator = '\n'): string =>
    fields.map(line).join(separator);
  const write = ({ isPlain, tag }: Field, at: number): string =>
    `at = ${at}; value = owner[key${at}];
    if (value === undefined) field${at}.checkMissing?.(owner);
    ${isPlain ? `writer.uint32(${tag}); codec${at}` : `field${at}`}.write(writer, value);`;
  const read = ({ codec, tag, type }: Field, at: number): string => {
    const general = `field${at}.read(reader, ${tag}, value${at})`;
    const value = codec ? `value${at} === undefined ? codec${at}.read(reader) : ${general}` : general;
    // A primitive comes only once, so a message cannot be long for having many.
    const isScalar = ['primitive', 'enum'].includes(unwrap(type).type.kind);
    const pause = isScalar ? '' : 'if (mayPause) { at = undefined; reader.pauseIfDue(); }';
    return `case ${tag}: at = ${at}; value${at} = ${value}; ${pause} continue;`;
  };
  const readMark = (list: number, valueOf: (field: Field, at: number) => string | undefined): string => {
    const marked = (field: Field, at: number): string => {
      const value = valueOf(field, at);
      return value ? `case ${field.number}: if (value${at} !== undefined) break; value${at} = ${value}; continue;` : '';
    };
    return `case ${tagOf(list, VARINT)}: switch (reader.uint32()) { ${each(marked)} } break;`;
  };
  const store = ({ staysAbsent }: Field, at: number): string =>
    `${staysAbsent ? '' : `if (value${at} === undefined) { at = ${at}; value${at} = field${at}.absent(reader); }`}
    if (value${at} !== undefined) owner[key${at}] = value${at};`;
  const values = each((_, at) => `value${at}`, ', ');
  return `
    const { fields } = set;
    ${each((_, at) => `const field${at} = fields[${at}], { key: key${at}, codec: codec${at} } = field${at};`)}
    return {
      write(writer, owner) {
        let at = 0, value;
        try {
          ${each(write)}
        } catch (error) {
          throw withinField(error, fields[at], owner);
        }
      },
      read(reader, owner) {
        const mayPause = reader.end - reader.position >= ${LONG_MESSAGE_BYTES};
        let at, ${values};
        usual: try {
          while (reader.position < reader.end) {
            const start = reader.position;
            at = undefined;
            const tag = reader.uint32();
            switch (tag) {
              ${each(read)}
              ${readMark(NULL_FIELDS, ({ type }) => (unwrap(type).nullable ? 'null' : undefined))}
              ${readMark(EMPTY_FIELDS, ({ empty }, at) => empty && `field${at}.empty()`)}
            }
            if (set.knows(tag)) { reader.position = start; break usual; }
            reader.skip(tag);
            if (reader.position >= reader.end) set.skipped(reader, tag, [${values}]);
            if (mayPause) reader.pauseIfDue();
          }
          ${each(store)}
          return;
        } catch (thrown) {
          const found = [${values}];
          throw set.interrupted(thrown, found, at, set.read.bind(set, reader, owner, found));
        }
        set.read(reader, owner, [${values}]);
      },
    };`;
}

/**
 * The loops of a `FieldSet` written out, so that each store and call sees one shape. Unknown fields are skipped. Any
 * other unusual tag goes back to the set, as does all that follows a pause, and everything where code cannot be made from text, as under a
 * Content Security Policy.
 */
export function unrolled(set: FieldSet): Members {
  const { fields } = set;
  if (fields.length === 0 || fields.length > MAX_FIELDS || fields.some(({ isAny }) => isAny)) return set;
  return runGenerated<Members>(sourceOf(fields), { set, withinField }) ?? set;
}
