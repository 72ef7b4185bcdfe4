// What a client needs for Message security and federation: the service's certificate, and a token or its issuer.
import { certificateTrust, readCertificate } from '../../../src/authentication/certificates/index.js';
import type {
  BindingSecurity,
  ClientSecurityOptions,
  Credentials,
  EndpointIdentity,
} from '../../../src/channel/security-settings.js';
import { messageOf } from '../../../src/errors.js';
import { defined } from '../../bindings/choice.js';
import { readInput } from '../../files/read.js';
import { endpointsAt } from '../endpoints.js';
import { notice, usageError } from '../output.js';
import { isLoopback, parseAddress } from './binding.js';
import { credentialsFor, tlsOf } from './credentials.js';
import { knownSecret } from './secrets.js';
import { importQuietly, isTrustedSource, type SourceFlags } from './sources.js';

/** The identity that `--service-cert` gives. */
export function pinnedIdentityOf({ serviceCert }: SourceFlags): EndpointIdentity | undefined {
  return serviceCert ? { certificate: readInput(serviceCert) } : undefined;
}

/**
 * A certificate from metadata, which a client would accept whoever has issued it. Where somebody on the way could have
 * put it there, or the user names an authority, it must be vouched for as any other.
 */
export function vettedIdentity(
  identity: EndpointIdentity,
  address: URL,
  isTrustedMetadata: boolean,
  flags: SourceFlags,
  expected?: EndpointIdentity,
): EndpointIdentity {
  const certificate = readCertificate(identity.certificate!, address.href);
  if (!flags.ca && !expected && (isTrustedMetadata || flags.allowInsecure || isLoopback(address))) {
    const subject = certificate.subject?.replaceAll('\n', ', ');
    notice(`The certificate of ${address.href} (${subject}) comes from its WSDL, and is only as trustworthy as that.`);
    return identity;
  }
  try {
    certificateTrust(tlsOf(flags), address.href).checkService(certificate, expected);
    return identity;
  } catch (error) {
    const remedy = 'Give --service-cert FILE or --ca FILE, or the WSDL as a file.';
    throw usageError(`The certificate in the WSDL of ${address.href} is not trusted. ${messageOf(error)} ${remedy}`);
  }
}

/** The credentials for a service that wants an issued token. The account and certificate in the flags are for its issuer. */
export async function tokenCredentials(
  { issuedToken = {} }: BindingSecurity,
  flags: SourceFlags,
  address: URL,
): Promise<Credentials> {
  if (flags.issuedToken) {
    const key = knownSecret('proofKey');
    const proofKey = !key || key.includes('-----') ? key : Buffer.from(key, 'base64');
    return { issuedToken: defined({ xml: Buffer.from(readInput(flags.issuedToken)).toString(), proofKey }) };
  }
  const { issuerAddress, issuerBinding, issuerIdentity, issuerMetadataAddress } = issuedToken;
  // Only a config file gives the binding. A policy does not choose where a password goes.
  const issuer = flags.issuer
    ? await importIssuer(flags.issuer, issuerAddress, flags)
    : issuerAddress && issuerBinding && { address: issuerAddress, binding: issuerBinding, identity: issuerIdentity };
  if (!issuer) {
    const named = issuerMetadataAddress ?? issuerAddress;
    throw usageError(
      `${address.href} wants an issued token. Give --issuer with the metadata of its issuer` +
        `${named ? ` (the service names ${named})` : ''}, or --issued-token FILE.`,
    );
  }
  const { security } = issuer.binding;
  const usesCertificates = security.mode === 'message' ? security.clientCredential !== 'windows' : undefined;
  const options: ClientSecurityOptions = {
    credentials: await credentialsFor(security, flags, issuer.address),
    tls: (usesCertificates ?? /^transport(With|$)/.test(security.mode)) ? tlsOf(flags) : undefined,
  };
  return { issuer: defined({ ...issuer, ...options }) };
}

async function importIssuer(source: string, address: string | undefined, flags: SourceFlags) {
  const all = (await importQuietly(source, flags)).endpoints;
  const usable = all.filter(({ binding }) => binding && binding.security.clientCredential !== 'issuedToken');
  const [named] = [source, address].flatMap((each) =>
    each && URL.canParse(each) ? endpointsAt(new URL(each), usable) : [],
  );
  const endpoint = named ?? (usable.length === 1 ? usable[0] : undefined);
  if (!endpoint) {
    const choices = usable.map((each) => each.address).join(', ');
    throw usageError(
      choices
        ? `The issuer has several endpoints. Give --issuer with one of: ${choices}.`
        : `The issuer has no endpoint that can be called. ${all[0]?.unsupported ?? ''}`,
    );
  }
  const { binding, identity } = endpoint;
  const isTrusted = isTrustedSource(source);
  const vetted = identity?.certificate
    ? vettedIdentity(identity, parseAddress(endpoint.address), isTrusted, flags)
    : // Whoever can change the metadata must not choose the name that a certificate is checked for.
      isTrusted || !identity?.dns
      ? identity
      : undefined;
  return { address: endpoint.address, binding: binding!, identity: vetted };
}
