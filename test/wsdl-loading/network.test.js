import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { RequestChannel, ServiceHost } from 'channel-factory';
import { wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { ca, certificate, hostTls } from '../security/support/clients.js';
import { account, hooks } from '../security/support/probe.js';
import { folderOf } from '../support/folders.js';
import { importing, load, redirect, schema, site, uses, wsdl } from './support.js';

describe('a URL', () => {
  test('of a service is asked for ?wsdl, and imports follow redirects', async () => {
    const { origin } = await site({
      '/Shop.svc?wsdl': redirect('/files/main'),
      '/files/main': importing(uses('urn:a', 'a.xsd')),
      '/files/a.xsd': (_request, response) =>
        response
          .writeHead(200, { 'content-encoding': 'gzip', 'content-type': 'text/xml; charset=ISO-8859-1' })
          .end(gzipSync(Buffer.from(schema('urn:größe'), 'latin1'))),
    });
    expect((await load(`${origin}/Shop.svc`)).namespaces).toEqual(['urn:main', 'urn:größe']);
  });

  test("behind a port forward gets its imports the same way, whatever the host's own name", async () => {
    const inner = await site();
    const { origin } = await site({
      '/Shop.svc?wsdl': importing(uses('urn:a', `${inner.origin}/Shop.svc?xsd=xsd0`)),
      '/Shop.svc?xsd=xsd0': schema('urn:a'),
    });
    expect((await load(`${origin}/Shop.svc?wsdl`)).namespaces).toEqual(['urn:main', 'urn:a']);
    expect(inner.requests).toEqual([]);
  });

  test('never leads to a local file', async () => {
    const file = folderOf({ 'a.xsd': schema('urn:a') })('a.xsd');
    const locations = [pathToFileURL(file).href, file, '/moved'];
    const { origin } = await site({
      '/?wsdl': importing(...locations.map((location) => uses('urn:a', location))),
      '/moved': redirect(pathToFileURL(file).href),
    });
    const { namespaces, notices } = await load(`${origin}/?wsdl`);
    expect(namespaces).toEqual(['urn:main']);
    expect(notices).toEqual(
      ['may not name a file', 'HTTP 404', 'redirects to something other'].map((text) => expect.stringContaining(text)),
    );
  });

  test('keeps to its origin with allowNetwork: false', async () => {
    const other = await site({ '/a': schema('urn:a') });
    const { origin } = await site({
      '/?wsdl': importing(uses('urn:a', `${other.origin}/a`), uses('urn:a', '/b')),
      '/b': redirect(`${other.origin}/a`),
    });
    expect((await load(origin, { allowNetwork: false })).namespaces).toEqual(['urn:main']);
    expect(other.requests).toEqual([]);
  });

  test('is bounded in documents, bytes and time', async () => {
    const chain = Array.from({ length: 20 }, (_, n) => [
      `/${n}.xsd`,
      schema(`urn:${n}`, uses(`urn:${n + 1}`, `${n + 1}.xsd`)),
    ]);
    const { origin } = await site({
      ...Object.fromEntries(chain),
      '/bomb.xsd': (_request, response) =>
        response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(5e6, 32))),
      '/silent.xsd': () => {},
      '/loop.xsd': redirect('/loop.xsd'),
    });
    await expect(load(`${origin}/0.xsd`, { maxDocuments: 5 })).rejects.toThrow('Raise maxDocuments');
    await expect(load(`${origin}/bomb.xsd`, { maxBytes: 1e5 })).rejects.toThrow('Raise maxBytes');
    await expect(load(`${origin}/silent.xsd`, { timeoutMs: 50 })).rejects.toMatchObject({ code: 'TIMEOUT' });
    await expect(load(`${origin}/silent.xsd`, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
      code: 'ABORTED',
    });
    await expect(load(`${origin}/loop.xsd`)).rejects.toThrow('redirects too often');
  });

  test('with no metadata says what was tried', async () => {
    const { origin } = await site({ '/shop': '<!DOCTYPE html><html></html>' });
    await expect(load(`${origin}/shop`)).rejects.toThrow(
      /Found no metadata.*\?wsdl answered HTTP 404.*a web page.*shop\/mex/s,
    );
  });
});

