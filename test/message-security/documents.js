// Random XML with all that canonicalization must put in order: namespaces, attributes, escapes and line ends.
import fc from 'fast-check';

const CHARACTERS = [
  'x',
  'é',
  '😀',
  ' ',
  '\t',
  '\n',
  '\r\n',
  '>',
  "'",
  '&amp;',
  '&lt;',
  '&gt;',
  '&quot;',
  '&#9;',
  '&#xA;',
  '&#13;',
];

const joined = (items, maxLength) => fc.array(items, { maxLength }).map((list) => list.join(''));
const characters = joined(fc.constantFrom(...CHARACTERS), 4);
const distinct = (pairs) => fc.uniqueArray(pairs, { maxLength: 4, selector: ([name]) => name });

/** A root that declares the prefixes of `scope`, and at times a default namespace, around one element. */
export function documentsWith(scope) {
  const [prefixes, namespaces] = [Object.keys(scope), Object.values(scope)];
  const prefix = fc.constantFrom('', ...prefixes.map((each) => `${each}:`));

  const declarations = distinct(
    fc.oneof(
      fc.tuple(fc.constant('xmlns'), fc.constantFrom('', ...namespaces)),
      fc.tuple(fc.constantFrom(...prefixes.map((each) => `xmlns:${each}`)), fc.constantFrom(...namespaces)),
    ),
  ).map((list) => list.map(([name, uri]) => ` ${name}="${uri}"`).join(''));

  // Local names are distinct, since two prefixes may stand for one namespace.
  const attributes = distinct(fc.tuple(fc.constantFrom('a', 'b', 'bz', 'Z', 'é', 'lang'), prefix, characters)).map(
    (list) => list.map(([name, own, value]) => ` ${name === 'lang' ? 'xml:' : own}${name} = "${value}"`).join(''),
  );

  function elements(depth) {
    const content =
      depth === 0 ? characters : joined(fc.oneof(characters, fc.constant('<![CDATA[<&>]]>'), elements(depth - 1)), 4);
    return fc
      .tuple(prefix, attributes, declarations, content)
      .map(
        ([own, ...[plain, declared, inner]]) => `<${own}e${plain}${declared}${inner ? `>${inner}</${own}e >` : '/>'}`,
      );
  }

  return fc.tuple(fc.constantFrom('', ' xmlns="urn:a"'), elements(3)).map(([declared, inner]) => {
    const all = prefixes.map((each, index) => ` xmlns:${each}="${namespaces[index]}"`);
    return `<root${declared}${all.join('')}>${inner}</root>`;
  });
}
