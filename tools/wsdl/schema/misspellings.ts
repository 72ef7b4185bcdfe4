import type { QualifiedName } from '../../../src/contract/data-type.js';
import { SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import { SOAP_ENCODING_NAMESPACE } from '../document.js';
import { builtInType } from './built-in.js';

/** What the drafts of XML Schema, and people who write WSDL by hand, call its types. In lower case. */
const OTHER_NAMES = new Map([
  ['timeinstant', 'dateTime'],
  ['timeduration', 'duration'],
  ['urireference', 'anyURI'],
  ['ur-type', 'anyType'],
  ['cdata', 'normalizedString'],
  ['year', 'gYear'],
  ['month', 'gYearMonth'],
  ['recurringdate', 'gMonthDay'],
  ['recurringday', 'gDay'],
  ['bool', 'boolean'],
  ['base64', 'base64Binary'],
  ['any', 'anyType'],
  ['mixed', 'anyType'],
  ...['dateTime', 'anyType', 'anyURI', 'base64Binary', 'hexBinary', 'QName'].map(
    (name) => [name.toLowerCase(), name] as const,
  ),
]);

/** The built-in type that a name stands for, whatever its prefix. With XML Schema's prefix, also whatever its spelling. */
export function builtInMeantBy({ name, namespace }: QualifiedName): QualifiedName | undefined {
  const isStandard = namespace === SCHEMA_NAMESPACE || namespace === SOAP_ENCODING_NAMESPACE;
  const lower = name.toLowerCase();
  if (isStandard ? lower === 'array' : name === 'Array') return { name: 'Array', namespace: SOAP_ENCODING_NAMESPACE };
  const spellings = isStandard ? [name, OTHER_NAMES.get(lower) ?? lower] : [name];
  return spellings.map((each) => ({ name: each, namespace: SCHEMA_NAMESPACE })).find(builtInType);
}
