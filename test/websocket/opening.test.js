import { createServer } from 'node:http';
import { ChannelFactory, ServiceHost, clientChannel, operation, perSession, serviceContract, t } from 'channel-factory';
import { CONNECTION_OPENED_ACTION, webSocketBinding } from 'channel-factory/websocket';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { channelTo, head, listening, rawSocket, serve as serveEcho } from '../http/support.js';
import { gate, serve, takes, transports } from '../support/hosting.js';
import { HANDSHAKE } from './support.js';

// .NET Framework's DefaultWebSocketConnectionHandler.AcceptWebSocket and its client's ValidateHttpWebResponse.
describe('subprotocols', () => {
  test.each([
    [undefined, undefined, 101, undefined],
    ['v2', 'soap, V2', 101, 'V2'],
    ['v2', 'soap', 426, 'v2'],
    ['', undefined, 101, undefined],
    ['', 'soap', 426, undefined],
  ])('a host with %j answers the offer %j with %i and %j', async (subProtocol, offer, status, named) => {
    const raw = await rawSocket((await serveEcho(webSocketBinding({ subProtocol }))).address);
    const headers = Object.entries({ ...HANDSHAKE, 'sec-websocket-protocol': offer }).filter(([, value]) => value);
    raw.socket.write(head('GET /echo', Object.fromEntries(headers)));
    const answer = await raw.until(/\r\n\r\n/);
    expect([Number(answer.slice(9, 12)), /Sec-WebSocket-Protocol: (.*)\r/i.exec(answer)?.[1]]).toEqual([status, named]);
  });

  test('a client goes without when the host refuses every offer, and remembers that', async () => {
    const offers = [];
    const sockets = new WebSocketServer({ noServer: true });
    const server = createServer().on('upgrade', (request, socket, rest) => {
      offers.push(request.headers['sec-websocket-protocol']);
      if (offers.at(-1) === undefined) sockets.handleUpgrade(request, socket, rest, (it) => it.on('error', () => {}));
      else socket.end('HTTP/1.1 426 Upgrade Required\r\nContent-Length: 0\r\n\r\n');
    });
    const Log = serviceContract({ name: 'ILog', operations: { note: operation({ oneWay: true }) } });
    const factory = new ChannelFactory(Log, webSocketBinding(), await listening(server));
    onTestFinished(() => factory.abort());
    await factory.createChannel().note();
    await factory.createChannel().note();
    expect(offers).toEqual(['soap', undefined, undefined]);
  });

  test('a client is told which one the host wants', async () => {
    const { address } = await serveEcho(webSocketBinding({ subProtocol: 'v2' }));
    expect(await channelTo(webSocketBinding({ subProtocol: 'v2' }), address).echo('hi')).toBe('hi');
    await expect(channelTo(webSocketBinding({ subProtocol: 'v1' }), address).echo('hi')).rejects.toThrow(
      "subProtocol: 'v2'",
    );
    expect(() => webSocketBinding({ subProtocol: 'a, b' })).toThrow(/one word/);
  });
});

// .NET Framework's ChannelHandler.GetSessionOpenNotificationRequestContext and OperationContractAttribute.
describe('the open notification', () => {
  const opened = operation({ action: CONNECTION_OPENED_ACTION, oneWay: true });
  const Greeter = serviceContract({
    name: 'IGreeter',
    operations: { opened, visitor: operation({ returns: t.string }) },
    callbacks: { welcome: takes({ path: t.string }, undefined, { oneWay: true }) },
  });
  const greeter = perSession(() => {
    let visitor = 'nobody';
    return {
      async opened({ callback, httpRequest, identity }) {
        await callback.welcome(httpRequest.path);
        visitor = identity?.name ?? 'somebody';
      },
      visitor: () => visitor,
    };
  });
  const notifying = { transport: 'websocket', bindingOptions: { createNotificationOnConnection: true } };
  const callbacks = { welcome() {} };

  test('comes before the client has sent anything, and may call it back', async () => {
    const { connect, errors } = await serve(Greeter, greeter, notifying);
    const welcomed = gate();
    const channel = connect({ callbacks: { welcome: (path) => welcomed.open(path) } });
    await clientChannel(channel).open();
    expect(await welcomed).toBe('/service');
    expect([await channel.visitor(), errors]).toEqual(['somebody', []]);
  });

  test('needs the option', async () => {
    const { connect } = await serve(Greeter, greeter, { transport: 'websocket' });
    expect(await connect({ callbacks }).visitor()).toBe('nobody');
  });

  test('cannot be sent by a client, and is not in the WSDL', async () => {
    let count = 0;
    const service = { opened: () => void count++, visitor: () => String(count) };
    const { connect, warnings, address } = await serve(Greeter, service, { ...notifying, metadata: true });
    const channel = connect({ callbacks });
    await channel.opened();
    expect(await channel.visitor()).toBe('1');
    expect(warnings[0].message).toMatch(/The host calls that one itself/);
    const wsdl = await (await fetch(`${address.replace(/^ws/, 'http')}?singleWsdl`)).text();
    expect([/visitor/i.test(wsdl), /opened/i.test(wsdl)]).toEqual([true, false]);
  });

  test('waits for the message that proves the caller', async () => {
    const security = {
      mode: 'transportWithMessageCredential',
      clientCredential: 'userName',
      allowInsecureTransport: true,
    };
    const { connect } = await serve(Greeter, greeter, {
      transport: 'websocket',
      bindingOptions: { ...notifying.bindingOptions, security },
      authenticate: ({ userName }) => ({ name: userName }),
    });
    expect(await connect({ callbacks, credentials: { userName: 'ann', password: 'a secret' } }).visitor()).toBe('ann');
  });

  test('must be one-way, without parameters', () => {
    const Wrong = serviceContract({
      name: 'IWrong',
      operations: { opened: operation({ action: CONNECTION_OPENED_ACTION }) },
    });
    const host = new ServiceHost(Wrong, { opened() {} });
    expect(() => host.addEndpoint(webSocketBinding(notifying.bindingOptions), 'ws://127.0.0.1:0/')).toThrow(
      /must be one-way/,
    );
  });
});

// .NET Framework's BinaryMessageEncoder.IsContentTypeSupported and SetSessionContentType.
test.each(['tcp', 'websocket'])('a compressing host on %s decides for each connection', async (transport) => {
  const bindingWith = (compression) => transports[transport].binding({ compression });
  const { address } = await serveEcho(bindingWith('gzip'), { at: transports[transport].address() });
  for (const compression of ['none', 'gzip']) {
    const channel = channelTo(bindingWith(compression), address);
    expect([await channel.echo('a'), await channel.echo('b')]).toEqual(['a', 'b']);
  }
  await expect(channelTo(bindingWith('deflate'), address).echo('a')).rejects.toMatchObject({
    code: 'BINDING_MISMATCH',
  });
});
