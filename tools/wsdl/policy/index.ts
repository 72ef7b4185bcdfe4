// An endpoint's binding, from its WSDL binding and the policies attached to it.
import type { EndpointIdentity } from '../../../src/channel/security-settings.js';
import type { TransferMode } from '../../../src/channel/settings.js';
import { ServiceModelError } from '../../../src/errors.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { checkableIdentity, chooseBinding, type BindingChoice } from '../../bindings/choice.js';
import { FEATURES, notSupported, type BindingPlan, type TransportName } from '../../bindings/plan.js';
import { SOAP12_BINDING_NAMESPACE, soapElements, WSDL_NAMESPACE } from '../document.js';
import type { LoadedDocument } from '../loading/index.js';
import { firstSupported, Policies } from './alternatives.js';
import { Assertions } from './assertions.js';
import { readSecurity } from './security.js';

export type { BindingChoice, SupportedBinding } from '../../bindings/choice.js';
export { createBinding, lacksConsent, type Consent } from './consent.js';
export { bindingCode, type BindingCode } from '../../bindings/code.js';

/** A `wsdl:binding`, with the `wsdl:port` that uses it if there is one. */
export interface EndpointElements {
  readonly binding: XmlElement;
  readonly port?: XmlElement | undefined;
  readonly address?: string | undefined;
}

const TRANSPORTS = new Map<string, TransportName>([
  ['http://schemas.xmlsoap.org/soap/http', 'http'],
  ['http://www.w3.org/2003/05/soap/bindings/HTTP', 'http'],
  ['http://schemas.microsoft.com/soap/tcp', 'tcp'],
  ['http://schemas.microsoft.com/soap/websocket', 'websocket'],
]);

const LACKING_TRANSPORTS = new Map([
  ['http://schemas.microsoft.com/soap/named-pipe', FEATURES.namedPipe as string],
  ['http://schemas.microsoft.com/soap/msmq', FEATURES.msmq],
]);

const STREAMED_MODES = {
  Streamed: 'streamed',
  StreamedRequest: 'streamedRequest',
  StreamedResponse: 'streamedResponse',
} as const;

/** The binding of the first policy alternative that we can serve, or the reason why there is none. */
export function describeBinding(
  { binding, port, address = '' }: EndpointElements,
  documents: readonly LoadedDocument[],
): BindingChoice {
  try {
    const [soap] = soapElements(binding, 'binding');
    if (!soap) throw notSupported('A binding other than SOAP');
    const transport = transportOf(soap);
    const roots = documents.map(({ root }) => root);
    const policies = new Policies(roots);
    const choice = firstSupported(policies.of(port ? [binding, port] : [binding]), (alternative) => {
      const assertions = new Assertions(alternative);
      assertions.refuseLacking();
      const plan: BindingPlan = {
        transport,
        envelope: soap.namespace === SOAP12_BINDING_NAMESPACE ? 'soap12' : 'soap11',
        addressing: addressingOf(assertions, binding),
        encoding: encodingOf(assertions),
        transferMode: transferModeOf(assertions),
        security: readSecurity(assertions, policies, /^(https|wss):/i.test(address)),
      };
      assertions.finish();
      const identity = checkableIdentity(identityOf(port), plan.security, address);
      return { ...chooseBinding(plan), ...(identity && { identity }) };
    });
    checkOperations(binding, roots);
    return choice;
  } catch (error) {
    if (error instanceof ServiceModelError) return { unsupported: error.message };
    throw error;
  }
}

function transportOf(soap: XmlElement): TransportName {
  const uri = soap.attribute('transport')?.trim().replace(/\/$/, '');
  const transport = uri ? TRANSPORTS.get(uri) : 'http';
  if (transport) return transport;
  throw notSupported(LACKING_TRANSPORTS.get(uri!) ?? `The transport ${uri}`);
}

function addressingOf(assertions: Assertions, binding: XmlElement): BindingPlan['addressing'] {
  if (assertions.take('addressing2004', 'UsingAddressing')) return 'august2004';
  const assertion = assertions.take('addressing', 'UsingAddressing', 'Addressing');
  if (assertion?.element('Policy')?.element('NonAnonymousResponses'))
    throw notSupported('A reply on a second connection');
  // Java's tools put the element on the binding itself.
  return (assertion ?? binding.element('UsingAddressing')) ? 'addressing10' : 'none';
}

function encodingOf(assertions: Assertions): BindingPlan['encoding'] {
  if (assertions.take('binary', 'BinaryEncoding')) return 'binary';
  return assertions.take('mtom', 'OptimizedMimeSerialization', 'MTOM') ? 'mtom' : 'text';
}

/** net.tcp does not tell the direction, and its framing is the same for all three. */
function transferModeOf(assertions: Assertions): TransferMode {
  const mode = assertions.take('framing', 'Streamed') ?? assertions.take('webSocket', ...Object.keys(STREAMED_MODES));
  return mode ? STREAMED_MODES[mode.localName as keyof typeof STREAMED_MODES] : 'buffered';
}

/** An operation or a message may ask for more than its binding does: a transaction, or a signed body. */
function checkOperations(binding: XmlElement, roots: readonly XmlElement[]): void {
  for (const operation of binding.elements('operation', WSDL_NAMESPACE)) {
    const subjects = [operation, ...operation.elements(undefined, WSDL_NAMESPACE)];
    firstSupported(new Policies(roots).of(subjects), (alternative) => {
      const assertions = new Assertions(alternative);
      // Without message security, which the binding would have, these ask only that the transport protect them.
      assertions.take('security', 'SignedParts', 'EncryptedParts');
      assertions.finish();
    });
  }
}

function identityOf(port: XmlElement | undefined): EndpointIdentity | undefined {
  const [claim] = port?.element('EndpointReference')?.element('Identity')?.elements() ?? [];
  const name = claim?.text.trim();
  return name && /^(Dns|Spn|Upn)$/.test(claim!.localName) ? { [claim!.localName.toLowerCase()]: name } : undefined;
}
