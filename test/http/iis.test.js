// Our client against stand-ins for IIS and .NET Framework. Each test names the source of what its stand-in does.
import { constants } from 'node:crypto';
import { once } from 'node:events';
import { createServer as createHttpServer, request } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect, createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { basicHttpBinding } from 'channel-factory/http';
import { ca, certificate, factoryFor, hostFor, hostTls } from '../security/support/clients.js';
import { mode } from '../security/support/probe.js';
import { channelTo, echoReply, echoRequest, foreignServer, listening, serve, SOAP, XML } from './support.js';

const answer = (response) => response.writeHead(200, XML).end(echoReply('a'));
const failure = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });
const overTls = async (server) => (await listening(server)).replace('http://127.0.0.1', 'https://localhost');

describe('Basic outside ASCII', () => {
  const security = { mode: 'transportCredentialOnly', clientCredential: 'basic' };
  const credentials = { userName: 'jürgen', password: 'pa£€' };
  const CODE_PAGE_1252 = `Basic ${btoa('j\xfcrgen:pa\xa3\x80')}`;
  const taking = (wanted, challenge = 'Basic realm=""') =>
    foreignServer(({ headers }, response) =>
      headers.authorization === wanted
        ? answer(response)
        : response.writeHead(401, { 'www-authenticate': challenge }).end(),
    );

  // HttpListener.HandleAuthentication takes each byte for a character.
  test.each(['buffered', 'streamed'])('a %s client falls back on single bytes, once', async (transferMode) => {
    const { address, requests } = await taking(CODE_PAGE_1252);
    const channel = channelTo(basicHttpBinding({ security, transferMode }), address, { credentials });
    expect([await channel.echo('a'), await channel.echo('a')]).toEqual(['a', 'a']);
    expect(requests).toHaveLength(3);
  });

  test('but not if the host says UTF-8, as in RFC 7617', async () => {
    const { address, requests } = await taking('nothing', 'Basic realm="", charset="UTF-8"');
    await expect(channelTo(basicHttpBinding({ security }), address, { credentials }).echo('a')).rejects.toThrow('401');
    expect(requests).toHaveLength(1);
  });

  // BasicClient.EncodingRightGetBytes uses the system's code page.
  test('a host reads what .NET Framework sends', async () => {
    const callers = [];
    const { address } = await serve(basicHttpBinding({ security }), {
      authenticate: (caller) => void callers.push(caller),
    });
    await fetch(address, { method: 'POST', headers: { ...SOAP, authorization: CODE_PAGE_1252 } });
    expect(callers).toEqual([credentials]);
  });
});

describe('Windows authentication', () => {
  const windows = mode('basicHttp', 'transportCredentialOnly', 'windows');

  // HttpChannelFactory.GetWebRequest holds credentials for one scheme, and IIS offers both.
  test('a windows host offers NTLM too, and a client that knows only that gets in', async () => {
    const { address } = await hostFor(windows);
    expect((await fetch(address, { method: 'POST' })).headers.get('www-authenticate')).toBe('Negotiate, NTLM');
    const ntlm = mode('basicHttp', 'transportCredentialOnly', 'ntlm');
    expect(await factoryFor(ntlm, address).createChannel().whoAmI()).toBe(ntlm.caller);
  });

  test.each(['ntlm', 'windows', 'digest'])('a logon with %s uploads a large body once', async (credential) => {
    const secured = mode('basicHttp', 'transportCredentialOnly', credential);
    const { port } = new URL((await hostFor(secured)).address);
    let uploaded = 0;
    const forward = createServer((socket) => {
      socket.on('data', ({ length }) => (uploaded += length));
      socket.pipe(connect(port, 'localhost').on('error', () => {})).pipe(socket);
    });
    const channel = factoryFor(secured, `${await listening(forward)}/probe`).createChannel();
    const text = 'a'.repeat(50_000);
    for (const calls of [1, 2, 3]) {
      expect(await channel.echo(text)).toBe(text);
      expect(Math.floor(uploaded / text.length)).toBe(calls);
    }
  });
});

// HttpChannelFactory sets AutomaticDecompression, and HttpWebResponse inflates "deflate" only raw.
test('a host with deflate answers .NET Framework in gzip', async () => {
  const { address } = await serve(basicHttpBinding({ compression: 'deflate' }));
  const headers = { ...SOAP, 'accept-encoding': 'gzip, deflate' };
  const [response] = await once(request(address, { method: 'POST', headers }).end(echoRequest('a')), 'response');
  expect(response.resume().headers['content-encoding']).toBe('gzip');
});

