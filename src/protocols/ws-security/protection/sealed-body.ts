// The last step of reading a protected message. Its plain text is put together once, and both the digest and the
// handler read those bytes.
import type { ProtectionLevel } from '../../../channel/security-settings.js';
import { andThen, type MaybePromise } from '../../../maybe-promise.js';
import type { IncomingMessage } from '../../../message/message.js';
import { soapNames } from '../../../message/soap-names.js';
import { XmlMessage } from '../../../message/xml-message.js';
import {
  createTextReader,
  readElement,
  startTagOf,
  thenRead,
  xmlName,
  type XmlElement,
  type XmlReader,
} from '../../../xml/index.js';
import { invalidSecurity, XENC } from '../names.js';
import { readCanonicalXml } from '../xml/canonical-xml.js';
import { Digest } from '../xml/keys.js';
import { checkDigest, type Reference } from '../xml/signature.js';
import { endTagOf, moveToBody, type Envelope } from './envelope.js';
import type { ProtectionRules } from './rules.js';

const ENCRYPTED_DATA = /* @__PURE__ */ xmlName('EncryptedData', XENC);

/** Runs a read that may be long: a host does it in slices, and a client at once. */
export type RunRead = <T>(reader: XmlReader, read: () => T) => MaybePromise<T>;

/** A message whose headers have been verified. */
export interface SealedBody {
  readonly message: IncomingMessage;
  readonly envelope: Envelope;
  /** The plain envelope, as far as the end of its Header. */
  readonly head: string;
  /** What the signature says of the Body. */
  readonly reference: Reference | undefined;
  readonly level: ProtectionLevel;
}

/** The plain message. It throws unless the Body is protected as its level asks. */
export function openBody(
  { message, envelope, head, reference, level }: SealedBody,
  decrypt: (data: XmlElement) => Uint8Array,
  rules: ProtectionRules,
  run: RunRead,
): MaybePromise<IncomingMessage> {
  const { reader, root, body } = envelope;
  const { version } = rules;
  reader.readStartElement();
  const isEmpty = reader.moveToContent() === 'endElement';
  const isEncrypted = reader.isStartElement(ENCRYPTED_DATA);
  const isMore = 'The "protectionLevel" may be another on the other side.';
  if (level === 'encryptAndSign' && !isEncrypted && !isEmpty)
    throw invalidSecurity(`The Body is not encrypted. ${isMore}`);
  if (
    reference === undefined &&
    (isEncrypted || level === 'encryptAndSign' || (level === 'sign' && rules.signs('body')))
  ) {
    throw invalidSecurity(`The Body is not signed. ${isMore}`);
  }

  const quotas = { ...rules.limits, reading: reader.reading };
  const openPlain = (...parts: (string | Uint8Array)[]): XmlReader =>
    createTextReader(
      Buffer.concat(
        [head, ...parts, endTagOf(root)].map((part) => (typeof part === 'string' ? Buffer.from(part) : part)),
      ),
      quotas,
    );
  const verified = (signed: XmlReader, plain: () => XmlReader): MaybePromise<IncomingMessage> =>
    andThen(reference && run(signed, () => checkBody(moveToBody(signed, version), reference)), () => {
      const opened = new XmlMessage(plain(), { version, names: soapNames(version) });
      if (version.addressing === 'none') opened.takeTransportAction(message.action);
      opened.violation ??= message.violation;
      return Object.assign(opened, { http: message.http, secrets: message.secrets });
    });
  const verifiedAsIs = (plain: XmlReader) => verified(plain, () => plain.reopen());

  if (!isEncrypted) {
    const source = moveToBody(reader.reopen(), version);
    const copy = () =>
      thenRead(
        () => source.readOuterXmlOrPause(),
        (xml) => (requireEnd(source), xml),
      );
    return andThen(run(source, copy), (xml) => verifiedAsIs(openPlain(xml)));
  }
  const data = reader.limitNodes('the encrypted body', () => readElement(reader));
  reader.readEndElement();
  requireEnd(reader);
  const decrypted = () => openPlain(startTagOf(body), decrypt(data), endTagOf(body));
  return rules.order === 'encryptBeforeSign' ? verified(reader.reopen(), decrypted) : verifiedAsIs(decrypted());
}

function checkBody(reader: XmlReader, reference: Reference): void {
  const digest = new Digest(reference.hash);
  const options = {
    inclusivePrefixes: reference.inclusivePrefixes,
    charge: (count: number) => reader.chargeExpansion(count),
  };
  thenRead(
    () => readCanonicalXml(reader, digest.add, options),
    () => {
      requireEnd(reader);
      checkDigest('Body', digest.finish(), reference);
    },
  );
}

/** Nothing may follow the Body, where a second one could hide. */
function requireEnd(reader: XmlReader): void {
  if (reader.moveToContent() !== 'endElement') throw invalidSecurity('Something follows the Body.');
  reader.readToEnd();
}
