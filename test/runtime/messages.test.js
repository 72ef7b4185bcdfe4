// Expected forms follow .NET Framework's source: MessageFault.WriteTo for codes, MessageHeader.WriteHeaderAttributes for
// actor and relay, and DataContractSerializerOperationFormatter for repeated headers.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ChannelFactory, FaultError, RequestChannel, ServiceHost, customBinding, dataContract } from 'channel-factory';
import { getBody, getHeaders, header, headerArray, messageContract, operation } from 'channel-factory';
import { serviceContract, t, toMessage, withOptions } from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { serve, takes } from '../support/hosting.js';
import { SOAP11, SOAP12, answering, envelope, post } from '../support/raw-http.js';

const namespace = 'urn:t';
const contractOf = (operations) => serviceContract({ name: 'I', namespace, operations });
const Plain = contractOf({ Get: operation() });
const soap12 = () => customBinding({ transport: httpTransport(), addressing: 'none' });
const failureOf = (binding, address) =>
  ChannelFactory.createChannel(Plain, binding, address)
    .Get()
    .catch((error) => error);

describe('faults', () => {
  const own = { name: 'Own', namespace };
  const internal = {
    name: 'InternalServiceFault',
    namespace: 'http://schemas.microsoft.com/net/2005/12/windowscommunicationfoundation/dispatcher',
  };

  test.each([
    [['OutOfStock'], ['OutOfStock'], ['OutOfStock']],
    [[own, 'Detail'], ['Own', 'Detail'], ['Detail']],
    [['Sender', own], ['Sender', 'Own'], ['Own']],
    [['Server'], ['Receiver'], ['Server']],
    [[internal], ['Receiver', internal.name], [internal.name]],
  ])('the codes %j on the wire', async (codes, inSoap12, inSoap11) => {
    const host = new ServiceHost(Plain, { Get: () => Promise.reject(new FaultError('No', { codes })) });
    const endpoints = [soap12(), basicHttpBinding()].map((each, at) =>
      host.addEndpoint(each, `http://127.0.0.1:0/${at}`),
    );
    await host.open();
    onTestFinished(() => host.abort());
    const [body, action] = ['<Get xmlns="urn:t"/>', 'urn:t/I/Get'];
    const contentType = `application/soap+xml; action="${action}"`;
    const replies = [
      await post(endpoints[0].address, envelope(body, { namespace: SOAP12 }), { contentType }),
      await post(endpoints[1].address, envelope(body), { action }),
    ];
    const codesIn = (xml) => [...xml.matchAll(/>\w+:(\w+)<\/(?:s:Value|faultcode)>/g)].map(([, name]) => name);
    expect(replies.map(codesIn)).toEqual([inSoap12, inSoap11]);
  });

  const fault11 = (code) =>
    envelope(`<s:Fault><faultcode>s:${code}</faultcode><faultstring>Down</faultstring></s:Fault>`);
  const fault12 = envelope(
    '<s:Fault><s:Code><s:Value>s:Receiver</s:Value></s:Code><s:Reason><s:Text>Down</s:Text></s:Reason></s:Fault>',
    { namespace: SOAP12 },
  );

  test.each([
    [soap12(), fault11('Server'), 'text/xml'],
    [wsHttpBinding({ security: 'none' }), fault11('Server'), 'text/xml'],
    [basicHttpBinding(), fault12, 'application/soap+xml'],
    [basicHttpBinding({ transferMode: 'streamed' }), fault12, 'text/xml'],
  ])('one in the other SOAP version is a fault: %#', async (binding, reply, contentType) => {
    for (const status of [200, 500]) {
      const error = await failureOf(binding, (await answering(reply, contentType, status)).address);
      expect(error).toMatchObject({ code: 'FAULT', reason: 'Down', codes: [{ name: 'Receiver' }] });
    }
  });

  test.each([fault11('VersionMismatch'), envelope('<GetResponse xmlns="urn:t"/>')])(
    'but this is a mismatch: %#',
    async (reply) => {
      expect(await failureOf(soap12(), (await answering(reply)).address)).toMatchObject({ code: 'BINDING_MISMATCH' });
    },
  );
});

