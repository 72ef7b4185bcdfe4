// The expected forms are those of the W3C's note "SOAP Messages with Attachments", WS-I's Attachments Profile 1.0 and
// RFC 2045. test/interop/attachments has live peers.
import { describe, expect, test } from 'vitest';
import { ChannelFactory, RequestChannel, dataContract, getBody, operation, param } from 'channel-factory';
import { serviceContract, t, toMessage, withOptions, xml } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { mockChannel } from 'channel-factory/testing';
import { importWsdl } from 'channel-factory/wsdl';
import { serve, takes } from '../support/hosting.js';
import { answering, envelope, post } from '../support/raw-http.js';
import { collect } from './files.js';

const bytesOf = (text) => new TextEncoder().encode(text);
const namespace = 'urn:t';
const contractOf = (operations) => serviceContract({ name: 'I', namespace, operations });
const TYPE = 'multipart/related; type="text/xml"; boundary=b';
const multipart = (body, ...parts) =>
  [['Content-Type: text/xml', envelope(body)], ...parts]
    .map(([head, text]) => `--b\r\n${head}\r\n\r\n${text}\r\n`)
    .join('') + '--b--';
const part = (id, text) => [`Content-ID: <${id}>`, text];
const result = (content) => `<GetResponse xmlns="urn:t">${content}</GetResponse>`;
const file = (name, type = t.bytes, options) => param(name, type, { mimeType: 'application/pdf', ...options });

async function get(definition, reply, { type = TYPE, binding, options = {}, lenient, onWarning } = {}) {
  const { address } = await answering(reply, type);
  const channel = ChannelFactory.createChannel(
    contractOf({ Get: operation(definition) }),
    basicHttpBinding(binding),
    address,
    { lenient, onWarning },
  );
  return withOptions(channel, options).Get();
}

describe.each([{}, { encoding: 'mtom' }, { transferMode: 'streamed' }])('a reply on %o', (binding) => {
  test.each([
    ['href', t.bytes, '<GetResult href="cid:a%40b"/>'],
    ['Content-Location', t.bytes, '<GetResult href="a.pdf"/>'],
    ['a bare URL', t.bytes, '<GetResult>cid:a@b</GetResult>'],
    ['swaRef', xml.swaRef, '<GetResult> cid:a@b </GetResult>'],
    ['XOP', t.bytes, '<GetResult><Include xmlns="http://www.w3.org/2004/08/xop/include" href="cid:a@b"/></GetResult>'],
  ])('finds an attachment by %s', async (_, returns, content) => {
    const reply = multipart(result(content), ['Content-ID: <a@b>\r\nContent-Location: a.pdf', 'hello']);
    expect(await get({ returns }, reply, { binding })).toEqual(bytesOf('hello'));
  });

  test.each([
    [t.bytes, '<GetResult href="cid:gone"/>'],
    [xml.swaRef, '<GetResult>cid:gone</GetResult>'],
  ])('is refused if the attachment is not there: %#', async (returns, content) => {
    const refusal = { code: 'DESERIALIZATION_FAILED', message: expect.stringContaining('cid:gone') };
    await expect(get({ returns }, multipart(result(content), part('a', 'x')), { binding })).rejects.toMatchObject(
      refusal,
    );
    await expect(get({ returns }, envelope(result(content)), { binding, type: 'text/xml' })).rejects.toMatchObject(
      refusal,
    );
  });
});

test('rpc/encoded finds an attachment inside a value that is itself a reference', async () => {
  const returns = xml.type({ name: 'Doc', unqualified: true, members: { data: t.bytes } });
  const body =
    '<t:GetResponse xmlns:t="urn:t"><GetResult href="#1"/></t:GetResponse><r id="1"><data href="cid:a"/></r>';
  expect(await get({ style: 'rpcEncoded', returns }, multipart(body, part('a', 'x')))).toEqual({ data: bytesOf('x') });
});

