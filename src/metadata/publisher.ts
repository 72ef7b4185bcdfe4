import type { OperationContext } from '../calls/context.js';
import { InstanceProvider } from '../calls/instance-provider.js';
import { comparablePath } from '../channel/address.js';
import type { Binding } from '../channel/binding.js';
import type { PageRequest } from '../channel/transport.js';
import type { ContractDescription } from '../contract/description.js';
import type { Packet } from '../packet/packet.js';
import { textEncoding } from '../encodings/text/encoding.js';
import { ServiceModelError } from '../errors.js';
import type { HostedEndpoint, Publisher } from '../host/behavior.js';
import type { HostRuntime } from '../host/endpoint-dispatcher.js';
import { createListener, type EndpointListener, type PageSource } from '../host/endpoint-listener.js';
import type { EndpointOptions } from '../host/options.js';
import { FORM_PATH, formRouteOf } from './help/form-route.js';
import { helpPages } from './help/page.js';
import { textPacket } from './help/shell.js';
import { endpointIdentities } from './identity.js';
import { mexBinding, mexContract } from './mex.js';
import { checkPublishedIdentity, type MetadataOptions } from './options.js';
import { addressMap, below, sharesPort, type AddressMap, type PageVisit } from './public-address.js';
import { MetadataDocuments } from './wsdl/documents.js';
import { isDescribable, type PublicEndpoint } from './wsdl/endpoints.js';
import { customAssertionsOf } from './wsdl/policy.js';
import { xmlSerializerCauseOf } from './wsdl/serializer-choice.js';

const DOCUMENT_KEYS = ['wsdl', 'singlewsdl', 'xsd', 'disco'];

const isSameAddress = (a: string, b: string): boolean => sharesPort(a, b) && comparablePath(a) === comparablePath(b);

/** Serves a host's WSDL, MEX and help page. */
export class MetadataPublisher implements Publisher {
  readonly #host: HostRuntime;
  readonly #options: MetadataOptions;
  readonly #hosted: readonly HostedEndpoint[];
  readonly #plannedAddresses: readonly string[];
  readonly #documents: MetadataDocuments | undefined;
  readonly #helpPagesOf: ReadonlyMap<ContractDescription, ReturnType<typeof helpPages>>;
  readonly #identityOf: ReturnType<typeof endpointIdentities>;
  readonly #mexAddresses: string[] = [];
  #isOpen = false;

  /** Throws if the contract or a binding cannot be described, before anything listens. */
  constructor(host: HostRuntime, option: true | MetadataOptions, hosted: readonly HostedEndpoint[]) {
    const given = option === true ? { mex: true } : option;
    const { wsdl = true, helpPage = wsdl, mex, serviceName } = given;
    this.#host = host;
    this.#options = { ...given, wsdl, helpPage };
    this.#hosted = hosted;
    this.#plannedAddresses = hosted.map(({ endpoint }) => endpoint.address);
    this.#identityOf = endpointIdentities(host.options);
    const contracts = [...new Set(hosted.map((each) => each.host.contract))];
    this.#helpPagesOf = new Map(contracts.map((contract) => [contract, helpPages(contract)]));
    for (const { endpoint, options } of hosted) {
      customAssertionsOf(endpoint.binding);
      checkPublishedIdentity(options.identity);
    }
    this.#documents = wsdl || mex ? new MetadataDocuments(contracts[0]!, serviceName, contracts.slice(1)) : undefined;
    for (const contract of this.#documents ? contracts : []) {
      const cause = xmlSerializerCauseOf(contract);
      if (!cause) continue;
      const message = `Add Service Reference will generate XmlSerializer code for all of ${contract.name}. ${cause}, or set the contract's schemaStyle to "xmlSerializer".`;
      host.warn(new ServiceModelError('INVALID_CONTRACT', message));
    }
  }

  pagesOf(endpoint: HostedEndpoint['endpoint']): PageSource {
    return (request) => this.#page(request, endpoint.address, endpoint);
  }

