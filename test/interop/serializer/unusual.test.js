import { dataContract, member, t } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { documentOf } from '../../serialization/support.js';
import { useOracle } from './oracle.js';

const oracle = useOracle();
const namespace = 'http://schemas.datacontract.org/2004/07/Oracle';
const Legacy = dataContract({
  name: 'Legacy',
  namespace,
  members: {
    Count: member(t.int, { isRequired: true }),
    Title: member(t.string, { name: '<Title>k__BackingField', isRequired: true }),
  },
});
const Unusual = dataContract({
  name: 'Unusual',
  namespace,
  members: {
    Element: t.xml,
    Elements: t.array(t.xml),
    Linq: t.xml,
    Linqs: t.array(t.xml, {
      namespace: 'http://schemas.datacontract.org/2004/07/System.Xml.Linq',
      itemName: 'XElement',
    }),
    Names: t.array(t.qname),
    Legacy,
    Uris: t.array(t.uri),
  },
});
const note = '<note xmlns="urn:notes" lang="en">a &lt; b<i>c</i></note>';
const unusual = {
  Element: note,
  Elements: [note, '<bare xmlns=""/>'],
  Linq: note,
  Linqs: [note],
  Names: [
    { name: 'a', namespace: 'urn:a' },
    { name: 'b', namespace: '' },
  ],
  Legacy: { Count: 3, Title: 'old' },
  Uris: [],
};

describe.each(['text', 'binary'])('DataContractSerializer, %s', (encoding) => {
  async function echo(name, type, value) {
    const { read, write } = documentOf(type, { encoding });
    const [answer] = await oracle.echo({ type: name, encoding }, [write(value)]);
    return { ...answer, back: read(answer.bytes) };
  }

  test('reads raw XML, qualified names and a Serializable class, and writes the same', async () => {
    const { value, back, infoset, receivedInfoset } = await echo('Unusual', Unusual, unusual);
    expect(value).toMatchObject({ Element: note, Names: ['urn:a:a', 'b'], Legacy: { Count: '3' } });
    expect(back).toMatchObject({ Names: unusual.Names, Legacy: unusual.Legacy });
    expect(back.Linqs).toStrictEqual([expect.stringMatching(/^<note .*>a &lt; b<i>c<\/i><\/note>$/)]);
    const withoutPrefixes = (text) => text.replace(/QName>\w+:/g, 'QName>');
    expect(withoutPrefixes(receivedInfoset)).toBe(withoutPrefixes(infoset));
  });

  test('takes Windows paths, and a URI with space around it, as new Uri(text) does', async () => {
    const Uris = ['C:\\a b\\c.txt', '\\\\server\\share\\c.txt', ' http://localhost/a b '];
    const { back } = await echo('Unusual', Unusual, { ...unusual, Uris });
    expect(back.Uris).toStrictEqual(['file:///C:/a%20b/c.txt', 'file://server/share/c.txt', 'http://localhost/a%20b']);
  });

  test('gets the original cells of a row that was modified and then deleted', async () => {
    const rows = [{ Id: 2, $state: 'deleted', $original: { Id: 1 } }];
    const table = { name: 'T', columns: [{ name: 'Id', type: 'int' }], rows };
    const { value } = await echo('Data.DataTable', t.dataTable, table);
    expect(value.rows).toMatchObject([{ state: 'Deleted', original: ['1'] }]);
  });
});
