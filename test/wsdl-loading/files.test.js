import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { folderOf, windowsForms } from '../support/folders.js';
import { importing, load, schema, site, uses, wsdl } from './support.js';

const element = (name) => `<element name="${name}"/>`;

describe('imports of a file', () => {
  test('may be split, circular and in sub-folders, and each is read once', async () => {
    const path = folderOf({
      'main.wsdl': wsdl('urn:main', '<import namespace="urn:part" location="parts/part.wsdl"/>'),
      'parts/part.wsdl': wsdl(
        'urn:part',
        `<import namespace="urn:main" location="../main.wsdl"/><types>${schema('urn:own', uses('urn:a', 'a.xsd'))}</types>`,
      ),
      'parts/a.xsd': schema('urn:a', uses('urn:b', '../b.xsd')),
      'b.xsd': schema('urn:b', uses('urn:a', './parts/a.xsd')),
    });
    const expected = { namespaces: ['urn:main', 'urn:part', 'urn:a', 'urn:b'], notices: [] };
    expect(await load(path('main.wsdl'))).toMatchObject(expected);
    expect(await load(pathToFileURL(path('main.wsdl')))).toMatchObject(expected);
  });

  test.each(['My Types\\ORDERS.xsd', 'My%20Types/Orders.xsd'])('may be written as on Windows: %s', async (location) => {
    const path = folderOf({ 'main.wsdl': importing(uses('urn:a', location)), 'My Types/Orders.xsd': schema('urn:a') });
    expect((await load(path('main.wsdl'))).namespaces).toEqual(['urn:main', 'urn:a']);
  });

  test.each([undefined, '', 'gone.xsd', 'file:///C:/Users/someone/a.xsd', 'SITE/Shop.svc?xsd=xsd3'])(
    'are found beside it by namespace when the location is %j',
    async (location) => {
      const { origin, requests } = await site();
      const path = folderOf({
        'main.wsdl': importing(uses('urn:a', location?.replace('SITE', origin))),
        'Shop2.xsd': `<!-- <schema targetNamespace="urn:b"> -->${schema('urn:a')}`,
        'other.xsd': schema('urn:b'),
        'broken.xml': '<not closed',
      });
      expect(await load(path('main.wsdl'))).toMatchObject({ namespaces: ['urn:main', 'urn:a'], notices: [] });
      expect(requests).toEqual([]);
    },
  );

  test('use the network only when told to', async () => {
    const { origin, requests } = await site({ '/a.xsd': schema('urn:a') });
    const main = folderOf({ 'main.wsdl': importing(uses('urn:a', `${origin}/a.xsd`)) })('main.wsdl');
    const { notices } = await load(main);
    expect(notices).toEqual([expect.stringMatching(/main\.wsdl:3: .*a\.xsd was not found.*allowNetwork/)]);
    expect(requests).toEqual([]);
    expect((await load(main, { allowNetwork: true })).namespaces).toEqual(['urn:main', 'urn:a']);
  });

  test('lose the right to name files once they have come from the network', async () => {
    const { origin, pages } = await site();
    const path = folderOf({ 'main.wsdl': importing(uses('urn:a', `${origin}/a`)), 'b.xsd': schema('urn:b') });
    pages['/a'] = schema('urn:a', uses('urn:b', pathToFileURL(path('b.xsd'))) + uses('urn:b'));
    expect((await load(path('main.wsdl'), { allowNetwork: true })).namespaces).toEqual(['urn:main', 'urn:a']);
  });

  test('give a schema with no namespace that of each one that includes it', async () => {
    const include = '<include schemaLocation="common.xsd"/>';
    const path = folderOf({
      'main.wsdl': wsdl('urn:main', `<types>${schema('urn:a', include)}${schema('urn:b', include + include)}</types>`),
      'common.xsd': schema('', include),
    });
    expect((await load(path('main.wsdl'))).namespaces).toEqual(['urn:main', 'urn:a', 'urn:b']);
  });

  test('take all the parts of a namespace, but never guess between rivals', async () => {
    const main = importing(uses('urn:a'));
    const parts = folderOf({
      'main.wsdl': main,
      'x.xsd': schema('urn:a', element('X')),
      'y.xsd': schema('urn:a', element('Y')),
    });
    expect((await load(parts('main.wsdl'))).namespaces).toEqual(['urn:main', 'urn:a', 'urn:a']);

    const rivals = {
      'x.xsd': schema('urn:a', element('X')),
      'shop1.xsd': schema('urn:a', element('X') + element('Y')),
    };
    const path = folderOf({ 'main.wsdl': main, 'shop.wsdl': main, ...rivals });
    expect(await load(path('main.wsdl'))).toMatchObject({
      namespaces: ['urn:main'],
      notices: [expect.stringMatching(/main\.wsdl:3: .* could be any of .*shop1\.xsd.*x\.xsd/)],
    });
    const { documents, notices } = await load(path('shop.wsdl'));
    expect(documents[1].root.elements()).toHaveLength(2);
    expect(notices).toEqual([expect.stringContaining('The first is used')]);
  });

  test('are bounded in count and size', async () => {
    const main = folderOf({
      'main.wsdl': importing(uses('urn:a', 'a.xsd')),
      'a.xsd': schema('urn:a', ' '.repeat(5000)),
    })('main.wsdl');
    await expect(load(main, { maxDocuments: 1 })).rejects.toThrow(/more than 1 documents.*Raise maxDocuments/);
    await expect(load(main, { maxBytes: 4000 })).rejects.toThrow(/more than 4000 bytes .*a\.xsd.*Raise maxBytes/);
  });
});

test.each(Object.entries(windowsForms))('files with %s read like clean ones', async (_name, save) => {
  const path = folderOf({ 'main.wsdl': save(importing(uses('urn:größe'))), 'a.xsd': save(schema('urn:größe')) });
  expect((await load(path('main.wsdl'))).namespaces).toEqual(['urn:main', 'urn:größe']);
});

test('errors give the file and the line', async () => {
  const path = folderOf({
    'main.wsdl': importing(uses('urn:a', 'a.xsd')),
    'a.xsd': schema('urn:a', '\n<element></elephant>'),
    'page.xml': '\n<html/>',
    'saved.wsdl': '<!DOCTYPE html><title>Sign in</title>',
    'two.wsdl': '<description xmlns="http://www.w3.org/ns/wsdl"/>',
  });
  expect((await load(path('main.wsdl'))).notices).toEqual([expect.stringMatching(/left out\. .*a\.xsd: .*line 3/)]);
  await expect(load(path('page.xml'))).rejects.toThrow(/page\.xml:2: Expected a WSDL or a schema, not <html>/);
  await expect(load(path('saved.wsdl'))).rejects.toThrow(/saved\.wsdl:1: This is a web page/);
  await expect(load(path('two.wsdl'))).rejects.toThrow('WSDL 2.0 is not supported');
  await expect(load(path('none.wsdl'))).rejects.toThrow(/none\.wsdl: there is no such file/);
  await expect(load(path())).rejects.toThrow('it is a folder');
});
