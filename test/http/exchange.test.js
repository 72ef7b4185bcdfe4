// What a host's code can see of an HTTP request and say of the response, and how it finds the operation.
import { createServer } from 'node:http';
import { FaultError, ServiceHost, customBinding, operation, serviceContract, t } from 'channel-factory';
import { basicHttpBinding, httpMiddleware, httpTransport } from 'channel-factory/http';
import { webHttpBinding } from 'channel-factory/rest';
import { webSocketBinding } from 'channel-factory/websocket';
import { describe, expect, onTestFinished, test } from 'vitest';
import { channelTo, echoRequest, envelope, head, listening, rawSocket, serve, SOAP, XML } from './support.js';

const post = (address, headers, body = echoRequest('hi')) =>
  fetch(address, { method: 'POST', headers: { ...SOAP, ...headers }, body });

/** Sends the target and the header lines just as they are given, and gives the response's head. */
async function rawPost(address, target, lines = '') {
  const raw = await rawSocket(address);
  const body = echoRequest('hi');
  raw.socket.write(head(`POST ${target}`, { ...SOAP, 'content-length': body.length }).replace(/\r\n$/, `${lines}\r\n`));
  raw.socket.write(body);
  return raw.until(/\r\n\r\n/);
}

function watching() {
  const seen = [];
  return { seen, service: { echo: (text, { httpRequest }) => (seen.push(httpRequest), text) } };
}

describe('a handler', () => {
  test('sees the method, path, query and headers as they were sent', async () => {
    const { seen, service } = watching();
    const { address } = await serve(basicHttpBinding(), { service });
    await rawPost(address, '/%45cho/?a=1%202&b', 'X-Trace: one\r\nx-TRACE: two\r\n');
    expect(seen[0]).toMatchObject({ method: 'POST', path: '/%45cho/', query: 'a=1%202&b' });
    expect(seen[0].headers['x-trace']).toBe('one, two');
    expect(seen[0].rawHeaders.slice(-4)).toEqual(['X-Trace', 'one', 'x-TRACE', 'two']);
  });

  test('sees the request that opened its WebSocket', async () => {
    const { seen, service } = watching();
    const { address } = await serve(webSocketBinding(), { service });
    await channelTo(webSocketBinding(), `${address}?room=7`).echo('hi');
    expect(seen[0]).toMatchObject({ method: 'GET', path: '/echo', query: 'room=7', headers: { upgrade: 'websocket' } });
  });

  test.each([
    ['a reply', () => 'ok', 201, 'Made?it'],
    ['a fault', () => Promise.reject(new FaultError('No.')), 201, 'Made?it'],
    ['an unexpected exception', () => Promise.reject(new Error('Oops.')), 500, 'Internal Server Error'],
  ])('sets the status of %s', async (_, outcome, status, statusText) => {
    const echo = (_text, context) => {
      Object.assign(context, { replyHttpStatus: 201, replyHttpStatusText: 'Made\nit' });
      return outcome();
    };
    const { address } = await serve(basicHttpBinding(), { service: { echo }, onError() {} });
    expect(await post(address)).toMatchObject({ status, statusText });
  });

  test('sets the status on a REST endpoint', async () => {
    const echo = (text, context) => ((context.replyHttpStatus = 201), text);
    const { address } = await serve(webHttpBinding(), { service: { echo } });
    expect((await post(`${address}/Echo`, { 'content-type': 'application/json' }, '"hi"')).status).toBe(201);
  });

  test.each([101, 600, 200.5, '200'])('cannot set the status %j', async (status) => {
    const errors = [];
    const echo = (text, context) => ((context.replyHttpStatus = status), text);
    const { address } = await serve(basicHttpBinding(), { service: { echo }, onError: (it) => errors.push(it) });
    expect((await post(address)).status).toBe(500);
    expect(errors[0].message).toMatch(/replyHttpStatus must be/);
  });
});

