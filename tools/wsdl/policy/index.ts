// An endpoint's binding, from its WSDL binding and the policies attached to it.
import type { ImportedSettings, TransportCredential } from '../../../src/channel/policy.js';
import type { EndpointIdentity } from '../../../src/channel/security-settings.js';
import { ServiceModelError } from '../../../src/errors.js';
import type { AssertionReader, Vocabulary } from '../../../src/message/policy-assertions.js';
import { POLICY_EXTENSIONS, TRANSPORT_POLICIES } from '../../../src/metadata/wsdl/policy-extensions.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { checkableIdentity, chooseBinding, type BindingChoice } from '../../bindings/choice.js';
import { FEATURES, NO_SECURITY, notSupported, type BindingPlan, type TransportName } from '../../bindings/plan.js';
import { SOAP12_BINDING_NAMESPACE, soapElements, WSDL_NAMESPACE } from '../document.js';
import type { LoadedDocument } from '../loading/index.js';
import { firstSupported, isOptional, Policies, type Notify } from './alternatives.js';
import { Assertions, readPolicy } from './assertions.js';

export type { BindingChoice, SupportedBinding } from '../../bindings/choice.js';
export { createBinding, lacksConsent, type Consent } from './consent.js';
export { bindingCode, type BindingCode } from '../../bindings/code.js';

/** A `wsdl:binding`, with the `wsdl:port` that uses it if there is one. */
export interface EndpointElements {
  readonly binding: XmlElement;
  readonly port?: XmlElement | undefined;
  readonly address?: string | undefined;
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
  { binding, port, address = '' }: EndpointElements,
  documents: readonly LoadedDocument[],
  notify: Notify = () => {},
): BindingChoice {
  try {
    const [soap] = soapElements(binding, 'binding');
    if (!soap) throw notSupported('A binding other than SOAP');
    const transport = transportOf(soap);
    const roots = documents.map(({ root }) => root);
    const policies = new Policies(roots, notify);
    const choice = firstSupported(policies.of(port ? [binding, port] : [binding]), (alternative) => {
      const assertions = new Assertions(alternative, policies);
      assertions.refuseLacking();
      const { contextProtectionLevel, ...contextExchange } = contextExchangeOf(assertions, notify);
      const plan: BindingPlan = {
        transport,
        envelope: soap.namespace === SOAP12_BINDING_NAMESPACE ? 'soap12' : 'soap11',
        addressing: addressingOf(assertions, binding),
        ...contextExchange,
        ...settingsOf(assertions, /^(https|wss):/i.test(address)),
      };
      assertions.finish();
      const identity = checkableIdentity(identityOf(port), plan.security, address);
      return {
        ...chooseBinding(plan),
        ...(identity && { identity }),
        ...(contextProtectionLevel && { contextProtectionLevel }),
      };
    });
    checkOperations(binding, roots, notify);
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
function settingsOf(assertions: AssertionReader, isTlsAddress: boolean): ImportedSettings {
  let settings: ImportedSettings = { encoding: 'text', transferMode: 'buffered', security: NO_SECURITY };
  for (const extension of POLICY_EXTENSIONS) {
    settings = { ...settings, ...extension.importPolicy(assertions, { isTlsAddress, settings, importToken }) };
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

/** An operation or a message may ask for more than its binding does: a transaction, or a signed body. */
function checkOperations(binding: XmlElement, roots: readonly XmlElement[], notify: Notify): void {
  for (const operation of binding.elements('operation', WSDL_NAMESPACE)) {
    const subjects = [operation, ...operation.elements(undefined, WSDL_NAMESPACE)];
    readPolicy(new Policies(roots, notify), subjects, (assertions) => {
      for (const extension of POLICY_EXTENSIONS) extension.importOperationPolicy?.(assertions);
    });
  }
}

function identityOf(port: XmlElement | undefined): EndpointIdentity | undefined {
  const [claim] = port?.element('EndpointReference')?.element('Identity')?.elements() ?? [];
  const name = claim?.text.trim();
  return name && /^(Dns|Spn|Upn)$/.test(claim!.localName) ? { [claim!.localName.toLowerCase()]: name } : undefined;
}