  async open(listeners: EndpointListener[]): Promise<string[]> {
    const { mex, helpPage, addresses = [] } = this.#options;
    const bindings = this.#hosted.map(({ endpoint }) => endpoint.binding);
    const listen = async (
      host: HostRuntime,
      binding: Binding,
      address: string,
      options: EndpointOptions,
      pages?: PageSource,
      others?: readonly HostedEndpoint[],
    ): Promise<EndpointListener> => {
      const listener = createListener(host, { binding, address }, options, pages, others);
      listeners.push(listener);
      await listener.open(options);
      return listener;
    };
    const mexHost = this.#mexHost();
    const serveMex = async (address: string, options: EndpointOptions, beside?: Binding): Promise<void> => {
      const binding = await mexBinding(address, bindings, beside);
      const opened = await listen(mexHost, binding, address, { ...options, addressFilter: 'any' });
      this.#mexAddresses.push(opened.endpoint.address);
    };

    for (const { endpoint, options, host, group } of this.#hosted.filter((each) => each === each.group[0])) {
      const { binding, address } = endpoint;
      const mexAddress = below(address, 'mex');
      const hasMex = mex === true && isDescribable(binding) && binding.transport.name !== 'websocket';
      if (hasMex && !this.#isEndpoint(mexAddress)) await serveMex(mexAddress, options, binding);
      if (helpPage && formRouteOf(binding).kind === 'beside') {
        const formAddress = below(address, FORM_PATH);
        if (this.#isEndpoint(formAddress)) {
          throw new ServiceModelError(
            'INVALID_CONFIGURATION',
            `The help page of ${address} needs ${formAddress} for its forms. Move that endpoint, or set metadata.helpPage to false.`,
          );
        }
        const asText = { ...binding, encoding: textEncoding(binding.encoding.version), compression: 'none' as const };
        const twin = await listen(host, asText, formAddress, options, undefined, group.slice(1));
        // Interceptors and `authorize` must take it for the endpoint itself.
        twin.setAddress(address);
      }
    }
    for (const address of typeof mex === 'object' ? mex : []) await serveMex(...this.#place(address));
    const pagesOnly = { ...mexHost, contract: { ...mexHost.contract, operations: [] } };
    const added = [...this.#mexAddresses];
    for (const given of addresses) {
      const [planned, options] = this.#place(given);
      if (this.#isEndpoint(planned)) continue;
      let address = planned;
      const pages: PageSource = (request) => this.#page(request, address, undefined);
      address = (await listen(pagesOnly, await mexBinding(address, bindings), address, options, pages)).endpoint
        .address;
      added.push(address);
    }
    this.#isOpen = true;
    return added;
  }

  #isEndpoint(address: string): boolean {
    return this.#hosted.some(({ endpoint }) => isSameAddress(endpoint.address, address));
  }

  /** An address that names an endpoint's port, 0 too, is served by that endpoint's server. */
  #place(address: string): [address: string, options: EndpointOptions] {
    const url = new URL(address);
    const neighbour = this.#hosted[this.#plannedAddresses.findIndex((each) => sharesPort(each, address))];
    if (neighbour) url.port = new URL(neighbour.endpoint.address).port;
    return [url.href, { mount: neighbour?.options.mount }];
  }

  /** It shares the host's limits and credentials, but has a contract of its own: nothing here leads to a handler. */
  #mexHost(): HostRuntime {
    const get = (_request: unknown, { address, peer, to }: OperationContext): { body: string } => {
      const map = this.#addressMap({ address, headers: peer.httpHeaders, to });
      return { body: this.#documents!.metadataSet(this.#publicEndpoints(map)) };
    };
    const { interceptors, authorize, ...options } = this.#host.options;
    return { ...this.#host, contract: mexContract(), service: { get }, options, hasSessionState: false };
  }

  #addressMap(arrival: PageVisit): AddressMap {
    const own = this.#hosted.map(({ endpoint }) => endpoint.address);
    return addressMap(this.#options.publicAddress, own, arrival);
  }

  #publicEndpoints(map: AddressMap): PublicEndpoint[] {
    return this.#hosted.map(({ endpoint: { binding, address: own }, host: { contract, service }, options }) => {
      const exchangesContext = service instanceof InstanceProvider && service.exchangesContext;
      if (!/^((http|ws)s?|net\.tcp):/.test(own)) return { binding, address: own, contract, exchangesContext };
      const address = map(own);
      const identity = this.#identityOf(binding, address, options.identity ?? this.#options.identity);
      return { binding, address, contract, exchangesContext, identity };
    });
  }

  async #page(
    { url, headers }: PageRequest,
    address: string,
    endpoint: HostedEndpoint['endpoint'] | undefined,
  ): Promise<Packet | undefined> {
    const { wsdl = false, helpPage } = this.#options;
    if (!this.#isOpen) return textPacket('text/plain', 'The host is still opening.', 503);
    const map = this.#addressMap({ address, headers });
    const endpoints = this.#publicEndpoints(map);
    const pageAddress = map(address)
      .replace(/^ws/, 'http')
      .replace(/[?#].*/, '');
    const query = new URLSearchParams(new URL(url).search.toLowerCase());
    const key = DOCUMENT_KEYS.find((each) => query.has(each));
    if (key !== undefined) {
      if (!wsdl) return undefined;
      const document = this.#documents!.find(key, query.get(key)!, pageAddress, endpoints);
      if (document) return textPacket('text/xml', document);
      return textPacket('text/plain', 'There is no such document. Start at ?wsdl and follow its imports.', 404);
    }
    if (!helpPage) return undefined;
    const group = this.#hosted.find((each) => each.endpoint === endpoint)?.group ?? this.#hosted;
    const shown = group.find(({ host }) => host.contract.name.toLowerCase() === query.get('contract')) ?? group[0]!;
    return this.#helpPagesOf.get(shown.host.contract)!({
      endpoints,
      current: endpoint && endpoints[this.#hosted.indexOf(shown)],
      wsdlAddress: wsdl ? pageAddress : undefined,
      mexAddresses: this.#mexAddresses.map(map),
    });
  }
}
