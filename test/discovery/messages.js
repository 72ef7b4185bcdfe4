// Datagrams written from the two specifications, with other prefixes and white space than ours.
import { randomUUID } from 'node:crypto';

export const V11 = {
  d: 'http://docs.oasis-open.org/ws-dd/ns/discovery/2009/01',
  a: 'http://www.w3.org/2005/08/addressing',
  anonymous: 'http://www.w3.org/2005/08/addressing/anonymous',
  everyone: 'urn:docs-oasis-open-org:ws-dd:ns:discovery:2009:01',
};
export const V2005 = {
  d: 'http://schemas.xmlsoap.org/ws/2005/04/discovery',
  a: 'http://schemas.xmlsoap.org/ws/2004/08/addressing',
  anonymous: 'http://schemas.xmlsoap.org/ws/2004/08/addressing/role/anonymous',
  everyone: 'urn:schemas-xmlsoap-org:ws:2005:04:discovery',
};

export const envelope = (kind, content, { names = V11, id = `urn:uuid:${randomUUID()}`, headers = '' } = {}) => `
<env:Envelope xmlns:env="http://www.w3.org/2003/05/soap-envelope" xmlns:wsa="${names.a}" xmlns:wsd="${names.d}"
    xmlns:my="http://my">
  <env:Header>
    <wsa:Action> ${names.d}/${kind} </wsa:Action>
    <wsa:MessageID> ${id} </wsa:MessageID>
    ${headers}
  </env:Header>
  <env:Body><wsd:${kind}>${content}</wsd:${kind}></env:Body>
</env:Envelope>`;

export const reference = (address) =>
  `<wsa:EndpointReference><wsa:Address> ${address} </wsa:Address></wsa:EndpointReference>`;

export const sequence = (instance, number) => `<wsd:AppSequence InstanceId="${instance}" MessageNumber="${number}"/>`;

export const replyTo = (address) => `<wsa:ReplyTo><wsa:Address>${address}</wsa:Address></wsa:ReplyTo>`;
