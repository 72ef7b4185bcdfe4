// A fresh secret, encrypted for the owner of a certificate.
import type { XmlElement } from '../../../xml/index.js';
import { newElementId, onlyChild } from '../header.js';
import { DSIG, invalidSecurity, WSS11_TYPES, XENC } from '../names.js';
import type { ProtectionRules } from '../protection/rules.js';
import { cipherValueOf, encryptedKeyXml, unwrapKey, wrapKey } from '../xml/encryption.js';
import { digestOf, nodeCrypto } from '../xml/keys.js';
import { identifierName, keyIdentifierXml, nameIn, tokenReferenceXml, uriReferenceXml } from './references.js';
import type { Token, TokenAuthenticator } from './token.js';

const ENCRYPTED_KEY = `${WSS11_TYPES}EncryptedKey`;

/** Makes one for this certificate. `xmlWith` gives its element with a list of what it encrypts inside. */
export function newEncryptedKey(
  recipient: Token,
  { suite, security }: ProtectionRules,
): Token & { xmlWith(listXml: string): string } {
  const secret = nodeCrypto().randomBytes(suite.cipher.keyBytes);
  const wrapped = wrapKey(secret, recipient.publicKey!, suite);
  const id = newElementId();
  const xmlWith = (listXml: string) =>
    encryptedKeyXml(wrapped, suite, { id, referenceXml: recipient.referenceXml, listXml });
  const referenceXml =
    security.securityVersion === '1.0'
      ? tokenReferenceXml(`<o:Reference URI="#${id}"/>`)
      : uriReferenceXml(`#${id}`, ENCRYPTED_KEY, ENCRYPTED_KEY);
  return { id, xml: xmlWith(''), xmlWith, referenceXml, secret, names: [identifierName(digestOf('sha1', wrapped))] };
}

/** Reads those that are made for a certificate of this side's own. Anybody can make one, so it proves no identity. */
export function encryptedKeyAuthenticator(own: Token, { suite }: ProtectionRules): TokenAuthenticator {
  return {
    description: "a key that is encrypted for the service's certificate",
    read(element: XmlElement) {
      if (element.localName !== 'EncryptedKey' || element.namespace !== XENC) return undefined;
      const keyInfo = onlyChild(element, 'KeyInfo', DSIG);
      if (keyInfo && !own.names!.includes(nameIn(keyInfo))) {
        throw invalidSecurity("The message is encrypted for another certificate than the receiver's.");
      }
      const hash = digestOf('sha1', cipherValueOf(element));
      const referenceXml = keyIdentifierXml(hash, `${ENCRYPTED_KEY}SHA1`, ENCRYPTED_KEY);
      return { secret: unwrapKey(element, own.privateKey!, suite), referenceXml, names: [identifierName(hash)] };
    },
    identify: () => undefined,
  };
}
