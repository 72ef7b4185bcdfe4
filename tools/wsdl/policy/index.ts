// An endpoint's binding, from its WSDL binding and the policies attached to it.
import { readCertificate } from '../../../src/authentication/certificates/index.js';
import type { ImportContext, ImportedSettings, TransportCredential } from '../../../src/channel/policy.js';
import type { BindingSecurity, EndpointIdentity } from '../../../src/channel/security-settings.js';
import type { ContractDescription } from '../../../src/contract/description.js';
import { ServiceModelError } from '../../../src/errors.js';
import type { AssertionReader, Vocabulary } from '../../../src/message/policy-assertions.js';
import { POLICY_EXTENSIONS, TRANSPORT_POLICIES } from '../../../src/metadata/wsdl/policy-extensions.js';
import { identityIn } from '../../../src/protocols/ws-security/policy/identity.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { checkableIdentity, chooseBinding, defined, type BindingChoice } from '../../bindings/choice.js';
import { FEATURES, NO_SECURITY, notSupported, type BindingPlan, type TransportName } from '../../bindings/plan.js';
import { SOAP12_BINDING_NAMESPACE, soapElements } from '../document.js';
import type { LoadedDocument } from '../loading/index.js';
import { firstSupported, isOptional, Policies, type Notify } from './alternatives.js';
import { Assertions } from './assertions.js';
import type { Consent } from './consent.js';
import { readMessages } from './messages.js';

export type { BindingChoice, SupportedBinding } from '../../bindings/choice.js';
export { createBinding, lacksConsent, type Consent } from './consent.js';
export { bindingCode, type BindingCode } from '../../bindings/code.js';

/** A `wsdl:binding`, with the `wsdl:port` that uses it if there is one. */
export interface EndpointElements {
  readonly binding: XmlElement;
  readonly port?: XmlElement | undefined;
  readonly address?: string | undefined;
  /** What has been made of its port type. */
  readonly contract?: ContractDescription;
}

const LACKING_TRANSPORTS = new Map([
  ['http://schemas.microsoft.com/soap/named-pipe', FEATURES.namedPipe as string],
  ['http://schemas.microsoft.com/soap/msmq', FEATURES.msmq],
]);

const ADDRESSING: Vocabulary = {
  prefix: 'wsaw',
  namespaces: [
    'http://www.w3.org/2006/05/addressing/wsdl',
    'http://www.w3.org/2007/05/addressing/metadata',
    'http://www.w3.org/2007/02/addressing/metadata',
    'http://www.w3.org/2005/08/addressing',
  ],
};
const ADDRESSING_2004: Vocabulary = {
  prefix: 'wsap',
  namespaces: [
    'http://schemas.xmlsoap.org/ws/2004/08/addressing/policy',
    'http://schemas.xmlsoap.org/ws/2004/09/policy/addressing',
  ],
};
const CONTEXT_EXCHANGE: Vocabulary = {
  prefix: 'wsc',
  namespaces: ['http://schemas.microsoft.com/ws/2006/05/context', 'http://schemas.xmlsoap.org/soap/http'],
};

/** The binding of the first policy alternative that we can serve, or the reason why there is none. */
export function describeBinding(
  { binding, port, address = '', contract }: EndpointElements,
  documents: readonly LoadedDocument[],
  notify: Notify = () => {},
  { allowWeakAlgorithms = false }: Consent = {},
): BindingChoice {
  try {
    const [soap] = soapElements(binding, 'binding');
    if (!soap) throw notSupported('A binding other than SOAP');
    const transport = transportOf(soap);
    const roots = documents.map(({ root }) => root);
    const policies = new Policies(roots, notify);
    let messages: ReturnType<typeof readMessages> | undefined;
    const messagesOnce = () => (messages ??= readMessages(binding, roots, notify, contract));
    const { choice, notices } = firstSupported(policies.of(port ? [binding, port] : [binding]), (alternative) => {
      const assertions = new Assertions(alternative, policies);
      assertions.refuseLacking();
      const addressing = addressingOf(assertions, binding);
      const notices: string[] = [];
      const { contextProtectionLevel, ...contextExchange } = contextExchangeOf(assertions, notify);
      const plan: BindingPlan = {
        transport,
        envelope: soap.namespace === SOAP12_BINDING_NAMESPACE ? 'soap12' : 'soap11',
        addressing,
        ...contextExchange,
        ...settingsOf(assertions, {
          isTlsAddress: /^(https|wss):/i.test(address),
          allowWeakAlgorithms,
          messages: () =>
            messagesOnce().map((each) =>
              addressing === 'none' ? { ...each, action: undefined } : { ...each, hasHeaders: true },
            ),
          notify: (text) => void notices.push(text),
        }),
      };
      assertions.finish();
      const identity = checkableIdentity(identityIn(port?.element('EndpointReference')), plan.security, address);
      notices.push(...adviceOn(plan.security, identity));
      return { choice: { ...chooseBinding(plan), ...defined({ identity, contextProtectionLevel }) }, notices };
    });
    messagesOnce();
    for (const text of notices) notify(port ?? binding, text);
    return choice;
  } catch (error) {
    if (error instanceof ServiceModelError) return { unsupported: error.message };
    throw error;
  }
}

