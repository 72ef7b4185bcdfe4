// <behaviors>: what we can honour becomes options. What names .NET code or Windows' certificate store needs code.
import type { Credentials } from '../../src/channel/security-settings.js';
import { groupBy } from '../../src/group-by.js';
import { usesTls, usesWindowsAuthentication } from '../../src/authentication/channel-security.js';
import { invalidAt } from '../files/read.js';
import { sameName, type ConfigElement } from './element.js';
import { lacksOwnTrust, usesServiceCertificate, type Finding, type Use } from './findings.js';
import { SettingsReader, soundsLikeSecurity } from './reader.js';
import { readWebBehavior, type ConfiguredWebOptions } from './web.js';

/** What a `<behavior>` comes to. */
export interface Behavior {
  findings: Finding[];
  via?: string;
  web?: ConfiguredWebOptions;
  credentials?: Pick<Credentials, 'allowNtlm'>;
  includeExceptionDetailInFaults?: boolean;
  /** By scheme, where `?wsdl` is answered. An empty address is the base address. */
  wsdlUrls?: Record<string, string>;
  helpPage?: boolean;
  maxConcurrentCalls?: number;
  maxConcurrentSessions?: number;
}

type BehaviorReader = (element: SettingsReader, behavior: Behavior) => void;

const SECURITY_BEHAVIORS = ['clientcredentials', 'servicecredentials', 'serviceauthorization'];

const READERS = new Map<string, BehaviorReader>([
  ['clientvia', (element, behavior) => void (behavior.via = element.text('viaUri'))],
  ['webhttp', (element, behavior) => void (behavior.web = readWebBehavior(element))],
  ['enablewebscript', (element) => element.report('unsupported', '<enableWebScript> (ASP.NET AJAX) is not supported.')],
  ['clientcredentials', readClientCredentials],
  ['servicecredentials', readServiceCredentials],
  ['serviceauthorization', readServiceAuthorization],
  ['servicedebug', readServiceDebug],
  ['servicemetadata', readServiceMetadata],
  ['servicethrottling', readServiceThrottling],
  [
    'datacontractserializer',
    (element) => element.accept({ maxItemsInObjectGraph: '2147483647', ignoreExtensionDataObject: 'false' }),
  ],
]);

/** The behaviors of `<serviceBehaviors>` or `<endpointBehaviors>` by name. The nameless one is the default. */
export function readBehaviors(
  collection: SettingsReader,
  extensions: ConfigElement | undefined,
): Map<string, Behavior> {
  const behaviors = new Map<string, Behavior>();
  const added = groupBy(extensions?.element('behaviorExtensions')?.children ?? [], (each) => each.attribute('name'));
  collection.skip('behavior');
  for (const element of collection.element.elements('behavior')) {
    const name = element.attribute('name')?.trim() ?? '';
    if (behaviors.has(name)) throw invalidAt(element, `There is already a behavior named "${name}".`);
    const stray = element.attributes.find((attribute) => !sameName(attribute.name, 'name'));
    if (stray) throw invalidAt(stray, `<behavior> has no attribute ${stray.name}.`);
    const behavior: Behavior = { findings: [] };
    for (const part of element.children) {
      const key = part.name.toLowerCase();
      const reader = new SettingsReader(part, SECURITY_BEHAVIORS.includes(key) ? 'security' : 'ignored');
      const read = READERS.get(key);
      if (read) read(reader, behavior);
      else readUnknown(reader, added.get(part.name)?.[0]);
      for (const finding of reader.finish()) behavior.findings.push({ ...finding, behavior: part.name });
    }
    behaviors.set(name, behavior);
  }
  return behaviors;
}

function readUnknown(reader: SettingsReader, added: ConfigElement | undefined): void {
  const { name } = reader.element;
  const [type = ''] = added?.attribute('type')?.split(',') ?? [];
  const subject = `The behavior <${name}>${type && `, which is .NET code (${type}),`}`;
  reader.skip();
  if (/^ProtoBuf\./.test(type)) reader.report('unsupported', `${subject} changes how values are written.`);
  else if (soundsLikeSecurity(name + type)) reader.report('security', `${subject} seems to bear on security.`);
  else reader.report('ignored', `${subject} is ignored.`);
}

