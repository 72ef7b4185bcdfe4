// A token as its client holds it. No error here quotes it, since a bearer token is as good as a password.
import type { KeyObject } from 'node:crypto';
import type { BindingSecurity, IssuedToken } from '../../../channel/security-settings.js';
import { escapeText, type XmlElement } from '../../../xml/index.js';
import { idOf, newElementId, parseSecurityXml } from '../header.js';
import { tokenReferenceXml } from '../tokens/references.js';
import type { Token } from '../tokens/token.js';
import { nodeCrypto } from '../xml/keys.js';
import { assertionIdOf, readAssertion, versionOf } from './assertion.js';
import type { SamlVersion } from './names.js';
import { standaloneXml } from './standalone.js';

const MIN_SECRET_BYTES = 16;

/** A token that is ready for a Security header. */
export interface HeldToken extends Token {
  /** Infinite if nobody has said. */
  readonly expiresAt: number;
  /** The parts without which it is of no use to a thief. */
  readonly secrets: readonly string[];
}

/** Throws a plain error that says what is wrong, unless the token has what the binding needs. */
export function heldToken(issued: IssuedToken, security: BindingSecurity): HeldToken {
  if (typeof issued?.xml !== 'string') throw new Error('It must be an object with the text of the token in "xml".');
  const { expires, proofKey } = issued;
  if (expires !== undefined && !Number.isFinite(expires?.getTime?.())) throw new Error('"expires" must be a Date.');
  const element = parsed(issued.xml, 'xml');
  const version = versionOf(element);
  const key = keyOf(proofKey, security);
  const referenceXml =
    issued.referenceXml === undefined
      ? version && assertionReferenceXml(element, version)
      : standaloneXml(parsed(issued.referenceXml, 'referenceXml'));
  if (key && referenceXml === undefined) {
    throw new Error('A token that is not a plain assertion needs "referenceXml", its RequestedAttachedReference.');
  }
  // Message security signs a bearer token by its id. An issuer has not signed the outside of an encrypted one.
  const needsId = !key && security.mode === 'message' && idOf(element) === undefined;
  const id = needsId ? newElementId() : idOf(element);
  const added = needsId ? [{ prefix: '', localName: 'Id', namespace: '', value: id! }] : [];
  return {
    ...key,
    id,
    referenceXml,
    xml: standaloneXml(element, [...element.attributes, ...added]),
    expiresAt: Math.min(expires?.getTime() ?? Infinity, version ? endOf(element, version) : Infinity),
    secrets: secretsIn(element),
  };
}

function parsed(xml: string, name: string): XmlElement {
  try {
    return parseSecurityXml(xml);
  } catch {
    throw new Error(`"${name}" must be one XML element of at most 65,536 characters that declares its namespaces.`);
  }
}

function keyOf(proofKey: IssuedToken['proofKey'], { issuedToken }: BindingSecurity): Token | undefined {
  const keyType = issuedToken?.keyType ?? 'symmetric';
  if (keyType === 'bearer' && proofKey === undefined) return undefined;
  if (keyType === 'symmetric' && ArrayBuffer.isView(proofKey) && proofKey.length >= MIN_SECRET_BYTES) {
    return { secret: proofKey };
  }
  const privateKey = keyType === 'asymmetric' ? privateKeyOf(proofKey) : undefined;
  if (privateKey?.type === 'private' && privateKey.asymmetricKeyType === 'rsa') return { privateKey };
  const needed = {
    bearer: 'left out',
    symmetric: `${MIN_SECRET_BYTES} bytes or more`,
    asymmetric: 'a private RSA key',
  };
  throw new Error(`The binding's "keyType" is ${keyType}, so "proofKey" must be ${needed[keyType]}.`);
}

function privateKeyOf(proofKey: IssuedToken['proofKey']): KeyObject | undefined {
  const { KeyObject, createPrivateKey } = nodeCrypto();
  try {
    return proofKey instanceof KeyObject ? proofKey : createPrivateKey(proofKey as string);
  } catch {
    return undefined;
  }
}

function assertionReferenceXml(element: XmlElement, version: SamlVersion): string {
  const id = escapeText(assertionIdOf(element, version));
  return tokenReferenceXml(
    `<o:KeyIdentifier ValueType="${version.identifierType}">${id}</o:KeyIdentifier>`,
    version.tokenType,
  );
}

/** The service is the judge of a token, and may read one that we cannot. */
function endOf(element: XmlElement, version: SamlVersion): number {
  try {
    const { notOnOrAfter, confirmations } = readAssertion(element, version);
    return Math.min(notOnOrAfter, ...confirmations.map((each) => each.notOnOrAfter));
  } catch {
    return Infinity;
  }
}

function secretsIn(element: XmlElement): string[] {
  const isSecret = ['SignatureValue', 'CipherValue', 'BinarySecret', 'BinarySecurityToken'].includes(element.localName);
  return isSecret ? [element.text.trim()].filter(Boolean) : element.elements().flatMap(secretsIn);
}
