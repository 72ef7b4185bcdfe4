// The security settings that standard and custom bindings share.
import type { BindingSecurity, ClientCredentialType, SecurityDetails } from '../../../src/channel/security-settings.js';
import type { ConfigContext } from '../../../src/protocols/ws-security/config.js';
import { notSupported } from '../../bindings/plan.js';
import { uncapitalize, type SettingsReader } from '../reader.js';

/** A mode's credential and details. */
export type Credential = Omit<BindingSecurity, 'mode'>;

/** What the security of a binding needs from outside its own element. */
export type SecurityContext = ConfigContext<SettingsReader>;

/** Reports a feature that we lack and that bears on security. */
export function refuse(reader: SettingsReader, feature: string): void {
  reader.report('security', notSupported(feature).message);
}

/** HTTP's own authentication. `name` is WCF's, as a credential type or as an authentication scheme. */
export function readHttpCredential(transport: SettingsReader, name: string): Credential {
  const known: Record<string, ClientCredentialType> = {
    None: 'none',
    Anonymous: 'none',
    Basic: 'basic',
    Digest: 'digest',
    Ntlm: 'ntlm',
    Windows: 'windows',
    Negotiate: 'windows',
    IntegratedWindowsAuthentication: 'windows',
    Certificate: 'certificate',
  };
  const clientCredential = known[name];
  if (!clientCredential) refuse(transport, `The credential type ${name}, which leaves the choice to IIS,`);
  const realm = transport.text('realm');
  const isWindows = clientCredential === 'windows' || clientCredential === 'ntlm';
  if (!isWindows) transport.skip('extendedProtectionPolicy');
  return {
    clientCredential: clientCredential ?? 'none',
    realm: clientCredential === 'basic' || clientCredential === 'digest' ? realm : undefined,
    extendedProtection: isWindows ? readExtendedProtection(transport) : undefined,
  };
}

/** A proxy that wants credentials gets them from the URL in the `proxy` option, and so only as Basic. */
export function readProxyCredential(transport: SettingsReader, attribute: string): void {
  const type = transport.text(attribute) ?? 'None';
  if (/^(None|Anonymous)$/i.test(type)) return;
  const advice = 'Give the option "proxy" with a user name and password in its URL, or a "dispatcher".';
  transport.report(
    'security',
    `${attribute}="${type}" needs code. ${advice}`,
    ({ options }) => !options.proxy && !options.dispatcher,
  );
}

/** Windows security on net.tcp. */
export function readWindowsStream(element: SettingsReader): Credential {
  const level = element.choice('protectionLevel', ['None', 'Sign', 'EncryptAndSign']);
  return { clientCredential: 'windows', protectionLevel: level && uncapitalize(level) };
}

/** TLS on net.tcp. Node allows 1.2 and 1.3, and its `tls` options change that. */
export function readTlsVersions(element: SettingsReader): void {
  const versions = element.text('sslProtocols');
  if (versions === undefined || /\b(Tls12|None)\b/i.test(versions)) return;
  const text = `sslProtocols="${versions}" needs code. Give "tls: { minVersion }".`;
  element.report('security', text, ({ options }) => options.tls?.minVersion === undefined);
}

/** On net.tcp there is no outer channel to bind to, so only a policy that lets that pass is honoured. */
export function readTcpProtection(transport: SettingsReader): void {
  if (readExtendedProtection(transport) === 'always') refuse(transport, 'Extended protection on net.tcp');
}

function readExtendedProtection(transport: SettingsReader): SecurityDetails['extendedProtection'] {
  const policy = transport.child('extendedProtectionPolicy', 'security');
  policy.accept({ protectionScenario: 'TransportSelected' });
  const enforcement = policy.choice('policyEnforcement', ['Never', 'WhenSupported', 'Always']);
  return enforcement && uncapitalize(enforcement);
}
