// All that the extensions may use beside the public API. The linter holds them to it, so the rest of src/ can change
// without them. It is not public: a name is added here on purpose, and goes when its last user does.

// Errors, hooks and printing
export { messageOf, refuseUnknownOptions } from './errors.js';
export { groupBy } from './group-by.js';
export { andThen, isThenable, type MaybePromise } from './maybe-promise.js';
export { printError, printLine, printWarning } from './reporting/console.js';
export { callHook, notify } from './reporting/hooks.js';
export { secretHider, secretsOf, withoutSecrets } from './reporting/secrets.js';
export { MAX_TIMER_MS, onAbort } from './signals.js';
export { withoutTrailing } from './text.js';
export type { TimeSlice } from './time-slice.js';

// Contracts
export { isBytes } from './contract/built-ins.js';
export { hasKind, isDataType, kindOf, once } from './contract/checks.js';
export {
  isUnboundedInteger,
  unwrap,
  type ArrayType,
  type CoreType,
  type DataMember,
  type DictionaryType,
  type EnumMember,
  type PrimitiveName,
  type XmlMember,
} from './contract/data-type.js';
export type { FaultDescription, MessageDescription, MessagePart, SerializerSettings } from './contract/description.js';
export { derivesFrom, isObjectType, type ObjectType } from './contract/inheritance.js';
export { reachableTypes, serializerSettings, typesOfOperations, typesRead } from './contract/known-types.js';
export { compareOrdinal, DATA_CONTRACT_NAMESPACE, expandedName } from './contract/names.js';
export type { ParamType } from './contract/operation.js';
export type { Intersection, MethodsOf } from './contract/signatures.js';

// XML
export { qualify } from './xml/copy.js';
export {
  checkedDecimal,
  createDecoder,
  createTextReader,
  report,
  reporterOf,
  type Reading,
  createTextWriter,
  decodeBase64,
  detectCharset,
  encodeBase64,
  encodeUtf8,
  escapeAttribute,
  escapeText,
  formatDateTime,
  isNCName,
  MAX_EPOCH_MS,
  MIN_EPOCH_MS,
  NO_BYTES,
  parseDateTime,
  parseXmlDocument,
  quote,
  readElement,
  resumeWith,
  runInSlices,
  thenRead,
  toUtf8,
  trimWhitespace,
  xmlName,
  type XmlDateTime,
  type XmlElement,
  type XmlReader,
} from './xml/index.js';
export { XML_NAMESPACE } from './xml/name.js';
export { GuardedReader } from './xml/reading-limits.js';

// Values
export { cached } from './serialization/cached.js';
export { keysOf } from './serialization/collections.js';
export { compilerOf } from './serialization/compiler.js';
export { COLUMN_TYPES, parseSchema, printSchema, schemasRead } from './serialization/data-set/schema.js';
export { writeDataSet } from './serialization/data-set/write.js';
export { elementSerializer } from './serialization/index.js';
export { absentCost, OBJECT_COST } from './serialization/memory-cost.js';
export { readerOf, ReadScope } from './serialization/references.js';
export { streamOf } from './serialization/special.js';
export { patternText, primitiveText, toDateTimeOffset, type TextForm } from './serialization/text-form.js';
export { EXTENSION_DATA, type UnknownMember } from './serialization/unknown-members.js';
export { bigIntOf } from './serialization/values/big-integers.js';
export { absentElement, absentMember, mayBeAbsent } from './serialization/values/absence.js';
export { refuseCollidingKeys } from './serialization/values/colliding-keys.js';
export { toDate } from './serialization/values/date-time.js';
export { isDefaultValue } from './serialization/values/defaults.js';
export { bitsOfFlags, flagsOfBits, membersOfBits, notInEnum } from './serialization/values/enums.js';
export { ANY_XML, APACHE_MAP, GENERIC_ARRAY, genericTypeOf, STRUCT } from './serialization/values/foreign-types.js';
export { Held, hold, recall, release } from './serialization/values/held.js';
export { knownTypesOf, type KnownTypes } from './serialization/values/known-types.js';
export { emptyListOf, fitted } from './serialization/values/lists.js';
export { expected, explain, formatPath, isMisfit, Misfit, within, type Step } from './serialization/values/misfit.js';
export { missingMemberCheck, type CheckMissing } from './serialization/values/missing.js';
export { check, checkArray, checkItems, checkMap, checkObject } from './serialization/values/primitives.js';
export { remembering } from './serialization/values/remembering.js';
export { concealed, concealing } from './serialization/values/secrets.js';
export { parseTimeSpan } from './serialization/values/time-span.js';

// Messages and channels
export { descriptionOf } from './channel/compatibility.js';
export { shapeOf } from './channel/stack/stack.js';
export type { HttpProperties } from './message/http-properties.js';
export { accessDeniedFault, hasAddressingCode, mustUnderstandFault } from './message/standard-faults.js';
export { ADDRESSING_NAMESPACES, anonymousAddress, ENVELOPE_NAMESPACES } from './message/version.js';
export { openFragment, writeXmlText } from './message/xml-text.js';
export { ByteInput, isByteStream } from './packet/byte-stream.js';
export { parseContentType, unescapeAction } from './packet/content-type.js';
export { gather } from './packet/gathering.js';
export { WSSE } from './protocols/ws-security/names.js';

// Logs, samples and help pages
export { allowBundledRequire } from './bundled-require.js';
export { sourceAsBody } from './encodings/streams/outgoing.js';
export { logCalls, type LogEntry, type LogOptions } from './logging/log-calls.js';
export { badges, doc, formSlot, layOutCards, memberRow, memberTable, type Card } from './metadata/help/cards.js';
export { ContractView } from './metadata/help/contract-view.js';
export { breakable, html, type Fragment } from './metadata/help/html.js';
export { layOutJson } from './metadata/help/json-layout.js';
export type { RequestForm, RequestModel, UriVariable } from './metadata/help/request-types.js';
export { pagePacket, textPacket } from './metadata/help/shell.js';
export { sampleValue } from './metadata/samples/index.js';