test('attachments that nothing names are shown with their headers, decoded', async () => {
  let seen;
  const quoted = 'Content-Transfer-Encoding: Quoted-Printable\r\nContent-Disposition: attachment; filename="é.txt"';
  const reply = multipart(result(''), [quoted, 'a=3Db= \r\nc'], ['Content-Type: image/png\r\nContent-ID: <p>', '']);
  await get({}, reply, { options: { onReplyAttachments: (attachments) => (seen = attachments) } });
  expect(seen).toEqual([
    { bytes: bytesOf('a=bc'), headers: { 'content-disposition': 'attachment; filename="é.txt"' } },
    { bytes: bytesOf(''), contentType: 'image/png', id: 'p' },
  ]);
});

describe('MIME parts', () => {
  const two = { params: ['a', 'b'].map((name) => file(name, t.bytes, { direction: 'out' })) };
  const both = { a: bytesOf('1'), b: bytesOf('2') };

  test('are found by name, or else by order', async () => {
    expect(await get(two, multipart(result(''), part('b=x@y', '2'), part('z', ''), part('a=x@y', '1')))).toEqual(both);
    expect(await get(two, multipart(result(''), part('x', '1'), part('y', '2')), { lenient: true })).toEqual(both);
  });

  test('are never guessed or invented', async () => {
    const three = multipart(result(''), part('x', '1'), part('y', '2'), part('z', '3'));
    await expect(get(two, three)).rejects.toThrow('The attachment for "a" is missing. None of the 3');
    await expect(get(two, envelope(result('')), { type: 'text/xml' })).rejects.toThrow('attachment for "a" is missing');
    expect(await get({ returns: file('a', t.optional(t.bytes)) }, multipart(result('')))).toBeUndefined();
  });

  test.each([
    ['missing', [], null, 'at a: it is required, but absent'],
    ['taken by order', [part('other', '1')], bytesOf('1'), 'at a: no attachment has its name'],
  ])('that may be null are reported when %s', async (_, parts, value, words) => {
    const warnings = [];
    const onWarning = ({ message }) => warnings.push(message);
    const returns = file('a', t.nullable(t.bytes));
    expect(await get({ returns }, multipart(result(''), ...parts), { onWarning })).toEqual(value);
    expect(warnings).toEqual([expect.stringContaining(words)]);
  });

  test('may be text, in the charset that they name', async () => {
    const reply = multipart(result(''), ['Content-Type: text/plain; charset=iso-8859-1', '\xe9']);
    expect(await get({ returns: file('a', t.string) }, Buffer.from(reply, 'latin1'))).toBe('é');
  });

  test('leave the body, and have their names in their ids', async () => {
    const { address, requests } = await answering(envelope('<PutResponse xmlns="urn:t"/>'));
    const contract = contractOf({ Put: operation({ params: [param('n', t.int), file('doc')] }) });
    const channel = ChannelFactory.createChannel(contract, basicHttpBinding(), address);
    await channel.Put(1, bytesOf('PDF'));
    expect(requests[0].contentType).toMatch(/^multipart\/related; type="text\/xml"; start="<.+>"; boundary=/);
    expect(requests[0].body).toContain('<Put xmlns="urn:t"><n>1</n></Put>');
    expect(requests[0].body).toMatch(
      /Content-ID: <doc=[^@]+@[^>]+>\r\n.*\r\nContent-Type: application\/pdf\r\n\r\nPDF\r\n--/,
    );
    await expect(channel.Put(1, 'PDF')).rejects.toMatchObject({
      code: 'INVALID_VALUE',
      message: expect.stringContaining('doc'),
    });
  });

  test('must be bytes or text', () => {
    expect(() => file('a', t.int)).toThrow('needs t.bytes or t.string');
    expect(() => file('a', t.stream)).toThrow('needs t.bytes or t.string');
  });
});

const Form = xml.type({ name: 'Form', namespace, members: { scan: xml.swaRef, seal: xml.attribute(xml.swaRef) } });
const Claims = contractOf({
  Submit: operation({ params: [param('form', Form, { direction: 'ref' }), file('photo')], returns: file('receipt') }),
  Rpc: operation({ style: 'rpc', params: [file('photo'), param('n', t.int)], returns: file('receipt') }),
  Ping: takes({ data: t.bytes }, t.bytes),
});
const claims = {
  Submit: (form, photo) => ({ result: photo, form }),
  Rpc: (photo) => photo,
  Ping(data, { attachments, replyAttachments }) {
    replyAttachments.push(...attachments);
    return data;
  },
};
const form = { scan: bytesOf('scan'), seal: bytesOf('seal') };
const photo = Uint8Array.from({ length: 40_000 }, (_, at) => at);

