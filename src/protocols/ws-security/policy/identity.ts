// The Identity of an endpoint reference: who a service says that it is.
import { readCertificate } from '../../../authentication/certificates/index.js';
import type { EndpointIdentity } from '../../../channel/security-settings.js';
import { escapeText, type XmlElement } from '../../../xml/index.js';
import { DSIG } from '../names.js';

/** The namespace of an Identity. */
export const ADDRESSING_IDENTITY = 'http://schemas.xmlsoap.org/ws/2006/02/addressingidentity';

/** What an Identity element holds. */
export function claimXml({ certificate, dns, spn, upn }: EndpointIdentity): string {
  if (certificate !== undefined) {
    const encoded = readCertificate(certificate, 'an identity').raw.toString('base64');
    return `<KeyInfo xmlns="${DSIG}"><X509Data><X509Certificate>${encoded}</X509Certificate></X509Data></KeyInfo>`;
  }
  const [kind, name = ''] = upn ? ['Upn', upn] : spn ? ['Spn', spn] : ['Dns', dns];
  return `<${kind} xmlns="${ADDRESSING_IDENTITY}">${escapeText(name)}</${kind}>`;
}

/** The identity in an endpoint reference, if it has one of a kind that we know. A certificate is given as PEM. */
export function identityIn(reference: XmlElement | undefined): EndpointIdentity | undefined {
  const [claim] = reference?.element('Identity')?.elements() ?? [];
  const encoded = claim?.element('X509Data')?.element('X509Certificate')?.text;
  if (encoded) return { certificate: certificatePem(encoded) };
  const name = claim?.text.trim();
  return name && /^(Dns|Spn|Upn)$/.test(claim!.localName) ? { [claim!.localName.toLowerCase()]: name } : undefined;
}

/** A certificate in base64, as PEM. */
export function certificatePem(encoded: string): string {
  const lines = encoded.replace(/\s/g, '').match(/.{1,64}/g) ?? [];
  return ['-----BEGIN CERTIFICATE-----', ...lines, '-----END CERTIFICATE-----', ''].join('\n');
}
