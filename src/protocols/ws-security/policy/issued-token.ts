// What an IssuedToken assertion holds beside its policy: the issuer, and the template of a request to it.
import type {
  BindingSecurity,
  IssuedKeyType,
  IssuedTokenParameters,
  SecurityDetails,
} from '../../../channel/security-settings.js';
import { assertion, notSupported, type AssertionContent, type Vocabulary } from '../../../message/policy-assertions.js';
import { ADDRESSING_NAMESPACES } from '../../../message/version.js';
import { escapeText } from '../../../xml/index.js';
import { parseXmlDocument, type XmlElement } from '../../../xml/tree.js';
import { samlVersionOf } from '../federation/names.js';
import { templateXml } from '../federation/request.js';
import { standaloneXml } from '../federation/standalone.js';
import { TRUST_VERSIONS } from '../names.js';
import { ADDRESSING_IDENTITY, claimXml, identityIn } from './identity.js';

const ADDRESSING = ADDRESSING_NAMESPACES.addressing10;
const ANONYMOUS = `${ADDRESSING}/anonymous`;
const MEX = 'http://schemas.xmlsoap.org/ws/2004/09/mex';

/** By the end of their URIs. */
const KEY_TYPES = new Map<string, IssuedKeyType>([
  ['SymmetricKey', 'symmetric'],
  ['PublicKey', 'asymmetric'],
  ['Bearer', 'bearer'],
  ['NoProofKey', 'bearer'],
]);

function templateOf(security: BindingSecurity): XmlElement[] {
  const { trust } = TRUST_VERSIONS[security.trustVersion ?? 'february2005'];
  return parseXmlDocument(`<template xmlns:t="${trust}">${templateXml(security)}</template>`).elements();
}

/** The two elements. */
export function issuerAndTemplate(vocabulary: Vocabulary, security: BindingSecurity): AssertionContent {
  const { issuerAddress, issuerIdentity, issuerMetadataAddress } = security.issuedToken ?? {};
  const address = (url: string): string => `<Address xmlns="${ADDRESSING}">${escapeText(url)}</Address>`;
  const metadata =
    issuerMetadataAddress &&
    `<Metadata xmlns="${ADDRESSING}"><Metadata xmlns="${MEX}"><MetadataSection><MetadataReference>` +
      `${address(issuerMetadataAddress)}</MetadataReference></MetadataSection></Metadata></Metadata>`;
  const identity = issuerIdentity && `<Identity xmlns="${ADDRESSING_IDENTITY}">${claimXml(issuerIdentity)}</Identity>`;
  const issuer = [address(issuerAddress ?? ANONYMOUS), identity, metadata];
  return [
    (issuerAddress ?? issuerMetadataAddress) && { ...assertion(vocabulary, 'Issuer'), xml: issuer.join('') },
    {
      ...assertion(vocabulary, 'RequestSecurityTokenTemplate'),
      xml: templateOf(security)
        .map((each) => standaloneXml(each))
        .join(''),
    },
  ];
}

/** Reads them. */
export function readIssuedToken(token: XmlElement): IssuedTokenParameters {
  const issuer = token.element('Issuer');
  const addressIn = (reference: XmlElement | undefined): string | undefined => {
    const address = reference?.element('Address')?.text.trim();
    return address && !address.endsWith('/anonymous') ? address : undefined;
  };
  const section = issuer?.element('Metadata')?.element('Metadata')?.element('MetadataSection');
  const left = new Set(token.element('RequestSecurityTokenTemplate')?.elements());
  const take = (name: string, fits = (_: XmlElement): boolean => true): XmlElement | undefined => {
    const found = [...left].find((each) => each.localName === name && fits(each));
    left.delete(found!);
    return found;
  };
  const [tokenType, keyUri, keySize] = ['TokenType', 'KeyType', 'KeySize'].map((name) => take(name)?.text.trim());
  const keyType = keyUri === undefined ? undefined : KEY_TYPES.get(keyUri.slice(keyUri.lastIndexOf('/') + 1));
  if (keyUri !== undefined && !keyType) throw notSupported(`The key type ${keyUri}`);
  // Claims in another dialect go to the issuer as they are.
  const claims = take('Claims', (each) => each.elements().every((claim) => claim.attribute('Uri') !== undefined))
    ?.elements()
    .map((claim) => ({
      type: claim.attribute('Uri')!,
      ...(/^(true|1)$/.test(claim.attribute('Optional') ?? '') && { isOptional: true }),
    }));
  const saml = samlVersionOf(tokenType);
  return {
    tokenType: saml && saml.tokenType === tokenType ? saml.name : tokenType,
    keyType,
    keySize: keySize ? Number(keySize) : undefined,
    issuerAddress: addressIn(issuer),
    issuerIdentity: identityIn(issuer),
    issuerMetadataAddress: addressIn(section?.element('MetadataReference')),
    claims,
    requestParameters: [...left, ...token.elements('Claims')].map((each) => standaloneXml(each)),
  };
}

/** A binding's parameters without those that its algorithm suite would give anyway. */
export function withoutUsualParameters(security: BindingSecurity): SecurityDetails {
  const { requestParameters = [], keySize, keyType, ...rest } = security.issuedToken!;
  const usual = templateOf({ ...security, issuedToken: { keyType } });
  const isUsual = (name: string, text: string): boolean =>
    usual.some((each) => each.localName === name && each.text === text);
  const others = requestParameters.filter((xml) => {
    const { localName, text } = parseXmlDocument(xml);
    return !isUsual(localName, text.trim());
  });
  return withIssuedToken({
    ...rest,
    keyType: keyType === 'symmetric' ? undefined : keyType,
    keySize: isUsual('KeySize', String(keySize)) ? undefined : keySize,
    requestParameters: others.length > 0 ? others : undefined,
  });
}

/** The detail `issuedToken`, with those of these parameters that are given. With none, it is undefined. */
export function withIssuedToken(parameters: IssuedTokenParameters): SecurityDetails {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return { issuedToken: given.length > 0 ? Object.fromEntries(given) : undefined };
}