function transportOf(soap: XmlElement): TransportName {
  const uri = soap.attribute('transport')?.trim().replace(/\/$/, '');
  const transport = uri ? TRANSPORT_POLICIES.find(({ uris }) => uris.includes(uri))?.name : 'http';
  if (transport) return transport;
  throw notSupported(LACKING_TRANSPORTS.get(uri!) ?? `The transport ${uri}`);
}

function addressingOf(assertions: AssertionReader, binding: XmlElement): BindingPlan['addressing'] {
  if (assertions.take(ADDRESSING_2004, 'UsingAddressing')) return 'august2004';
  const assertion = assertions.take(ADDRESSING, 'UsingAddressing', 'Addressing');
  if (assertion?.element('Policy')?.element('NonAnonymousResponses'))
    throw notSupported('A reply on a second connection');
  // Java's tools put the element on the binding itself.
  return (assertion ?? binding.element('UsingAddressing')) ? 'addressing10' : 'none';
}

/**
 * As from a config file: the binding carries a context in cookies, and `withContext` one in a header. An optional one,
 * which our durable hosts publish, is all left to `withContext`: a factory's cookie would tie it to one instance.
 */
function contextExchangeOf(
  assertions: AssertionReader,
  notify: Notify,
): Pick<BindingPlan, 'allowCookies' | 'contextExchange'> & { contextProtectionLevel?: string | undefined } {
  const [header, cookie] = ['IncludeContext', 'HttpUseCookie'].map((name) =>
    assertions.takeAll(CONTEXT_EXCHANGE, name).find((each) => !isOptional(each)),
  );
  if (header) notify(header, 'The service keeps a context in a header. To send it back, call through withContext().');
  return {
    ...(cookie && { allowCookies: true, contextExchange: 'httpCookie' }),
    ...(header && { contextExchange: 'soapHeader', contextProtectionLevel: header.attribute('ProtectionLevel') }),
  };
}

/** Offers the assertions to each encoding, transport and protocol. */
function settingsOf(
  assertions: AssertionReader,
  context: Omit<ImportContext, 'settings' | 'importToken'>,
): ImportedSettings {
  let settings: ImportedSettings = { encoding: 'text', transferMode: 'buffered', security: NO_SECURITY };
  for (const extension of POLICY_EXTENSIONS) {
    settings = { ...settings, ...extension.importPolicy(assertions, { ...context, settings, importToken }) };
  }
  return settings;
}

function importToken(token: AssertionReader): TransportCredential | undefined {
  for (const transport of TRANSPORT_POLICIES) {
    const credential = transport.importToken?.(token);
    if (credential) return credential;
  }
  return undefined;
}

/** What a user has to check or to add before calling an endpoint. */
function adviceOn(security: BindingSecurity, identity: EndpointIdentity | undefined): string[] {
  const { mode, clientCredential, negotiateServiceCredential, issuedToken } = security;
  const advice: string[] = [];
  if (identity?.certificate !== undefined) {
    const { subject, fingerprint256 } = readCertificate(identity.certificate, 'this endpoint');
    advice.push(
      `The service's certificate (${subject?.replaceAll('\n', ', ')}; SHA-256 ${fingerprint256}) comes from this WSDL, ` +
        'and is only as trustworthy as that. A client that is given this identity accepts it whoever has issued it.',
    );
  } else if (mode === 'message' && clientCredential !== 'windows' && !negotiateServiceCredential) {
    advice.push(`The WSDL does not have the service's certificate. Give a client "identity: { certificate }".`);
  }
  if (clientCredential === 'issuedToken') {
    const source = issuedToken?.issuerMetadataAddress;
    advice.push(
      `A policy does not say how its token issuer is called${source ? `, which the metadata at ${source} does` : ''}. ` +
        'Give a client "credentials: { issuer: { address, binding } }", or "credentials: { issuedToken }".',
    );
  }
  return advice;
}
