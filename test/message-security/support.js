// Hosts and clients with Message security. The certificates are the throw-away ones of the recordings, good until 2046.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { once } from 'node:events';
import { ChannelFactory, ServiceHost, operation, param, serviceContract, t } from 'channel-factory';
import { onTestFinished } from 'vitest';

const keyFile = (name) => readFileSync(new URL(`../captures/recordings/ws/keys/${name}`, import.meta.url), 'utf8');
const pair = (name) => ({ cert: keyFile(`${name}.pem`), key: keyFile(`${name}.key`) });

export const keys = { ca: keyFile('ca.pem'), client: pair('client'), service: pair('service'), sts: pair('sts') };
export const account = { userName: 'alice', password: 'Test-Passw0rd' };

/** The contract of the recordings. */
export const Pow = serviceContract({
  name: 'IPow',
  namespace: 'http://my',
  operations: {
    POW: operation({
      action: 'powaction',
      replyAction: 'powreply',
      params: [param('x', t.double), param('y', t.double)],
      returns: t.double,
    }),
  },
});

/** The security of a binding whose client has the service's certificate beforehand. */
export const direct = (clientCredential, details) => ({
  mode: 'message',
  clientCredential,
  negotiateServiceCredential: false,
  ...details,
});

/** A host for the rest of the test. `refusals` gathers the causes for which it turns callers away. */
export async function hostOf(contract, service, binding, options, scheme = binding.transport.schemes[0]) {
  const refusals = [];
  const authenticate = ({ userName, password }) => password === account.password && { name: userName };
  const host = new ServiceHost(contract, service, {
    tls: { ...keys.service, ca: keys.ca },
    ...(binding.security.clientCredential === 'userName' && { authenticate }),
    onAuthenticationFailure: (error) => refusals.push(error.message),
    ...options,
  });
  const endpoint = host.addEndpoint(binding, `${scheme}://127.0.0.1:0/service`, { addressFilter: 'any' });
  await host.open();
  onTestFinished(() => host.abort());
  return { host, address: endpoint.address, refusals };
}

/** A factory for the rest of the test, with the credentials that such a host lets in. */
export function factoryOf(contract, binding, address, options) {
  const own = { userName: { credentials: account }, certificate: { tls: keys.client } };
  const all = { identity: { certificate: keys.service.cert }, ...own[binding.security.clientCredential], ...options };
  const factory = new ChannelFactory(contract, binding, address, all);
  onTestFinished(() => factory.abort());
  return factory;
}

/** Posts an envelope, as somebody on the way could. */
export async function post(address, xml) {
  const isSoap11 = xml.includes('http://schemas.xmlsoap.org/soap/envelope/');
  const headers = isSoap11
    ? { 'content-type': 'text/xml; charset=utf-8', soapaction: '"powaction"' }
    : { 'content-type': 'application/soap+xml; charset=utf-8' };
  const response = await fetch(address, { method: 'POST', headers, body: xml });
  return { status: response.status, xml: await response.text() };
}

/** A server between a client and its host. `relay(xml, forward)` gives the `{ status, xml }` that the client gets. */
export async function between(address, relay) {
  const server = createServer(async (request, response) => {
    const headers = { 'content-type': request.headers['content-type'], soapaction: request.headers.soapaction ?? '' };
    const forward = async (body) => {
      const reply = await fetch(address, { method: 'POST', headers, body });
      return { status: reply.status, xml: await reply.text() };
    };
    const { status, xml } = await relay(Buffer.concat(await request.toArray()).toString(), forward);
    response.writeHead(status, xml === '' ? {} : { 'content-type': headers['content-type'] }).end(xml);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/service`;
}
