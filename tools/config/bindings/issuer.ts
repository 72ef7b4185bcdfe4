// The settings of a federated binding that say who issues its tokens.
import type { Binding } from '../../../src/channel/binding.js';
import type { IssuedTokenParameters } from '../../../src/channel/security-settings.js';
import { checkableIdentity } from '../../bindings/choice.js';
import { readIdentity } from '../identity.js';
import type { SettingsReader } from '../reader.js';

/** Makes the binding that an `<issuer>` names, or reports there why it cannot. */
export type FindIssuerBinding = (kind: string, issuer: SettingsReader) => Binding | undefined;

/** Reads them from a `<message>` or an `<issuedTokenParameters>`. */
export function readIssuer(owner: SettingsReader, findBinding: FindIssuerBinding): IssuedTokenParameters {
  const issuer = owner.child('issuer');
  const address = issuer.text('address');
  const kind = issuer.text('binding');
  const issuerBinding = kind === undefined ? undefined : findBinding(kind, issuer);
  const identity = readIdentity(issuer.child('identity'));
  // A client that has the issuer's binding has no use for its metadata.
  const metadata = owner.child('issuerMetadata');
  metadata.skip('identity', 'headers');
  const parameters = ['tokenRequestParameters', 'additionalRequestParameters']
    .flatMap((name) => owner.child(name).children('xmlElement'))
    .flatMap((each) => each.text('xml') ?? []);
  return {
    // .NET's tools write this one where the client is to choose.
    issuerAddress: address?.endsWith('/addressing/Anonymous') ? undefined : address,
    issuerBinding,
    issuerIdentity: issuerBinding ? checkableIdentity(identity, issuerBinding.security, address ?? '') : identity,
    issuerMetadataAddress: metadata.text('address'),
    requestParameters: parameters.length > 0 ? parameters : undefined,
  };
}