/** Reports that an option must stand in for the element, wherever `lacks` says so. */
function needs(element: SettingsReader, what: string, option: string, lacks: (use: Use) => boolean): void {
  element.skip();
  element.report('security', `<${element.element.name}> ${what}. Give the option ${option} in its place.`, lacks);
}

function readStoreCertificate(element: SettingsReader, isUsed: (use: Use) => boolean): void {
  if (!element.exists) return;
  const what = "names a certificate in Windows' store";
  needs(element, what, '"tls: { cert, key }" or "tls: { pfx }"', (use) => {
    const { cert, pfx, secureContext } = use.options.tls ?? {};
    const { credentials, serviceCertificate } = use.options;
    return (
      isUsed(use) && (cert ?? pfx ?? secureContext ?? credentials?.certificate ?? serviceCertificate) === undefined
    );
  });
}

/** How the peer's certificate is checked. We check its chain, and never less unless code says so. */
function readValidation(
  element: SettingsReader,
  option: string,
  lacks: (use: Use) => boolean,
  isUsed: (use: Use) => boolean,
): void {
  const modes = ['None', 'PeerTrust', 'ChainTrust', 'PeerOrChainTrust', 'Custom'] as const;
  const mode = element.choice('certificateValidationMode', modes) ?? 'ChainTrust';
  const revocation = element.choice('revocationMode', ['NoCheck', 'Online', 'Offline']) ?? 'NoCheck';
  element.skip('trustedStoreLocation', 'customCertificateValidatorType', 'includeWindowsGroups');
  element.accept({ mapClientCertificateToWindowsAccount: 'false' });
  const report = (setting: string, instead: string, isLacking: (use: Use) => boolean): void =>
    element.report(
      'security',
      `${setting} needs code. Give the option ${instead}.`,
      (use) => isUsed(use) && isLacking(use),
    );
  if (mode !== 'ChainTrust') report(`certificateValidationMode="${mode}"`, option, lacks);
  if (revocation !== 'NoCheck')
    report(`revocationMode="${revocation}"`, '"tls: { crl }"', ({ options }) => !options.tls?.crl);
}

const overTls = ({ security, address }: Use): boolean => usesTls(security, address);
const byCertificate = ({ security }: Use): boolean => security.clientCredential === 'certificate';

const byIssuedToken = ({ security }: Use): boolean => security.clientCredential === 'issuedToken';
const hasNoPin = ({ options }: Use): boolean => options.identity?.certificate === undefined;

function readClientCredentials(element: SettingsReader, behavior: Behavior): void {
  // Its one setting lets a Windows service impersonate the caller, which is that service's own affair.
  element.skip('httpDigest');
  // These serve CardSpace and peer channels.
  element.skip('supportInteractive', 'peer');
  readIssuedTokenClient(element.child('issuedToken'));
  element.accept({ useIdentityConfiguration: 'false' });
  readStoreCertificate(element.child('clientCertificate'), byCertificate);
  const service = element.child('serviceCertificate');
  for (const stored of [service.child('defaultCertificate'), service.child('scopedCertificates')]) {
    if (!stored.exists) continue;
    const lacks = (use: Use): boolean =>
      usesServiceCertificate(use) && !use.security.negotiateServiceCredential && hasNoPin(use);
    needs(stored, "names a certificate in Windows' store", '"identity: { certificate }"', lacks);
  }
  const ofTls = '"tls: { ca }" or "tls: { checkServerIdentity }"';
  readValidation(service.child('sslCertificateAuthentication'), ofTls, lacksOwnTrust, overTls);
  readValidation(
    service.child('authentication'),
    `${ofTls}, or in Message security "identity: { certificate }"`,
    (use) => lacksOwnTrust(use) && hasNoPin(use),
    (use) => overTls(use) || usesServiceCertificate(use),
  );
  const windows = element.child('windows');
  if (windows.flag('allowNtlm') === false) behavior.credentials = { allowNtlm: false };
  const level = windows.text('allowedImpersonationLevel') ?? 'Identification';
  if (!sameName(level, 'Identification')) {
    windows.report('security', `allowedImpersonationLevel="${level}" is not supported.`, ({ security }) =>
      usesWindowsAuthentication(security),
    );
  }
}