// As BasicServiceAuthorizationManager does in the service of dotnet/wcf's scenario tests.
test('authorize can challenge a caller by itself', async () => {
  const authorize = (context) => {
    if (context.httpRequest.headers.authorization === 'Key 7') return true;
    context.replyHttpStatus = 401;
    context.replyHttpHeaders['www-authenticate'] = 'Key';
    return false;
  };
  const { address } = await serve(basicHttpBinding(), { authorize });
  const refused = await post(address);
  expect([refused.status, refused.headers.get('www-authenticate')]).toEqual([401, 'Key']);
  expect((await post(address, { authorization: 'Key 7' })).status).toBe(200);
});

describe('an authentication hook', () => {
  const account = { userName: 'ann', password: 'a secret' };
  const byTransport = (clientCredential) => ({ mode: 'transportCredentialOnly', clientCredential });
  const byMessage = {
    mode: 'transportWithMessageCredential',
    clientCredential: 'userName',
    allowInsecureTransport: true,
  };

  test.each([
    ['authenticate', basicHttpBinding, byTransport('basic'), account],
    ['authenticate', webSocketBinding, byTransport('basic'), account],
    ['authenticate', basicHttpBinding, byMessage, account],
    ['authenticateToken', basicHttpBinding, byTransport('bearer'), { token: 'a-token' }],
    ['passwordOf', basicHttpBinding, byTransport('ntlm'), account],
    ['passwordOf', basicHttpBinding, byTransport('digest'), account],
  ])('%s sees the request and sets the refusal: %o %j', async (hook, makeBinding, security, credentials) => {
    const { seen, service } = watching();
    const judge = (_caller, context) => {
      seen.push(context.httpRequest);
      if (context.httpRequest.query === 'tenant=7') return hook === 'passwordOf' ? account.password : { name: 'ann' };
      context.replyHttpStatus = 429;
      context.replyHttpHeaders['Retry-After'] = '3';
    };
    const binding = makeBinding({ security });
    const { address } = await serve(binding, { service, [hook]: judge });
    expect(await channelTo(binding, `${address}?tenant=7`, { credentials }).echo('hi')).toBe('hi');
    expect(seen.map(({ path }) => path)).toEqual(['/echo', '/echo']);
    expect(JSON.stringify(seen)).not.toMatch(/"authorization"/i);
    const error = await channelTo(binding, address, { credentials })
      .echo('hi')
      .catch((it) => it);
    if (security === byMessage) expect(error.code).toBe('SECURITY_FAILED');
    else expect(error.cause.status).toBe(429);
  });

  test.each([
    [{ 'Retry-After': '3' }, /^HTTP\/1.1 429 .*Retry-After: 3\r/s, 1],
    [{ 'bad name': 'x' }, /^HTTP\/1.1 429 /, 2],
  ])('may give the refusal the headers %j', async (headers, expected, reports) => {
    const failures = [];
    const { address } = await serve(basicHttpBinding({ security: byTransport('bearer') }), {
      authenticateToken(_caller, context) {
        context.replyHttpStatus = 429;
        Object.assign(context.replyHttpHeaders, headers);
      },
      onAuthenticationFailure: (error) => failures.push(error),
    });
    expect(await rawPost(address, '/echo', 'Authorization: Bearer x\r\n')).toMatch(expected);
    expect(failures).toHaveLength(reports);
  });

  test('sets the status of the fault for a message credential', async () => {
    const authenticate = (_caller, context) => void (context.replyHttpStatus = 429);
    const { address } = await serve(basicHttpBinding({ security: { ...byMessage, includeTimestamp: false } }), {
      authenticate,
    });
    const token =
      '<Security xmlns="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd">' +
      '<UsernameToken><Username>ann</Username><Password>x</Password></UsernameToken></Security>';
    const body = echoRequest('hi').replace(/<(\w+):Body/, `<$1:Header>${token}</$1:Header>$&`);
    expect((await post(address, {}, body)).status).toBe(429);
  });
});

