// Records and the text that they stand for, from the examples of MC-NBFX section 3. Those examples leave the
// dictionary open; here its ids are those of MC-NBFS: 02 Envelope, 04 the SOAP 1.2 namespace, 08 Header, 0A Action.
const SOAP = 'http://www.w3.org/2003/05/soap-envelope';

/** Text records without the end of an element; adding 1 to the first byte gives the form with it. */
export const textRecords = [
  ['80', '0'],
  ['82', '1'],
  ['84', 'false'],
  ['86', 'true'],
  ['88 DE', '-34'],
  ['8A 00 80', '-32768'],
  ['8C 15 CD 5B 07', '123456789'],
  ['8E 00 00 00 80 00 00 00 00', '2147483648'],
  ['90 CD CC 01 42', String(Math.fround(32.45))],
  ['92 74 57 14 8B 0A BF 05 40', '2.71828182845905'],
  ['94 00 00 06 00 00 00 00 00 80 2D 4E 00 00 00 00 00', '5.123456'],
  ['94 00 00 00 00 FF FF FF FF FF FF FF FF FF FF FF FF', '79228162514264337593543950335'],
  ['96 FF 3F 37 F4 75 28 CA 2B', '9999-12-31T23:59:59.9999999'],
  ['96 00 40 8E F9 5B 47 C8 08', '2006-05-17T00:00:00'],
  ["98 05 'hello'", 'hello'],
  ["9A 05 00 'hello'", 'hello'],
  ["9C 05 00 00 00 'hello'", 'hello'],
  ['9E 08 00 01 02 03 04 05 06 07', 'AAECAwQFBgc='],
  ['A0 08 00 00 01 02 03 04 05 06 07', 'AAECAwQFBgc='],
  ['A2 08 00 00 00 00 01 02 03 04 05 06 07', 'AAECAwQFBgc='],
  ['A8', ''],
  ['AA 0A', 'Action'],
  ['AC 00 11 22 33 44 55 66 77 88 99 AA BB CC DD EE FF', 'urn:uuid:33221100-5544-7766-8899-aabbccddeeff'],
  ['AE 00 C4 F5 32 FF FF FF FF', '-PT5M44S'],
  ['AE 00 B0 8E F0 1B 00 00 00', 'PT3H20M'],
  ['B0 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F', '03020100-0504-0706-0809-0a0b0c0d0e0f'],
  ['B2 FF FF FF FF FF FF FF FF', '18446744073709551615'],
  ['B4 01', 'true'],
  ['B6 06 75 00 6E 00 69 00', 'uni'],
  ['B8 08 00 75 00 6E 00 69 00 32 00', 'uni2'],
  ['BA 04 00 00 00 33 00 32 00', '32'],
  ['BC 08 08', 'i:Header'],
];

/** Whole documents: every form of element, attribute and declaration; a comment, a list and arrays. */
export const documents = [
  ["40 03 'doc' 01", '<doc/>'],
  ["40 03 'doc' 02 07 'comment' 01", '<doc/>'],
  ["41 03 'pre' 03 'doc' 09 03 'pre' 0A 'http://abc' 01", '<pre:doc xmlns:pre="http://abc"/>'],
  ['42 02 01', '<Envelope/>'],
  ["43 03 'pre' 02 0B 03 'pre' 04 01", `<pre:Envelope xmlns:pre="${SOAP}"/>`],
  ["44 02 09 01 'a' 0A 'http://abc' 01", '<a:Envelope xmlns:a="http://abc"/>'],
  ["5D 02 09 01 'z' 0A 'http://abc' 01", '<z:Envelope xmlns:z="http://abc"/>'],
  ["5E 05 'hello' 09 01 'a' 0A 'http://abc' 01", '<a:hello xmlns:a="http://abc"/>'],
  ["77 05 'hello' 09 01 'z' 0A 'http://abc' 01", '<z:hello xmlns:z="http://abc"/>'],
  ["40 03 'doc' 08 0A 'http://abc' 01", '<doc xmlns="http://abc"/>'],
  ["40 03 'doc' 0A 04 01", `<doc xmlns="${SOAP}"/>`],
  ["40 03 'doc' 04 04 'attr' 84 01", '<doc attr="false"/>'],
  ["40 03 'doc' 09 03 'pre' 01 'u' 05 03 'pre' 04 'attr' 84 01", '<doc xmlns:pre="u" pre:attr="false"/>'],
  ["40 03 'doc' 06 08 86 01", '<doc Header="true"/>'],
  ["40 03 'doc' 09 03 'pre' 01 'u' 07 03 'pre' 08 86 01", '<doc xmlns:pre="u" pre:Header="true"/>'],
  ["40 03 'doc' 09 01 'f' 01 'u' 11 08 98 05 'hello' 01", '<doc xmlns:f="u" f:Header="hello"/>'],
  ["40 03 'doc' 3F 03 'abc' 98 03 'xyz' 09 01 'z' 01 'u' 01", '<doc xmlns:z="u" z:abc="xyz"/>'],
  ["40 03 'doc' 04 01 'a' A4 88 7B 98 05 'hello' 86 A6 01", '<doc a="123 hello true"/>'],
  [
    "40 01 'r' 03 40 03 'arr' 01 8B 03 33 33 88 88 DD DD 01",
    '<r><arr>13107</arr><arr>-30584</arr><arr>-8739</arr></r>',
  ],
  ["40 01 'r' 03 40 03 'arr' 01 B5 02 01 00 01", '<r><arr>true</arr><arr>false</arr></r>'],
];

/** The example of MC-NBFS section 3. */
export const envelope = [
  "56 02 0B 01 'a' 06 0B 01 's' 04 56 08 44 0A 1E 00 82 99 06 'action' 01 56 0E 40 09 'Inventory' 81 01 01",
  `<s:Envelope xmlns:a="http://www.w3.org/2005/08/addressing" xmlns:s="${SOAP}"><s:Header>` +
    '<a:Action s:mustUnderstand="1">action</a:Action></s:Header><s:Body><Inventory>0</Inventory></s:Body></s:Envelope>',
];