function readIssuedTokenClient(element: SettingsReader): void {
  const local = element.child('localIssuer');
  if (local.exists) {
    const lacks = (use: Use): boolean =>
      byIssuedToken(use) &&
      !use.security.issuedToken?.issuerAddress &&
      !(use.options.credentials?.issuer ?? use.options.credentials?.issuedToken);
    needs(local, 'names a token issuer', '"credentials: { issuer: { address, binding } }"', lacks);
  }
  const behaviors = element.child('issuerChannelBehaviors');
  if (behaviors.exists || element.text('localIssuerChannelBehaviors') !== undefined) {
    const lacks = (use: Use): boolean => byIssuedToken(use) && !use.options.credentials?.issuer;
    needs(behaviors, 'has credentials for a token issuer', '"credentials: { issuer: { credentials } }"', lacks);
  }
  // A token is kept for as long as it is good.
  element.skip('cacheIssuedTokens', 'maxIssuedTokenCachingTime', 'issuedTokenRenewalThresholdPercentage');
  element.accept({ defaultKeyEntropyMode: 'CombinedEntropy' });
}

function readServiceCredentials(element: SettingsReader): void {
  element.skip('peer');
  const issued = element.child('issuedTokenAuthentication');
  if (issued.exists) {
    const hasAudiences = issued.element.element('allowedAudienceUris') !== undefined;
    const hasCode = issued.text('samlSerializerType') ?? issued.text('customCertificateValidatorType');
    const options = ['trustedIssuers', hasAudiences && 'audiences', hasCode && 'authenticateIssuedToken'] as const;
    const needed = options.flatMap((name) => name || []);
    needs(
      issued,
      'says whose tokens are believed',
      needed.map((name) => `"${name}"`).join(' and '),
      (use) => byIssuedToken(use) && needed.some((name) => use.options[name] === undefined),
    );
  }
  element.accept({ useIdentityConfiguration: 'false' });
  readStoreCertificate(element.child('serviceCertificate'), (use) => overTls(use) || usesServiceCertificate(use));
  const client = element.child('clientCertificate');
  client.skip('certificate');
  readValidation(
    client.child('authentication'),
    '"authenticateCertificate"',
    ({ options }) => !options.authenticateCertificate,
    byCertificate,
  );
  const userName = element.child('userNameAuthentication');
  if (userName.exists) {
    needs(
      userName,
      'checks passwords with .NET code',
      '"authenticate"',
      ({ security, options }) => ['userName', 'basic'].includes(security.clientCredential) && !options.authenticate,
    );
  }
  const windows = element.child('windowsAuthentication');
  windows.skip('includeWindowsGroups');
  windows.accept({ allowAnonymousLogons: 'false' });
}

function readServiceAuthorization(element: SettingsReader): void {
  const decides =
    element.text('serviceAuthorizationManagerType') !== undefined ||
    element.element.children.length > 0 ||
    !/^(None|UseWindowsGroups)$/i.test(element.text('principalPermissionMode') ?? 'None');
  if (element.flag('impersonateCallerForAllOperations')) element.report('security', 'Impersonation is not supported.');
  if (decides)
    needs(element, 'decides with .NET code who may call', '"authorize"', ({ options }) => !options.authorize);
  element.accept({ impersonateOnSerializingReply: 'false' });
}

function readServiceDebug(element: SettingsReader, behavior: Behavior): void {
  behavior.includeExceptionDetailInFaults = element.flag('includeExceptionDetailInFaults');
  behavior.helpPage = ![element.flag('httpHelpPageEnabled'), element.flag('httpsHelpPageEnabled')].includes(false);
}

function readServiceMetadata(element: SettingsReader, behavior: Behavior): void {
  const urls = ['http', 'https'].map((scheme) => [scheme, element.text(`${scheme}GetUrl`) ?? ''] as const);
  behavior.wsdlUrls = Object.fromEntries(urls.filter(([scheme]) => element.flag(`${scheme}GetEnabled`)));
  element.accept({ policyVersion: ['Default', 'Policy12'] });
}

function readServiceThrottling(element: SettingsReader, behavior: Behavior): void {
  behavior.maxConcurrentCalls = element.count('maxConcurrentCalls');
  behavior.maxConcurrentSessions = element.count('maxConcurrentSessions');
}
