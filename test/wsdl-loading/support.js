import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { onTestFinished } from 'vitest';
import { loadDocuments } from '../../tools/wsdl/loading/index.js';

export const wsdl = (namespace, content = '') =>
  `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="${namespace}">\n${content}</definitions>`;

export const schema = (namespace, content = '') =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema"${namespace && ` targetNamespace="${namespace}"`}>\n${content}</schema>`;

export const uses = (namespace, location) =>
  `<import namespace="${namespace}"${location === undefined ? '' : ` schemaLocation="${location}"`}/>`;

/** A WSDL whose one schema has these imports. */
export const importing = (...imports) => wsdl('urn:main', `<types>${schema('urn:own', imports.join(''))}</types>`);

/** Loads a source, and gives the namespaces of its documents in order. */
export async function load(source, options) {
  const notices = [];
  const documents = await loadDocuments([source], { onNotice: (text) => notices.push(text), ...options });
  const namespaces = documents.map(({ root, includedInto }) => includedInto ?? root.attribute('targetNamespace'));
  return { documents, namespaces, notices };
}

/** A web server on loopback for the current test. A page is a text or a handler, and `pages` may be filled later. */
export async function site(pages = {}, tls) {
  const requests = [];
  const handle = (request, response) => {
    requests.push({ url: request.url, authorization: request.headers.authorization });
    const page = pages[request.url];
    if (typeof page === 'function') page(request, response);
    else response.writeHead(page === undefined ? 404 : 200).end(page);
  };
  const server = (tls ? createTlsServer(tls, handle) : createServer(handle)).listen(0, 'localhost');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { origin: `http${tls ? 's' : ''}://localhost:${server.address().port}`, pages, requests };
}

export const redirect = (location) => (_request, response) => response.writeHead(302, { location }).end();
