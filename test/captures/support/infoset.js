const clark = ({ namespace, localName }) => (namespace ? `{${namespace}}${localName}` : localName);

const qualifiedText = /^(faultcode|\{http:\/\/www\.w3\.org\/2003\/05\/soap-envelope\}Value)$/;
const qualifiedAttribute = /^(qname|type|base|ref|itemType|\{http:\/\/www\.w3\.org\/2001\/XMLSchema-instance\}type)$/;

function resolve(text, scope) {
  const [localName, prefix = ''] = text.split(':').reverse();
  if (prefix && scope[prefix] === undefined) return text;
  return clark({ namespace: scope[prefix], localName });
}

/**
 * Reads an element as lines that are equal exactly when two documents mean the same: prefixes, the order of attributes
 * and the encoding leave no trace. A line is `{namespace}name attribute="value" = "text"`, indented by its depth.
 */
export function infosetOf(reader, outerScope = {}, indent = '') {
  const scope = { ...outerScope };
  for (const { prefix, namespace } of reader.namespaceDeclarations()) scope[prefix] = namespace;
  const name = clark(reader);
  const attributes = reader.attributes().map((attribute) => {
    const value = qualifiedAttribute.test(clark(attribute)) ? resolve(attribute.value, scope) : attribute.value;
    return ` ${clark(attribute)}=${JSON.stringify(value)}`;
  });

  const children = [];
  let text = '';
  reader.readStartElement();
  while (reader.nodeType !== 'endElement') {
    if (reader.nodeType === 'text') text += reader.readText();
    else children.push(...infosetOf(reader, scope, `${indent} `));
  }
  reader.readEndElement();

  if (qualifiedText.test(name)) text = resolve(text, scope);
  return [`${indent}${name}${attributes.sort().join('')}${text && ` = ${JSON.stringify(text)}`}`, ...children];
}
