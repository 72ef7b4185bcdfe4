import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export const SOAP11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP12 = 'http://www.w3.org/2003/05/soap-envelope';

export const envelope = (body, { namespace = SOAP11, headers } = {}) =>
  `<s:Envelope xmlns:s="${namespace}">${headers ? `<s:Header>${headers}</s:Header>` : ''}<s:Body>${body}</s:Body></s:Envelope>`;

/** A service that gives one answer to everything, for the current test. `requests` has what it got. */
export async function answering(body, contentType = 'text/xml; charset=utf-8', status = 200) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ contentType: request.headers['content-type'], body: String(await buffer(request)) });
    response.writeHead(status, { 'content-type': contentType }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { address: `http://127.0.0.1:${server.address().port}/`, requests };
}

/** Posts text to a host, and gives the text of its answer. */
export async function post(address, body, { contentType = 'text/xml; charset=utf-8', action } = {}) {
  const headers = { 'content-type': contentType, ...(action && { soapaction: `"${action}"` }) };
  return (await fetch(address, { method: 'POST', headers, body })).text();
}