describe.each([
  ['http', {}],
  ['http', { encoding: 'mtom' }],
  ['http', { transferMode: 'streamed' }],
  ['websocket', { encoding: 'mtom' }],
])('between our own ends, over %s with %o', (transport, bindingOptions) => {
  test('every kind goes there and back', async () => {
    const channel = (await serve(Claims, claims, { transport, bindingOptions })).connect();
    expect(await channel.Submit(form, photo)).toEqual({ result: photo, form });
    let seen;
    const attachments = [
      { bytes: photo, id: 'http://tempuri.org/0', contentType: 'image/png', headers: { 'x-a': 'é' } },
    ];
    const data = await withOptions(channel, { attachments, onReplyAttachments: (all) => (seen = all) }).Ping(photo);
    expect(seen).toEqual(attachments);
    expect(data).toBe(seen[0].bytes);
  });

  test('attachments go beside a stream', async () => {
    const contract = contractOf({ Up: takes({ data: t.stream }, t.string) });
    const Up = async (data, { attachments }) => `${await collect(data)} ${attachments[0].id}`;
    const channel = (await serve(contract, { Up }, { transport, bindingOptions })).connect();
    const source = (async function* () {
      yield bytesOf('abc');
    })();
    expect(await withOptions(channel, { attachments: [{ bytes: photo, id: 'a' }] }).Up(source)).toBe('abc a');
  });
});

test('a mock has attachments', async () => {
  let seen;
  const options = { attachments: [{ bytes: photo, id: 'a' }], onReplyAttachments: (all) => (seen = all) };
  await withOptions(mockChannel(Claims, claims), options).Ping(bytesOf(''));
  expect(seen).toMatchObject([{ id: 'a' }]);
});

test('a binding without MIME keeps values in the envelope, and refuses other attachments', async () => {
  const Ping = (data, { replyAttachments }) => (replyAttachments.push({ bytes: data }), data);
  const { connect, errors } = await serve(Claims, { ...claims, Ping });
  expect(await connect().Submit(form, photo)).toEqual({ result: photo, form });
  const sending = withOptions(connect(), { attachments: [{ bytes: photo }] }).Ping(photo);
  await expect(sending).rejects.toMatchObject({ code: 'NOT_SUPPORTED' });
  await expect(connect().Ping(photo)).rejects.toMatchObject({ code: 'FAULT' });
  expect(errors).toMatchObject([{ code: 'NOT_SUPPORTED' }]);
});

test.each([
  [{ bytes: 'text' }],
  [{ bytes: photo, id: 'a>\r\nX: 1' }],
  [{ bytes: photo, contentType: 'a/b\r\nX: 1' }],
  [{ bytes: photo, headers: { 'x\r\ny': '1' } }],
  [{ bytes: photo, headers: { 'Content-Transfer-Encoding': 'base64' } }],
  [
    { bytes: photo, id: 'a' },
    { bytes: photo, id: 'a' },
  ],
])('a wrong attachment is refused before it is sent: %#', async (...attachments) => {
  await expect(get({}, '', { options: { attachments } })).rejects.toMatchObject({ code: 'INVALID_VALUE' });
});

test('many references to one attachment count against the limit', async () => {
  const contract = contractOf({ Put: takes({ all: t.array(xml.swaRef) }) });
  const options = { transport: 'http', bindingOptions: { maxMessageBytes: 200_000 } };
  const { address } = await serve(contract, { Put() {} }, options);
  const items = `<swaRef xmlns="${xml.swaRef.namespace}">cid:a</swaRef>`.repeat(1000);
  const body = multipart(`<Put xmlns="urn:t"><all>${items}</all></Put>`, part('a', 'x'.repeat(100_000)));
  expect(await post(address, body, { contentType: TYPE, action: 'urn:t/I/Put' })).toContain('maxMessageBytes');
});