describe('a client certificate that is asked for late', () => {
  const binding = basicHttpBinding({ security: { mode: 'transport', clientCredential: 'certificate' } });
  const tls = { ca, ...certificate };
  // HttpListenerRequest.GetClientCertificate asks after the request. HTTP.sys's hanging up is from public reports.
  const httpSys = () =>
    overTls(
      createTlsServer(
        { ...hostTls, secureOptions: constants.SSL_OP_NO_SESSION_RESUMPTION_ON_RENEGOTIATION },
        (socket) => {
          let text = '';
          socket
            .on('error', () => {})
            .on('data', (bytes) => {
              if (!(text += bytes).endsWith('Envelope>')) return;
              if (socket.getProtocol() === 'TLSv1.3') return socket.destroy();
              socket.renegotiate({ requestCert: true, rejectUnauthorized: false }, () => {
                const body = echoReply(socket.getPeerCertificate().subject?.CN);
                socket.end(
                  `HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
                );
              });
            });
        },
      ),
    );

  test('is given over TLS 1.2', async () => {
    expect(await channelTo(binding, await httpSys(), { tls }).echo('a')).toBe('alice');
  });

  test('is named as a cause if TLS 1.3 is demanded', async () => {
    const channel = channelTo(binding, await httpSys(), { tls: { ...tls, minVersion: 'TLSv1.3' } });
    await expect(channel.echo('a')).rejects.toMatchObject(failure('CONNECTION_LOST', /maxVersion/));
  });

  test.each([{ requestCert: true }, { minVersion: 'TLSv1.3' }])('costs a host with %j no TLS 1.3', async (options) => {
    const server = createHttpsServer({ ...hostTls, ...options }, ({ socket }, response) =>
      response.writeHead(200, XML).end(echoReply(socket.getProtocol())),
    );
    expect(await channelTo(binding, await overTls(server), { tls }).echo('a')).toBe('TLSv1.3');
  });
});

describe('an old TLS stack', () => {
  const OLD = { minVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' };
  const ADVICE = /tls: \{ minVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' \}/;

  test.each([
    { ...OLD, maxVersion: 'TLSv1' },
    { ...OLD, maxVersion: 'TLSv1.1' },
  ])('with $maxVersion gets an error whose advice works', async (options) => {
    const address = await overTls(createHttpsServer({ ...hostTls, ...options }, (_, response) => answer(response)));
    const call = (more) => channelTo(basicHttpBinding(), address, { tls: { ca, ...more } }).echo('a');
    await expect(call()).rejects.toMatchObject(failure('SECURITY_FAILED', ADVICE));
    expect(await call(OLD)).toBe('a');
  });

  // From public reports: Schannel sends no alert.
  test('that hangs up gets the same advice', async () => {
    const address = await overTls(createServer((socket) => socket.once('data', () => socket.resetAndDestroy())));
    await expect(channelTo(basicHttpBinding(), address).echo('a')).rejects.toThrow(ADVICE);
  });
});

describe('a large request', () => {
  const large = 'a'.repeat(8_000_000);

  // HttpInput.ThrowMaxReceivedMessageSizeExceeded gives 413, and HttpChannelListener 400 for any other failure.
  test.each([
    ['buffered', 'HTTP/1.1 413 Request Entity Too Large\r\nContent-Length: 0\r\n\r\n'],
    ['streamed', 'HTTP/1.1 413 Request Entity Too Large\r\nContent-Length: 0\r\n\r\n'],
    ['buffered', 'HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n'],
    ['buffered', ''],
    ['streamed', ''],
  ])('that is %s and cut off with %j is called too large', async (transferMode, text) => {
    const server = createServer((socket) =>
      socket.on('data', () => socket.bytesRead > 100_000 && socket.pause().write(text, () => socket.resetAndDestroy())),
    );
    const channel = channelTo(basicHttpBinding({ transferMode }), await listening(server));
    await expect(channel.echo(large)).rejects.toThrow(/too large.*maxReceivedMessageSize/);
  });
});

// The first two are from HttpChannelUtilities, and the others from IIS's documented status codes and pages.
test.each([
  [400, 'Bad Request', '<h2>Bad Request - Invalid Hostname</h2>', 'ENDPOINT_NOT_FOUND', /host name/],
  [500, 'System.ServiceModel.ServiceActivationException', '', 'PROTOCOL_ERROR', /could not start/],
  [400, 'Bad Request', '<h2>Bad Request - Request Too Long</h2>', 'QUOTA_EXCEEDED', /headers are too large/],
  [403, 'Forbidden', '<title>IIS 10.0 Detailed Error - 403.4 - Forbidden</title>', 'SECURITY_FAILED', /https:/],
  [403, 'Forbidden', '', 'SECURITY_FAILED', /does not allow this caller, or it wants TLS/],
  [
    404,
    'Not Found',
    '<title>IIS 10.0 Detailed Error - 404.13 - Not Found</title>',
    'QUOTA_EXCEEDED',
    /maxAllowedContent/,
  ],
  [
    404,
    'Not Found',
    '<title>IIS 10.0 Detailed Error - 404.3 - Not Found</title>',
    'ENDPOINT_NOT_FOUND',
    /HTTP Activation/,
  ],
  [411, 'Length Required', '', 'BINDING_MISMATCH', /transferMode/],
  [413, 'Request Entity Too Large', '', 'QUOTA_EXCEEDED', /maxReceivedMessageSize.*maxRequestLength/],
  [
    503,
    'Service Unavailable',
    '<p>HTTP Error 503. The service is unavailable.</p>',
    'SERVER_TOO_BUSY',
    /application pool/,
  ],
])('%i %s %s is explained', async (status, reason, page, code, advice) => {
  const headers = { server: 'Microsoft-IIS/10.0', 'content-type': 'text/html' };
  const server = createHttpServer((_, response) => response.writeHead(status, reason, headers).end(page));
  await expect(channelTo(basicHttpBinding(), await listening(server)).echo('a')).rejects.toMatchObject(
    failure(code, advice),
  );
});