describe('headers', () => {
  const tags = '<Tag xmlns="urn:t">1</Tag><Tag xmlns="urn:t">2</Tag>';
  const echoOf = (Tag) => {
    const Tagged = messageContract({ name: 'M', headers: { Tag } });
    return contractOf({ Echo: takes({ message: Tagged }, Tagged) });
  };
  const reply = (headers, version) => envelope('<M xmlns="urn:t"/>', { headers, namespace: version });

  test('a header array is one header for each item, and one header in the WSDL', async () => {
    const contract = echoOf(headerArray(t.int));
    const { address, connect } = await serve(
      contract,
      { Echo: (message) => message },
      { transport: 'http', metadata: true },
    );
    expect(await post(address, reply(tags), { action: 'urn:t/I/Echo' })).toBe(reply(tags));
    expect(await connect().Echo({ Tag: [] })).toEqual({ Tag: [] });
    await expect(connect().Echo({ Tag: 1 })).rejects.toThrow('needs an array');
    expect(await (await fetch(`${address}?singleWsdl`)).text()).toContain('<xs:element name="Tag" type="xs:int"/>');
  });

  test('of a repeated header, a client takes the last and says so, and a host takes none', async () => {
    const warned = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warned.mockRestore());
    const contract = echoOf(t.int);
    let all;
    const channel = ChannelFactory.createChannel(contract, basicHttpBinding(), (await answering(reply(tags))).address);
    const onReplyHeaders = (headers) => (all = headers.getAll('Tag', namespace, t.int));
    expect([await channel.Echo({ Tag: 0 }), await withOptions(channel, { onReplyHeaders }).Echo({ Tag: 0 })]).toEqual([
      { Tag: 2 },
      { Tag: 2 },
    ]);
    expect(all).toEqual([1, 2]);
    expect(warned).toHaveBeenCalledOnce();
    const { address } = await serve(contract, { Echo: (message) => message }, { transport: 'http' });
    expect(await post(address, reply(tags), { action: 'urn:t/I/Echo' })).toContain('headerArray');
  });

  test.each([
    [basicHttpBinding(), SOAP11, 's:actor="urn:gate" s:mustUnderstand="1"'],
    [soap12(), SOAP12, 's:role="urn:gate" s:mustUnderstand="1" s:relay="1"'],
  ])('an actor and relay are written, and tell namesakes apart: %#', async (binding, version, attributes) => {
    const options = { actor: 'urn:gate', mustUnderstand: true, relay: true };
    const forGate = `<Tag xmlns="urn:t" ${attributes}>3</Tag>`;
    const { address, requests } = await answering(reply(`${forGate}<Tag xmlns="urn:t">4</Tag>`, version));
    let seen;
    const channel = withOptions(ChannelFactory.createChannel(echoOf(header(t.int, options)), binding, address), {
      headers: [{ name: 'Tag', namespace, value: '3', ...options }],
      onReplyHeaders: (all) =>
        (seen = [all.get('Tag', namespace), all.getAll('Tag', namespace, t.int, 'urn:gate'), [...all][0].actor]),
    });
    expect(await channel.Echo({ Tag: 3 })).toEqual({ Tag: 3 });
    expect(requests[0].body).toBe(reply(forGate + forGate, version));
    expect(seen).toEqual(['4', [3], 'urn:gate']);
  });
});

describe('a t.message by descriptor', () => {
  const Order = dataContract({ name: 'Order', namespace, members: { id: t.int } });

  test("a value has DataContractSerializer's root element, or the one that is named", () => {
    const body = '<int xmlns="http://schemas.microsoft.com/2003/10/Serialization/">7</int>';
    expect(toMessage('a', t.int, 7)).toEqual({ action: 'a', body });
    expect(getBody({ body }, t.int)).toBe(7);
    expect(getBody({ body: '<Order xmlns="urn:t"><id>1</id></Order>' }, Order)).toEqual({ id: 1 });
    const other = { body: '<Buy xmlns="urn:t"><id>1</id></Buy>' };
    expect(getBody(other, Order, { name: 'Buy' })).toEqual({ id: 1 });
    expect(() => getBody(other, Order)).toThrow('The body has the element {urn:t}Buy, not {urn:t}Order');
    expect(() => getBody({ body: '' }, Order)).toThrow('no element');
    expect(() => toMessage('a', Order, { id: 'x' })).toThrow('id');
  });

  test.each(['http', 'memory'])('a message contract, its headers and a fault, over %s', async (transport) => {
    const Buy = messageContract({
      name: 'Buy',
      headers: { Tag: header(t.int, { mustUnderstand: true }) },
      body: { order: Order },
    });
    const service = { Buy: (buy) => (buy.Tag ? buy : Promise.reject(new FaultError('No tag'))) };
    const { factoryOf } = await serve(contractOf({ Buy: takes({ buy: Buy }, Buy) }), service, { transport });
    const buy = (Tag) =>
      factoryOf({}, RequestChannel)
        .createChannel()
        .request(toMessage('urn:t/I/Buy', Buy, { Tag, order: { id: 1 } }, { namespace }));
    const reply = await buy(5);
    expect(getBody(reply, Buy, { namespace })).toEqual({ Tag: 5, order: { id: 1 } });
    expect(getHeaders(reply).get('Tag', namespace, t.int)).toBe(5);
    await expect(buy(0)).rejects.toThrow('No tag');
  });

  test.each([SOAP11, SOAP12])('a fault in %s is thrown', (version) => {
    const body = `<Fault xmlns="${version}"><faultstring xmlns="">No</faultstring></Fault>`;
    expect(() => getBody({ body }, Order)).toThrow(expect.objectContaining({ code: 'FAULT', reason: 'No' }));
  });
});
