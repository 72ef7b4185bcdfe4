import { cached, refuseUnknownOptions } from '../../src/extension-surface.js';
import {
  customBinding,
  ServiceModelError,
  type Binding,
  type ContractDescription,
  type MessageEncoding,
  type ServiceContract,
  type Transport,
} from '../../src/index.js';
import type { HttpTransportOptions } from '../../transports/http/index.js';
import { isJsonType, JSON_TYPE } from './body.js';
import { clientEncoder } from './client-encoder.js';
import { describeApi, type OpenApiDocument, type OpenApiOptions } from './help/openapi.js';
import { helpPages } from './help/page.js';
import { HostEncoder } from './host-encoder.js';
import { checkWebSettings, invalidSettings, type WebHttpBindingOptions, type WebSettings } from './options.js';
import { RestOperationTable } from './operation-table.js';
import { WEB_VERSION } from './soap-headers.js';

const tablesOf = new WeakMap<MessageEncoding, (contract: ContractDescription) => RestOperationTable>();

/** `webHttpBinding` over Node's transport or a browser's. */
export function webHttpBindingOver<Contract extends ServiceContract>(
  httpTransport: (options: HttpTransportOptions) => Transport,
  options: WebHttpBindingOptions<Contract> = {},
): Binding {
  const { contract, operations, bodyStyle, json, helpEnabled, allowCookies, ...shared } = options;
  const web = { operations, bodyStyle, json, helpEnabled } as WebSettings;
  checkWebSettings(web);
  const tableOf = cached((description: ContractDescription) => new RestOperationTable(description, web));
  const encoding: MessageEncoding = {
    name: 'web',
    version: WEB_VERSION,
    usesSubpaths: true,
    contentType: () => JSON_TYPE,
    accepts: isJsonType,
    checkContract: (description) => void tableOf(description),
    createEncoder(settings) {
      const table = tableOf(settings.contract);
      if (settings.side === 'client') return clientEncoder(table, settings);
      const authenticates = binding.security.clientCredential !== 'none';
      return new HostEncoder(table, { ...settings, authenticates, pages: helpPages(table, binding.security) });
    },
  };
  const transport = httpTransport({ rawResponses: true, allowCookies });
  const { name, protocol, ...defaults } = customBinding({ transport, encoding });
  const known = Object.keys(defaults).filter((key) => key !== 'transport' && key !== 'encoding');
  refuseUnknownOptions('webHttpBinding', options, [...known, 'contract', ...Object.keys(web), 'allowCookies']);
  const binding: Binding = Object.freeze({
    ...customBinding({ ...shared, transport, encoding }),
    name: 'webHttpBinding',
  });
  if (binding.protocol) {
    const message = 'webHttpBinding has no SOAP headers for a message credential. Use the security mode "transport".';
    throw new ServiceModelError('NOT_SUPPORTED', message);
  }
  if (contract !== undefined) tableOf(descriptionOf(contract));
  tablesOf.set(encoding, tableOf);
  return binding;
}

function descriptionOf(contract: ServiceContract): ContractDescription {
  if (contract?.kind === 'serviceContract') return contract.description;
  throw invalidSettings('"contract" must be one that serviceContract() made.');
}

/** The OpenAPI 3.1 document of a contract on a `webHttpBinding`. */
export function openApi(contract: ServiceContract, binding: Binding, options: OpenApiOptions = {}): OpenApiDocument {
  refuseUnknownOptions('openApi', options, ['address', 'version']);
  const tableOf = tablesOf.get(binding?.encoding);
  if (tableOf === undefined) throw invalidSettings('openApi takes a binding that webHttpBinding() made.');
  return describeApi(tableOf(descriptionOf(contract)), binding.security, options);
}
