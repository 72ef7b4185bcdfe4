// The Security header, with its timestamp and user name token.
import type { SecurityDetails } from '../../channel/security-settings.js';
import type { MaybePromise } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingHeader, OutgoingMessage } from '../../message/message.js';
import { soapNames } from '../../message/soap-names.js';
import { isOurRole } from '../../message/version.js';
import { escapeText, parseXmlDocument, xmlName, type XmlElement } from '../../xml/index.js';
import { invalidSecurity, WSSE, WSU } from './names.js';

const SECURITY = /* @__PURE__ */ xmlName('Security', WSSE);
/** Begins the types of password. */
export const USER_NAME_PROFILE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-username-token-profile-1.0#';
/** The only type that WCF takes. */
export const PASSWORD_TEXT = `${USER_NAME_PROFILE}PasswordText`;

/** How long a message is good for, and WCF's default for the skew as well. */
export const FIVE_MINUTES_MS = 300_000;
/** The id by which a signature points at the timestamp. */
export const TIMESTAMP_ID = '_0';
/** Strangers send this XML, and a tree costs many times its text. WCF's whole message is this size by default. */
const MAX_CHARACTERS = 65_536;

/** The message with a Security header that holds this XML. */
export function withSecurityHeader(
  message: OutgoingMessage,
  content: string,
  { mustUnderstand = true, actor }: SecurityDetails,
): OutgoingMessage {
  const header: OutgoingHeader = {
    isLast: true,
    write(writer, version) {
      writer.startElement(SECURITY, 'o');
      const names = soapNames(version);
      if (mustUnderstand) writer.writeAttribute(names.mustUnderstand, '1', 's');
      if (actor) writer.writeAttribute(version.envelope === 'soap11' ? names.actor : names.role, actor, 's');
      writer.writeXml(content);
      writer.endElement();
    },
  };
  return { ...message, headers: [...message.headers, header] };
}

/** Reads a header or a body of the security protocols. */
export function parseSecurityXml(xml: string): XmlElement {
  if (xml.length > MAX_CHARACTERS)
    throw invalidSecurity(`Security data may have at most ${MAX_CHARACTERS} characters.`);
  return parseXmlDocument(xml, { maxDepth: 32 });
}

/** The body of a request of the security protocols. A stranger's may be large, so it is read in slices. */
export function bodyXmlOf(message: IncomingMessage): MaybePromise<string> {
  return message.readBodyXmlInSlices?.() ?? message.readBodyXml();
}

/** Takes out the Security header that is meant for us, if any, so that no handler logs or forwards a password. */
export function takeSecurityHeader(message: IncomingMessage, security: SecurityDetails): XmlElement | undefined {
  const headers = message.headers.filter(({ name, namespace }) => name === 'Security' && namespace === WSSE);
  const elements = headers.map(({ xml }) => parseSecurityXml(xml));
  const ours = ourSecurityHeader(elements, security);
  const taken = ours && headers[elements.indexOf(ours)];
  if (taken) Object.assign(message, { headers: message.headers.filter((other) => other !== taken) });
  return ours;
}

/** Of a message's Security headers, the one for the binding's actor, or else for whoever receives the message. */
export function ourSecurityHeader(headers: readonly XmlElement[], { actor }: SecurityDetails): XmlElement | undefined {
  const actorOf = ({ attributes }: XmlElement) =>
    attributes.find(({ localName }) => localName === 'actor' || localName === 'role')?.value;
  const named = actor ? headers.filter((header) => actorOf(header) === actor) : [];
  const ours = named.length > 0 ? named : headers.filter((header) => isOurRole(actorOf(header)));
  if (ours.length > 1) throw invalidSecurity('The message has more than one Security header.');
  return ours[0];
}

