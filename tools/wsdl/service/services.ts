import type { Binding } from '../../../src/channel/binding.js';
import type { EndpointIdentity } from '../../../src/channel/security-settings.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { groupBy } from '../../../src/group-by.js';
import { importedPorts } from '../../../src/metadata/imported-ports.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { logLine } from '../../reports.js';
import { requiredAttribute, soapElements, WSDL_NAMESPACE } from '../document.js';
import type { Hider } from '../loading/secrets.js';
import type { BindingChoice, Consent } from '../policy/index.js';
import { createBinding, describeBinding, lacksConsent } from '../policy/index.js';
import type { SchemaTypes } from '../schema/schema-types.js';
import { contractOf } from './contracts.js';
import { boundHeadersOf, envelopeBindingOf, mimeContentsOf } from './mime.js';

/** An endpoint that a WSDL lists. */
export interface ImportedEndpoint {
  /** The name of its `wsdl:port`. */
  readonly name: string;
  /** The name of its `wsdl:service`. */
  readonly service: string;
  readonly address: string;
  readonly contract: ServiceContract;
  /** Absent if its policy asks for something that this library does not have. */
  readonly binding: Binding | undefined;
  /** Who the service says that it is: the `identity` option of a `ChannelFactory`. */
  readonly identity: EndpointIdentity | undefined;
  /** Why there is no binding. */
  readonly unsupported: string | undefined;
  /** The binding as plain data. */
  readonly choice: BindingChoice;
}

/** The contracts and endpoints in a set of WSDLs. */
export interface Services {
  readonly contracts: ServiceContract[];
  readonly endpoints: ImportedEndpoint[];
  /** How many gave no contract, since all their operations are flawed. */
  readonly lostPortTypes: number;
}

const isSoapBinding = (binding: XmlElement): boolean => soapElements(binding, 'binding').length > 0;

/** What a binding adds to a contract. Bindings that agree in this share one contract. */
function layoutOf(binding: XmlElement): string {
  const byDefault = soapElements(binding, 'binding')[0]?.attribute('style') ?? 'document';
  const operations = binding.elements('operation', WSDL_NAMESPACE).map((operation) => {
    const [soap] = soapElements(operation, 'operation');
    const messages = ['input', 'output'].map((direction) => {
      const message = operation.element(direction, WSDL_NAMESPACE);
      const body = soapElements(envelopeBindingOf(message), 'body');
      return [...body, ...boundHeadersOf(message), ...mimeContentsOf(message)].map((each) =>
        ['use', 'namespace', 'parts', 'part', 'type'].map((name) => each.attribute(name)),
      );
    });
    const style = soap?.attribute('style') ?? byDefault;
    return JSON.stringify([operation.attribute('name'), soap?.attribute('soapAction') ?? '', style, messages]);
  });
  return operations.sort().join();
}

/** Makes a contract of each port type that SOAP can call, and lists the endpoints. */
export function readServices(types: SchemaTypes, consent: Consent, hide: Hider): Services {
  const { components, findings } = types;
  const bindings = groupBy(components.all('binding'), (binding) =>
    findings.unlessFlawed('binding', binding, () => components.follow('portType', binding, 'type')),
  );
  const contracts: ServiceContract[] = [];
  const contractByBinding = new Map<XmlElement, ServiceContract | undefined>();
  let lostPortTypes = 0;
  const read = (portType: XmlElement, binding?: XmlElement): ServiceContract | undefined => {
    const contract = findings.unlessFlawed('port type', portType, () => contractOf(types, portType, binding));
    if (contract) contracts.push(contract);
    else lostPortTypes++;
    return contract;
  };

  for (const portType of components.all('portType')) {
    const skip = (reason: string): void =>
      findings.note(portType, `Skipped the port type "${portType.attribute('name')}", ${reason}.`);
    const own = bindings.get(portType) ?? [];
    if (!portType.element('operation', WSDL_NAMESPACE)) skip('which has no operations');
    else if (own.length === 0) read(portType);
    else if (!own.some(isSoapBinding)) skip('whose binding is not SOAP (such as HTTP GET or POST)');
    else {
      const byLayout = new Map<string, ServiceContract | undefined>();
      for (const binding of own.filter(isSoapBinding)) {
        const layout = own.length > 1 ? layoutOf(binding) : '';
        if (!byLayout.has(layout)) byLayout.set(layout, read(portType, binding));
        contractByBinding.set(binding, byLayout.get(layout));
      }
    }
  }

  const endpoints: ImportedEndpoint[] = [];
  for (const service of components.all('service')) {
    for (const port of service.elements('port', WSDL_NAMESPACE)) {
      const binding = findings.unlessFlawed('endpoint', port, () => components.follow('binding', port, 'binding'));
      if (!binding) continue;
      const name = port.attribute('name')?.trim() || requiredAttribute(binding, 'name');
      const contract = contractByBinding.get(binding);
      if (!contract) {
        findings.note(port, `Skipped the endpoint "${name}", which has no SOAP operations.`);
        continue;
      }
      const address = soapElements(port, 'address')[0]?.attribute('location')?.trim() ?? '';
      // Each port has the policies of all its binding's operations looked at.
      types.expansion.charge(binding.children.length / 20, port);
      const notify = (element: XmlElement, text: string): void => findings.note(element, text);
      const described = describeBinding(
        { binding, port, address, contract: contract.description },
        components.documentsOf(port),
        notify,
        consent,
      );
      const choice = 'unsupported' in described ? { unsupported: logLine(hide(described.unsupported)) } : described;
      const unsupported = 'unsupported' in choice ? choice.unsupported : undefined;
      if (unsupported) findings.note(port, `The endpoint "${name}" has no binding. ${unsupported}`);
      const made = 'unsupported' in choice ? undefined : createBinding(choice, consent);
      if (made && 'factory' in choice) importedPorts.set(made, choice);
      if (made && lacksConsent(made, address, consent)) {
        findings.note(
          port,
          `The endpoint "${name}" asks for a password without TLS. To send one, import with allowInsecureTransport.`,
        );
      }
      endpoints.push({
        name,
        service: requiredAttribute(service, 'name'),
        address,
        contract,
        binding: made,
        identity: 'unsupported' in choice ? undefined : choice.identity,
        unsupported,
        choice,
      });
    }
  }
  return { contracts, endpoints, lostPortTypes };
}
