import { ByteInput, isByteStream } from '../../src/extension-surface.js';
import { ServiceModelError, type IncomingMessage, type Packet } from '../../src/index.js';

const noXml = (): never => {
  throw new ServiceModelError('NOT_SUPPORTED', 'A message of webHttpBinding has no XML.');
};

/** A request or a response as the runtime sees it. It has no addressing and no SOAP headers. */
export function incomingMessage({ body, http }: Packet, parts: Partial<IncomingMessage>): IncomingMessage {
  return {
    action: undefined,
    to: undefined,
    messageId: undefined,
    relatesTo: undefined,
    replyTo: undefined,
    headers: [],
    isFault: false,
    http,
    bodyElement: () => undefined,
    readValues: noXml,
    readFault: noXml,
    readBodyXml: noXml,
    // Whoever redacts a log knows where secrets are in XML, but not in a URI or in JSON.
    toXml: () => (http?.status ? `<Response status="${http.status}"/>` : `<Request method="${http?.method}"/>`),
    discard: isByteStream(body) ? () => new ByteInput(body).close() : undefined,
    ...parts,
  };
}
