import { createTextReader, parseXmlDocument, printXml, toUtf8 } from '../../../src/xml/index.js';
import { envelope } from '../../xml/specification.js';
import { exercise } from '../../xml/support.js';

export default {
  seeds: [
    envelope[1],
    '<?xml version="1.0" encoding="iso-8859-1"?>\r\n<!-- c --><r a=\'1\' b="&lt;&#x9;"><![CDATA[<]]>é&#233;<e/></r>',
    '<r xmlns="urn:a" xmlns:i="urn:i"><a i:type="i:T">-12.50</a><b>2024-02-29T01:02:03.5+05:30</b><ü>AAEC</ü></r>',
    '<r><a>1</a><a>true</a><a>1.5E-07</a><a>9223372036854775807</a><a xml:lang="">xml:b</a></r>',
    Buffer.from('\ufeff<r><a>é</a></r>', 'utf16le'),
  ],
  tokens: [
    '<',
    '>',
    '/>',
    '</a>',
    '<a>',
    '&',
    '&#x',
    '&#xD83D;',
    ']]>',
    '<!--',
    '--',
    '<?',
    '?>',
    ':',
    '"',
    ' xmlns:a="u"',
    '\r',
  ],
  run(bytes) {
    printXml(parseXmlDocument(bytes));
    exercise(() => createTextReader(toUtf8(bytes)));
  },
};
