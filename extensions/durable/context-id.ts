// How an instance's id travels in WCF's context bindings (MC-NETCEX): as a SOAP header, or as the same XML in a cookie.
import { escapeText, parseXmlDocument } from '../../src/extension-surface.js';
import { FaultError, type HttpHeaders, type MessageHeader, type MessageHeaders } from '../../src/index.js';

/** The namespace of the Context header, and of the faults about it. */
export const CONTEXT_NAMESPACE = 'http://schemas.microsoft.com/ws/2006/05/context';

const COOKIE = 'WscContext';
const COOKIE_VALUE = /(?:^|;)\s*WscContext\s*=\s*"?([^";]*)/;

function contextXml(id: string): string {
  return `<Context xmlns="${CONTEXT_NAMESPACE}"><Property name="instanceId">${escapeText(id)}</Property></Context>`;
}

function idIn(xml: string | Uint8Array): string | undefined {
  const properties = parseXmlDocument(xml).elements('Property', CONTEXT_NAMESPACE);
  return properties.find((property) => property.attribute('name') === 'instanceId')?.text.trim();
}

/** A fault about an instance, with `name` as its subcode. */
export function contextFault(code: 'Sender' | 'Receiver', name: string, reason: string): FaultError {
  return new FaultError(reason, { codes: [code, { name, namespace: CONTEXT_NAMESPACE }] });
}

/** The header that names an instance. */
export function contextHeader(id: string): MessageHeader {
  return { xml: contextXml(id) };
}

/** The id in the Context header, if there is one. */
export function idFromHeaders(headers: MessageHeaders): string | undefined {
  const header = [...headers].find(({ name, namespace }) => name === 'Context' && namespace === CONTEXT_NAMESPACE);
  return header && 'xml' in header ? idIn(header.xml) : undefined;
}

/** `name=value`, as both Cookie and Set-Cookie begin. .NET's writer puts a byte order mark first. */
export function contextCookie(id: string | undefined): string {
  return `${COOKIE}="${id === undefined ? '' : Buffer.from(`\ufeff${contextXml(id)}`).toString('base64')}"`;
}

/** The id in a Cookie or Set-Cookie header, if there is one. */
export function idFromCookie(header: HttpHeaders[string]): string | undefined {
  const value = [header ?? []]
    .flat()
    .map((line) => COOKIE_VALUE.exec(line)?.[1])
    .find(Boolean);
  return value ? idIn(Buffer.from(value, 'base64')) : undefined;
}
