import type { CoreType, QualifiedName } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import type { SerializerSettings } from '../../contract/description.js';
import { expandedName } from '../../contract/names.js';
import { report, type XmlReader } from '../../xml/index.js';
import { cached } from '../cached.js';
import type { Content, LenientSettings } from '../codec.js';
import { simpleContent } from '../schema/simple-type.js';
import { isAssignable } from '../values/known-types.js';
import { hasStrictText } from './values.js';

function contentOf(type: CoreType): Content | undefined {
  return hasStrictText(type) ? simpleContent(type) : undefined;
}

/** The settings for serializers that read values through their text, so that it can be repaired. */
export const lenientSettings = /* @__PURE__ */ cached((strict: SerializerSettings): LenientSettings => {
  const known = strict.knownTypes.map((type) => unwrap(type).type);

  function standInFor(reader: XmlReader, name: QualifiedName, declared: CoreType): CoreType | undefined {
    const namesake = [declared, ...known].find((type) => type.name === name.name && isAssignable(type, declared));
    const type = namesake ?? ('isAbstract' in declared && declared.isAbstract ? undefined : declared);
    const outcome = type ? expandedName(type) : 'no value';
    report(
      reader,
      'subtype',
      `its type ${expandedName(name).slice(0, 400)} is not known, and it was read as ${outcome}.`,
    );
    return type;
  }

  return { ...strict, lenient: { contentOf, standInFor } };
});