test('a t.message has the attachments that its body does not hold', async () => {
  const Scan = dataContract({ name: 'Scan', namespace, members: { big: t.bytes, ref: xml.swaRef } });
  const contract = contractOf({ Any: takes({ message: t.message }, t.message, { action: '*', replyAction: '*' }) });
  const served = await serve(
    contract,
    { Any: (message) => message },
    { transport: 'http', bindingOptions: { encoding: 'mtom' } },
  );
  const value = { big: photo, ref: bytesOf('a') };
  const reply = await served
    .factoryOf({}, RequestChannel)
    .createChannel()
    .request(toMessage('a', Scan, value));
  expect(getBody(reply, Scan)).toEqual(value);
  const typed = contractOf({
    Get: operation({ style: 'bare', params: [param('Scan', Scan)], returns: param('Scan', Scan) }),
  });
  let seen;
  const channel = withOptions(served.factoryOf({}, typed).createChannel(), {
    onReplyAttachments: (all) => (seen = all),
  });
  expect(await channel.Get(value)).toEqual(value);
  expect(seen.map(({ bytes }) => bytes)).toEqual([value.ref]);
});

test('our WSDL has a MIME binding, from which a client calls us', async () => {
  const { address } = await serve(Claims, claims, { transport: 'http', metadata: true });
  expect(await (await fetch(`${address}?singleWsdl`)).text()).toContain(
    '<mime:multipartRelated><mime:part><soap:body use="literal" parts="parameters"/></mime:part>' +
      '<mime:part><mime:content part="photo" type="application/pdf"/></mime:part></mime:multipartRelated>',
  );
  const [{ contract, binding }] = (await importWsdl(`${address}?wsdl`)).endpoints;
  const channel = ChannelFactory.createChannel(contract, binding, address);
  expect(await channel.Rpc(photo, 1)).toEqual(photo);
  expect(await channel.Submit({ Submit: { form }, photo })).toEqual({ SubmitResponse: { form }, receipt: photo });
});

test('a WSDL in the forms of WS-I is imported with no other document', async () => {
  const wsdl = `<definitions targetNamespace="urn:t" xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:t"
      xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:mime="http://schemas.xmlsoap.org/wsdl/mime/"
      xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:ref="${xml.swaRef.namespace}">
    <types><xs:schema targetNamespace="urn:t">
      <xs:import namespace="${xml.swaRef.namespace}"/><xs:element name="Form" type="ref:swaRef"/><xs:element name="Key" type="xs:int"/>
    </xs:schema></types>
    <message name="In">
      <part name="body" element="t:Form"/><part name="key" element="t:Key"/>
      <part name="photo" type="xs:hexBinary"/><part name="note" type="xs:string"/>
    </message>
    <portType name="P"><operation name="Put"><input message="t:In"/></operation></portType>
    <binding name="B" type="t:P"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="Put"><soap:operation soapAction="put"/><input><mime:multipartRelated>
        <mime:part><soap:body use="literal"/><soap:header message="t:In" part="key" use="literal"/></mime:part>
        <mime:part><mime:content part="photo" type="image/gif"/><mime:content part="photo" type="image/png"/></mime:part>
        <mime:part><mime:content part="note" type="text/html"/></mime:part>
      </mime:multipartRelated></input></operation>
    </binding>
    <service name="S"><port name="Port" binding="t:B"><soap:address location="http://127.0.0.1/"/></port></service>
  </definitions>`;
  const { endpoints, notices } = await importWsdl((await answering(wsdl)).address);
  expect(notices).toEqual([]);
  const { parts, headers } = endpoints[0].contract.description.operations[0].request;
  expect(parts.map(({ name, type, mimeType }) => [name, type, mimeType])).toEqual([
    ['Form', xml.swaRef, undefined],
    ['photo', t.bytes, 'image/gif, image/png'],
    ['note', t.string, 'text/html'],
  ]);
  expect(headers).toMatchObject([{ name: 'Key' }]);
});
