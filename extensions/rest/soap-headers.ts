import { parseXmlDocument, quote, writeXmlText } from '../../src/extension-surface.js';
import { ServiceModelError, type HttpHeaders, type MessageVersion, type OutgoingMessage } from '../../src/index.js';
import { CONTEXT_NAMESPACE } from '../durable/context-id.js';

/** There is no envelope. This is the version that adds nothing to a message. */
export const WEB_VERSION: MessageVersion = { envelope: 'soap11', addressing: 'none' };

/**
 * Throws if a message has a SOAP header that would be lost. Code that serves every binding says a thing twice, and that
 * is no loss: tracing in an HTTP header of the same name and text, and a durable instance in a cookie.
 */
export function refuseSoapHeaders({ headers }: OutgoingMessage, http: HttpHeaders): void {
  for (const header of headers) {
    const { localName, namespace, text } = parseXmlDocument(writeXmlText((to) => header.write(to, WEB_VERSION)));
    const isContext = namespace === CONTEXT_NAMESPACE;
    if (isContext ? 'set-cookie' in http : http[localName.toLowerCase()] === text) continue;
    const advice = isContext ? "Give withContext the option exchange: 'httpCookie'." : 'Use an HTTP header instead.';
    const message = `webHttpBinding cannot send the SOAP header ${quote(localName)}. ${advice}`;
    throw new ServiceModelError('NOT_SUPPORTED', message);
  }
}
