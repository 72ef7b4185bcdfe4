// The contract of the streamed and MTOM recordings, and what is needed to drive an encoder with no transport.
import { operation, param, serviceContract, t } from '../../src/contract/public.js';
import { gather } from '../../src/packet/gathering.js';
import { createMessage } from '../../src/message/message.js';

export const Files = serviceContract({
  name: 'IFiles',
  namespace: 'http://example.org/files',
  operations: {
    upload: operation({ name: 'Upload', params: [param('data', t.stream)], returns: t.long }),
    download: operation({ name: 'Download', params: [param('length', t.int)], returns: t.stream }),
    echoBytes: operation({ name: 'EchoBytes', params: [param('data', t.bytes)], returns: t.bytes }),
    touch: operation({ name: 'Touch', params: [param('name', t.string)], oneWay: true }),
  },
});

/** Byte i is i % 251. */
export const pattern = (length) => Buffer.alloc(length, Buffer.from(Array.from({ length: 251 }, (_, index) => index)));

export async function* piecesOf(bytes, size = bytes.length) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export const collect = async (stream) => Buffer.from(await gather(stream, { maxBytes: Infinity }));

export const files = {
  async upload(data) {
    const bytes = await collect(data);
    if (!bytes.equals(pattern(bytes.length))) throw new Error('The upload is damaged');
    return BigInt(bytes.length);
  },
  download: (length) => piecesOf(pattern(length), 10_000),
  echoBytes: (data) => data,
  touch() {},
};

export const requestOf = (key) => Files.description.operations.find((each) => each.key === key).request;

export function encoderOf(encoding, side, settings) {
  const streams = { inSession: false, streamsOutgoing: true, streamsIncoming: true };
  const limits = { maxMessageBytes: 4096, maxDepth: 32 };
  return encoding.createEncoder({ contract: Files.description, side, ...streams, ...limits, ...settings });
}

/** The packet in which our client would send a call. */
export function encodeCall(encoding, key, value, settings) {
  const description = requestOf(key);
  const message = createMessage(description.action, { kind: 'values', description, values: [value] });
  return encoderOf(encoding, 'client', settings).encode(message);
}

/** The stream that a host's `upload` would be given for this packet. */
export async function receiveUpload(encoding, packet, settings) {
  const host = encoderOf(encoding, 'host', settings);
  const { body } = packet;
  const message = ArrayBuffer.isView(body) ? host.decode(packet, body) : await host.decodeStream(packet, body);
  return message.readValues(requestOf('upload'))[0];
}

const NAMESPACE = 'xmlns="http://example.org/files"';

/** A SOAP 1.1 Upload with this content. */
export const uploadXml = (content, header = '') =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/">${header}<s:Body>` +
  `<Upload ${NAMESPACE}><data>${content}</data></Upload></s:Body></s:Envelope>`;

export const include = (href) => `<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="${href}"/>`;

/** A multipart body with the boundary `b`, from [headers, body] pairs. */
export const multipart = (...parts) =>
  `${parts.map(([headers, body]) => `--b\r\n${headers}\r\n\r\n${body}\r\n`).join('')}--b--`;

/** An address on a free port for a binding's name, such as `net-tcp-streamed`. */
export const anyAddressFor = (name) =>
  `${{ net: 'net.tcp', websocket: 'ws' }[name.split('-')[0]] ?? 'http'}://127.0.0.1:0/files`;