describe("with addressFilter 'prefix'", () => {
  const endpoint = { addressFilter: 'prefix' };

  test('a subpath still takes only SOAP', async () => {
    const { address } = await serve(basicHttpBinding(), { endpoint });
    expect((await post(`${address}/a`, { 'content-type': 'application/json' })).status).toBe(415);
    expect((await fetch(`${address}/a`, { method: 'PUT' })).status).toBe(405);
  });

  test('a mounted endpoint leaves every disguised path to the application', async () => {
    const mount = httpMiddleware();
    const { seen, service } = watching();
    await serve(basicHttpBinding(), { service, endpoint: { ...endpoint, mount } });
    const origin = await listening(
      createServer((it, response) => mount(it, response, () => response.writeHead(418).end())),
    );
    expect(await rawPost(origin, '/echo/admin?x')).toMatch('HTTP/1.1 200 ');
    for (const path of [
      '/%65cho/admin',
      '/Echo/admin',
      '/echo/%61dmin',
      '/echo//admin',
      '/echo/x/../admin',
      '/echoes',
    ]) {
      expect(await rawPost(origin, path)).toMatch('HTTP/1.1 418 ');
    }
    expect(seen).toMatchObject([{ path: '/echo/admin', query: 'x' }]);
  });
});

describe('dispatch by the body', () => {
  async function shop(contractOptions, hostOptions) {
    const operations = { Open: operation({ returns: t.string }), Close: operation({ returns: t.string }) };
    const Shop = serviceContract({ name: 'IShop', namespace: 'urn:t', operations, ...contractOptions });
    const host = new ServiceHost(Shop, { Open: () => 'opened', Close: () => 'closed' }, hostOptions);
    const endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/shop');
    onTestFinished(() => host.abort());
    await host.open();
    return async (soapaction, element = 'Close') => {
      const headers = soapaction === undefined ? XML : { ...XML, soapaction };
      const body = envelope(`<${element} xmlns="urn:t"/>`);
      return (await fetch(endpoint.address, { method: 'POST', headers, body })).text();
    };
  }

  test.each([
    [{ dispatchBy: 'body' }, {}],
    [{}, { dispatchBy: 'body' }],
  ])('with the contract options %j and the host options %j ignores the SOAPAction', async (...options) => {
    const send = await shop(...options);
    for (const action of [undefined, '""', '"Close"', '"urn:t/IShop/Open"'])
      expect(await send(action)).toContain('>closed<');
    expect(await send('""', 'Other')).toContain('ActionNotSupported');
  });

  test('is not the default, but the fault names it', async () => {
    expect(await (await shop())('""')).toMatch(/ActionNotSupported.*fits Close.*dispatchBy: .{1,6}body/);
  });
});

// .NET Framework's HttpRequestContext.PrepareReply.
test.each([
  ['august2004', 'http://schemas.xmlsoap.org/ws/2004/08/addressing', ['/role/anonymous']],
  ['addressing10', 'http://www.w3.org/2005/08/addressing', []],
])('replies and faults with %s have the To that .NET gives them', async (addressing, namespace, expected) => {
  const { address } = await serve(customBinding({ transport: httpTransport(), envelope: 'soap11', addressing }));
  for (const action of ['http://tempuri.org/IEcho/Echo', 'urn:unknown']) {
    const headers = `<Action xmlns="${namespace}">${action}</Action><MessageID xmlns="${namespace}">urn:1</MessageID>`;
    const body = echoRequest('hi').replace(/<(\w+):Body/, `<$1:Header>${headers}</$1:Header>$&`);
    const reply = await (await post(address, { soapaction: `"${action}"` }, body)).text();
    expect(reply).toContain('>urn:1</a:RelatesTo>');
    expect([...reply.matchAll(/<a:To\b[^>]*>([^<]*)/g)].map(([, to]) => to.replace(namespace, ''))).toEqual(expected);
  }
});