describe('credentials', () => {
  const credentials = { userName: 'ada', password: 'secret' };
  const basic = 'Basic YWRhOnNlY3JldA==';
  const guarded = (page) => (request, response) =>
    request.headers.authorization === basic
      ? response.end(page)
      : response.writeHead(401, { 'www-authenticate': 'Basic realm="x"' }).end();

  test("go to the source's origin when it asks, and to no other", async () => {
    const other = await site({ '/b': guarded(schema('urn:b')) }, hostTls);
    const { origin } = await site(
      {
        '/?wsdl': guarded(importing(uses('urn:a', '/a'), uses('urn:b', `${other.origin}/b`), uses('urn:b', '/moved'))),
        '/a': guarded(schema('urn:a')),
        '/moved': redirect(`${other.origin}/b`),
      },
      hostTls,
    );
    const { namespaces, notices } = await load(origin, { credentials, tls: { ca } });
    expect(namespaces).toEqual(['urn:main', 'urn:a']);
    expect(notices[0]).toContain('Credentials go only to the origin of the source');
    expect(other.requests).toEqual(Array(2).fill({ url: '/b', authorization: undefined }));
  });

  test('travel without TLS only when that is allowed, and are never quoted', async () => {
    const { origin, requests } = await site({ '/?wsdl': guarded(wsdl('urn:main')) });
    await expect(load(origin, { credentials })).rejects.toThrow('allowInsecureTransport');
    expect(requests).toEqual([{ url: '/?wsdl', authorization: undefined }]);
    await expect(load(origin)).rejects.toThrow('It asks for Basic authentication');
    await expect(load(origin.replace('//', '//ada:secret@'))).rejects.toThrow(/^(?!.*secret).*as credentials/);
    expect((await load(origin, { credentials, allowInsecureTransport: true })).namespaces).toEqual(['urn:main']);
  });

  test('of a proxy need the same consent', async () => {
    const { origin, pages } = await site();
    pages[`${origin}/?wsdl`] = (request, response) => response.end(wsdl(request.headers['proxy-authorization']));
    const proxy = origin.replace('//', '//ada:secret@');
    await expect(load(origin, { proxy })).rejects.toThrow('would travel unencrypted');
    expect((await load(origin, { proxy, allowInsecureTransport: true })).namespaces).toEqual([basic]);
  });

  test('include a client certificate, which no other origin sees', async () => {
    const asks = { ...hostTls, requestCert: true, rejectUnauthorized: false };
    const byCertificate = (request, response) => response.end(schema(`urn:${request.socket.authorized}`));
    const other = await site({ '/b': byCertificate }, asks);
    const { origin } = await site(
      { '/?wsdl': importing(uses('urn:a', '/a'), uses('urn:b', `${other.origin}/b`)), '/a': byCertificate },
      asks,
    );
    expect((await load(origin, { tls: { ca, ...certificate } })).namespaces).toEqual([
      'urn:main',
      'urn:true',
      'urn:false',
    ]);
    await expect(load(origin)).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
  });
});

describe('MEX', () => {
  const section = (content) => `<MetadataSection Dialect="urn:any">${content}</MetadataSection>`;

  async function publish(binding, address, sections) {
    const request = ({ action, body }) => {
      expect({ action, body }).toEqual({ action: 'http://schemas.xmlsoap.org/ws/2004/09/transfer/Get', body: '' });
      return {
        action: 'http://schemas.xmlsoap.org/ws/2004/09/transfer/GetResponse',
        body: `<Metadata xmlns="http://schemas.xmlsoap.org/ws/2004/09/mex">${sections.map(section).join('')}</Metadata>`,
      };
    };
    const host = new ServiceHost(RequestChannel, { request, send() {} }, { ...hooks, onWarning() {} });
    const endpoint = host.addEndpoint(binding, address);
    await host.open();
    onTestFinished(() => host.abort());
    return endpoint.address;
  }

  test.each([
    ['http', wsHttpBinding({ security: 'none' })],
    ['net.tcp', netTcpBinding({ security: 'none' })],
    ['http', wsHttpBinding({ security: { mode: 'transportCredentialOnly', clientCredential: 'ntlm' } })],
    ['net.tcp', netTcpBinding({ security: { mode: 'transport', clientCredential: 'windows' } })],
  ])('over %s (%#) gives its sections, and fetches only what they lack', async (scheme, binding) => {
    const { origin, requests } = await site({ '/b.xsd': schema('urn:b') });
    const sections = [
      importing(uses('urn:a', `${origin}/a.xsd`)),
      schema('urn:a'),
      `<Location>${origin}/b.xsd</Location>`,
    ];
    const address = await publish(binding, `${scheme}://localhost:0/shop/mex`, sections);
    const expected = { namespaces: ['urn:main', 'urn:a', 'urn:b'], notices: [] };
    expect(await load(address, { credentials: account })).toMatchObject(expected);
    expect(await load(address.replace('/mex', ''), { credentials: account })).toMatchObject(expected);
    expect(requests.map(({ url }) => url)).toEqual(['/b.xsd', '/b.xsd']);
  });

  test('is bounded in size', async () => {
    const address = await publish(netTcpBinding({ security: 'none' }), 'net.tcp://localhost:0/mex', [
      schema('urn:a', ' '.repeat(9000)),
    ]);
    await expect(load(address, { maxBytes: 5000 })).rejects.toThrow('Raise maxBytes');
  });
});
