import { expect, onTestFinished, test } from 'vitest';
import { ChannelFactory, ServiceHost } from 'channel-factory';
import { importWsdl } from 'channel-factory/wsdl';
import { folderOf } from '../support/folders.js';

const FORMS = [[], ['int'], ['string'], ['int', 'int']];

/** As Apache Axis writes overloads: one name, one empty action, and parts called in0, in1 and so on. */
async function open(use) {
  const each = (make) => FORMS.map(make).join('');
  const parts = (types) => types.map((type, at) => `<part name="in${at}" type="x:${type}"/>`).join('');
  const body = `<s:body use="${use}" namespace="urn:a"/>`;
  const wsdl = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/"
      xmlns:x="http://www.w3.org/2001/XMLSchema" xmlns:a="urn:a" targetNamespace="urn:a">
    ${each((types, at) => `<message name="m${at}">${parts(types)}</message>`)}
    <message name="out"><part name="form" type="x:int"/></message>
    <portType name="Lamp">
      ${each((_, at) => `<operation name="dim"><input name="m${at}" message="a:m${at}"/><output message="a:out"/></operation>`)}
    </portType>
    <binding name="B" type="a:Lamp"><s:binding style="rpc"/>
      ${each((_, at) => `<operation name="dim"><input name="m${at}">${body}</input><output>${body}</output></operation>`)}
    </binding>
    <service name="S"><port name="P" binding="a:B"><s:address location="http://localhost/"/></port></service>
  </definitions>`;
  const [{ contract, binding }] = (await importWsdl(folderOf({ 'a.wsdl': wsdl })('a.wsdl'))).endpoints;
  const host = new ServiceHost(contract, { dim: () => 1, dim2: () => 2, dim3: () => 3, dim4: () => 4 });
  const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/lamp');
  await host.open();
  const factory = new ChannelFactory(contract, binding, endpoint.address);
  onTestFinished(() => {
    factory.abort();
    host.abort();
  });
  return factory.createChannel();
}

test("a client calls each of Axis's overloads, and a host tells them by their parameters' names and types", async () => {
  const lamp = await open('encoded');
  expect([await lamp.dim(), await lamp.dim2(5), await lamp.dim3('5'), await lamp.dim4(5, 6)]).toEqual([1, 2, 3, 4]);
});

test('a host does not guess between overloads that look the same', async () => {
  const lamp = await open('literal');
  expect(await lamp.dim4(5, 6)).toBe(4);
  await expect(lamp.dim2(5)).rejects.toThrow('Its parameters do not tell');
});
