import { wsdlWith } from './documents.js';

const facets = (given) =>
  Object.entries(given)
    .flatMap(([name, values]) => [values].flat().map((value) => `<${name} value="${value}"/>`))
    .join('');
/** A simple type. Each further set of facets restricts the one before. */
const simple = (base, first, ...further) =>
  further.reduce(
    (inner, each) => `<simpleType><restriction>${inner}${facets(each)}</restriction></simpleType>`,
    `<simpleType><restriction base="${base}">${facets(first)}</restriction></simpleType>`,
  );
const complex = (content) => `<complexType>${content}</complexType>`;

/** The types of the elements that need care in a sample, by the elements' names. */
const TYPES = {
  dateWithPattern: simple('date', { pattern: '[^Z]+' }),
  dateWithZone: simple('date', { pattern: '.+Z' }),
  dateOfCentury: simple('date', { pattern: '19\\d\\d-\\d\\d-\\d\\d' }),
  laterDate: simple('date', { minExclusive: '2030-12-31', maxExclusive: '2031-01-03' }),
  earlierInstant: simple('dateTime', { maxExclusive: '2000-01-01T00:00:00Z' }),
  instantWithPattern: simple('dateTime', { pattern: '\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(Z|[+-]\\d\\d:\\d\\d)' }),
  morning: simple('time', { maxExclusive: '12:00:00', minExclusive: '11:00:00' }),
  year: simple('gYear', { minExclusive: '2050' }),
  yearMonth: simple('gYearMonth', { maxInclusive: '1999-12', pattern: '\\d{4}-\\d\\d' }),
  month: simple('gMonth', { minInclusive: '--06' }),
  day: simple('gDay', { maxExclusive: '---10' }),
  longDuration: simple('duration', { minExclusive: 'P2Y' }),
  durationInMonths: simple('duration', { pattern: 'P\\d+M' }),
  zip: simple('int', { pattern: '[0-9]{5}' }),
  patternAndRange: simple('int', { pattern: '\\d{3}', minInclusive: 500, maxInclusive: 600 }),
  abovePositive: simple('positiveInteger', { minExclusive: 5 }),
  belowOne: simple('unsignedInt', { maxExclusive: 1 }),
  huge: simple('long', { minExclusive: '9007199254740992' }),
  narrow: simple('decimal', { minExclusive: 0, maxExclusive: '0.05', fractionDigits: 2 }),
  fewDigits: simple('decimal', { totalDigits: 1 }),
  money: simple('decimal', { pattern: '\\d+\\.\\d{2}' }),
  large: simple('double', { minExclusive: '1E3' }),
  listedAndBounded: simple('int', { enumeration: [1, 5, 9] }, { minInclusive: 5 }),
  listedAndShort: simple('string', { enumeration: ['long', 'longer', 'no'] }, { maxLength: 2 }),
  twoPatterns: simple('string', { pattern: '[A-Z0-9]{3}' }, { pattern: '[A-Z].*' }),
  laterBranch: simple('string', { pattern: ['\\d{3}', '[a-z]{8}'], minLength: 5 }),
  patternAndMaximum: simple('string', { pattern: 'a?b?c?\\d+', maxLength: 2 }),
  patternAndLength: simple('string', { pattern: '(ab)+[0-9]{1,3}', length: 9 }),
  mayBeEmpty: simple('string', { pattern: '|[A-Z]{2}', minLength: 1 }),
  nameCharacters: simple('string', { pattern: '\\i\\c*[\\w-[a-z]]\\S\\P{L}' }),
  blocks: simple('string', { pattern: '\\p{IsGreek}\\p{IsBasicLatin}\\p{Sc}' }),
  empty: simple('string', { length: 0 }),
  shortUri: simple('anyURI', { maxLength: 5 }),
  longUri: simple('anyURI', { minLength: 30 }),
  language: simple('language', { minLength: 5 }),
  hex: simple('hexBinary', { length: 5 }),
  bytes: simple('base64Binary', { minLength: 10 }),
  qname: simple('QName', { enumeration: 'a:Other' }),
  onlyFalse: simple('boolean', { pattern: 'false' }),
  triple: `<simpleType><restriction><simpleType><list itemType="int"/></simpleType>${facets({ length: 3 })}</restriction></simpleType>`,
  secondOfUnion: `<simpleType><restriction><simpleType><union memberTypes="int date"/></simpleType>${facets({ pattern: '.*-.*' })}</restriction></simpleType>`,
  array: complex('<sequence><element name="item" type="int" minOccurs="3" maxOccurs="5"/></sequence>'),
  pair: complex(
    '<sequence><element name="id" type="ID" minOccurs="2" maxOccurs="2"/><element name="to" type="IDREF"/></sequence>',
  ),
  twoChoices: complex(
    '<choice minOccurs="2" maxOccurs="3"><element name="a" type="int"/><element name="b" type="int"/></choice>',
  ),
};

/** Writes a WSDL whose type `T` has an element of each of those types. */
export function wsdlWithFacets() {
  const elements = Object.entries(TYPES).map(([name, type]) => `<element name="${name}">${type}</element>`);
  return wsdlWith(`<complexType name="T"><sequence>${elements.join('\n')}</sequence></complexType>`);
}
