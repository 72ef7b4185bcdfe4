// <identity>: who a client expects its service, or its token issuer, to be.
import { usesTls } from '../../src/authentication/channel-security.js';
import type { EndpointIdentity } from '../../src/channel/security-settings.js';
import { certificatePem } from '../../src/protocols/ws-security/policy/identity.js';
import { invalidAt } from '../files/read.js';
import { lacksOwnTrust, usesServiceCertificate, type Use } from './findings.js';
import type { SettingsReader } from './reader.js';

const NAMES = { dns: 'dns', spn: 'servicePrincipalName', upn: 'userPrincipalName' };

/** Reads the element. What only Windows could resolve is reported. */
export function readIdentity(identity: SettingsReader, isClient = true): EndpointIdentity | undefined {
  // A host announces the certificate that it has.
  const encoded = isClient ? identity.child('certificate').text('encodedValue') : undefined;
  const pinned = ['certificate', 'certificateReference', 'rsa'].find((name) => identity.element.element(name));
  if (pinned) identity.skip(pinned);
  if (pinned && isClient) {
    const needs = (option: string, lacks: (use: Use) => boolean): void =>
      identity.report('security', `An identity by <${pinned}> needs code. Give the option ${option}.`, lacks);
    needs(
      '"tls: { ca }" or "tls: { checkServerIdentity }"',
      (use) => use.security.mode !== 'message' && usesTls(use.security, use.address) && lacksOwnTrust(use),
    );
    if (encoded === undefined) {
      needs(
        '"identity: { certificate }" in Message security',
        (use) => usesServiceCertificate(use) && use.options.identity === undefined,
      );
    }
  }
  const names = Object.entries(NAMES)
    .map(([key, name]) => [key, identity.child(name).text('value') ?? identity.text(name)] as const)
    .filter(([, value]) => value !== undefined);
  if (names.length > 1) throw invalidAt(identity.element, '<identity> takes one name.');
  if (encoded !== undefined && names.length === 0) return { certificate: certificatePem(encoded) };
  return names.length > 0 ? Object.fromEntries(names) : undefined;
}