/** The id by which a reference names an element. The last two are those of SAML's assertions. */
export function idOf(element: XmlElement): string | undefined {
  if (element.attributes.length === 0) return undefined;
  const isAssertion = element.localName === 'Assertion';
  const own = element.attribute('Id', WSU) ?? element.attribute('Id');
  return isAssertion ? (element.attribute('AssertionID') ?? element.attribute('ID') ?? own) : own;
}

/** An id for an element. */
export function newElementId(): string {
  return `uuid-${crypto.randomUUID()}-1`;
}

/** The child of this name. Two are refused, so that one cannot be checked and the other used. */
export function onlyChild(parent: XmlElement | undefined, name: string, namespace: string): XmlElement | undefined {
  const found = parent?.elements(name, namespace) ?? [];
  if (found.length > 1) throw invalidSecurity(`${parent!.localName} has more than one ${name}.`);
  return found[0];
}

/** A Created and an Expires, inside an element that declares the prefix `u`. */
export function lifetimeXml(createdMs: number, expiresMs: number): string {
  return `<u:Created>${new Date(createdMs).toISOString()}</u:Created><u:Expires>${new Date(expiresMs).toISOString()}</u:Expires>`;
}

/** The time in a Created or Expires child, in milliseconds. */
export function timeIn(parent: XmlElement | undefined, name: 'Created' | 'Expires'): number | undefined {
  return parseTime(onlyChild(parent, name, WSU)?.text.trim(), name);
}

/** An xsd:dateTime in milliseconds. One without a zone is in UTC. `name` is for the error. */
export function parseTime(text: string | undefined, name: string): number | undefined {
  if (text === undefined) return undefined;
  const match = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/.exec(text);
  const time = match === null ? NaN : Date.parse(match[1] === undefined ? `${text}Z` : text);
  if (Number.isNaN(time)) throw invalidSecurity(`${name} does not hold a date and time.`);
  return time;
}

/** A timestamp that starts now. The text is canonical, so it can be digested as it is. */
export function timestampXml({ timestampValidityMs = FIVE_MINUTES_MS }: SecurityDetails, id = TIMESTAMP_ID): string {
  const now = Date.now();
  return `<u:Timestamp xmlns:u="${WSU}" u:Id="${id}">${lifetimeXml(now, now + timestampValidityMs)}</u:Timestamp>`;
}

/** Throws unless the timestamp covers the present, give or take the skew. Gives the time when it was made. */
export function checkTimestamp(timestamp: XmlElement, security: SecurityDetails): number {
  const { maxClockSkewMs = FIVE_MINUTES_MS, timestampValidityMs = FIVE_MINUTES_MS } = security;
  const created = timeIn(timestamp, 'Created');
  if (created === undefined) throw invalidSecurity('The timestamp has no Created.');
  // A sender cannot buy a longer life for its message by naming a later end.
  const expires = Math.min(timeIn(timestamp, 'Expires') ?? Infinity, created + timestampValidityMs);
  if (expires < created) throw invalidSecurity('The timestamp expires before it was created.');
  const now = Date.now();
  if (created - maxClockSkewMs <= now && now < expires + maxClockSkewMs) return created;
  throw invalidSecurity(
    `The timestamp ${created > now ? 'is in the future' : 'has expired'}: it was made at ${new Date(created).toISOString()}, ` +
      `and the receiver's time is ${new Date(now).toISOString()}. Set the clocks right, or raise "maxClockSkewMs".`,
  );
}

/** A UsernameToken. `rest` follows the password, and may use the prefixes `o` and `u`. */
export function userNameTokenXml(
  id: string,
  userName: string,
  password: string,
  type = PASSWORD_TEXT,
  rest = '',
): string {
  return (
    `<o:UsernameToken xmlns:o="${WSSE}" xmlns:u="${WSU}" u:Id="${id}"><o:Username>${escapeText(userName)}</o:Username>` +
    `<o:Password Type="${type}">${escapeText(password)}</o:Password>${rest}</o:UsernameToken>`
  );
}
