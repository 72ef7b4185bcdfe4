// The whole section, read once: every endpoint with its binding and behavior, and all that we cannot honour.
import type { EndpointIdentity } from '../../src/channel/security-settings.js';
import { invalidAt } from '../files/read.js';
import { shownAddress } from '../reports.js';
import { isAbsolute, schemeOf } from './addresses.js';
import { readBehaviors, type Behavior } from './behaviors.js';
import { Bindings, type ConfiguredBinding } from './bindings/index.js';
import { ConfigElement, type Place } from './element.js';
import type { Finding } from './findings.js';
import { readIdentity } from './identity.js';
import { effective } from './inheritance.js';
import { SettingsReader } from './reader.js';
import { findWebEndpoint, STANDARD_ENDPOINTS } from './standard-endpoints.js';
import { readWebBehavior } from './web.js';

/** An `<endpoint>` as the file has it. */
export interface EndpointEntry extends Place {
  readonly name: string;
  readonly address: string;
  /** The name of the .NET interface. */
  readonly contract: string;
  /** The kind of binding, such as `netTcpBinding`. */
  readonly binding: string;
}

/** A `<service>` as the file has it. */
export interface ServiceEntry extends Place {
  readonly name: string;
  readonly baseAddresses: readonly string[];
  readonly endpoints: readonly EndpointEntry[];
}

/** An endpoint with all that it refers to. */
export interface Endpoint {
  readonly entry: EndpointEntry;
  readonly binding: ConfiguredBinding | undefined;
  readonly behavior: Behavior;
  readonly identity: EndpointIdentity | undefined;
  readonly listenUri: string | undefined;
  /** Its own, its binding's and its behavior's. */
  readonly findings: readonly Finding[];
}

/** A service with all that it refers to. */
export interface Service {
  readonly entry: ServiceEntry;
  readonly endpoints: readonly Endpoint[];
  readonly behavior: Behavior;
  readonly findings: readonly Finding[];
}

const USUAL_BINDINGS = { http: 'basicHttpBinding', https: 'basicHttpsBinding', 'net.tcp': 'netTcpBinding' };

/** Reads a `<system.serviceModel>` section. */
export class ServiceModel {
  readonly bindings: Bindings;
  readonly clients: readonly Endpoint[];
  readonly services: readonly Service[];
  /** For a service that the file does not name. */
  readonly defaultService: Service;
  readonly findings: readonly Finding[];
  readonly #section: ConfigElement;
  readonly #endpointBehaviors: Map<string, Behavior>;
  readonly #serviceBehaviors: Map<string, Behavior>;
  /** What concerns every endpoint, such as security settings that stand in no endpoint's place. */
  readonly #sharedFindings: readonly Finding[];
  /** Those of the file's own endpoints and services. */
  readonly #findingLists = new Set<readonly Finding[]>();
  readonly #protocolMapping = new Map<string, ConfigElement>();

  /** `ofFile` is what was found while the section was put together. */
  constructor(section: ConfigElement, ofFile: readonly Finding[], allowWeakAlgorithms = false) {
    const root = new SettingsReader((this.#section = section));
    // <routing> is for the routing service to read.
    root.skip('extensions', 'routing');
    root.child('standardEndpoints').skip(...STANDARD_ENDPOINTS.keys());
    const bindings = root.child('bindings');
    bindings.skip();
    this.bindings = new Bindings(bindings.element, allowWeakAlgorithms);
    const behaviors = root.child('behaviors');
    this.#endpointBehaviors = readBehaviors(behaviors.child('endpointBehaviors'), section.element('extensions'));
    this.#serviceBehaviors = readBehaviors(behaviors.child('serviceBehaviors'), section.element('extensions'));
    for (const add of itemsOf(root.child('protocolMapping'), 'add')) {
      this.#protocolMapping.set(add.attribute('scheme')?.toLowerCase() ?? '', add);
    }
    const clients = itemsOf(root.child('client'), 'endpoint');
    const services = itemsOf(root.child('services'), 'service');
    const general = root.finish();
    this.#sharedFindings = [...ofFile, ...general.filter(({ severity }) => severity !== 'ignored')];
    this.clients = clients.map((element) => this.#readEndpoint(element, true));
    this.services = services.map((element) => this.#readService(element));

    const ofBehaviors = [...this.#endpointBehaviors.values(), ...this.#serviceBehaviors.values()].flatMap(
      ({ findings }) => findings,
    );
    this.findings = [...new Set([ofFile, general, this.bindings.findings, ofBehaviors, ...this.#findingLists].flat())];
    this.defaultService = this.#readService(new ConfigElement('service', section));
  }

  /** The endpoint that a service with none of its own gets at a base address. `isWeb` asks for a WebServiceHost's. */
  defaultEndpoint(baseAddress: string, isWeb: boolean): Endpoint {
    const scheme = schemeOf(baseAddress);
    const mapping = this.#protocolMapping.get(scheme);
    const { source, line } = mapping ?? this.#section;
    const binding =
      mapping?.attribute('binding') ?? new Map(Object.entries(USUAL_BINDINGS)).get(scheme) ?? `The scheme ${scheme}`;
    const mapped = { binding, bindingConfiguration: mapping?.attribute('bindingConfiguration') ?? '' };
    const values =
      isWeb && scheme.startsWith('http')
        ? { address: baseAddress, kind: 'webHttpEndpoint', ...(binding === 'webHttpBinding' && mapped) }
        : { address: baseAddress, ...mapped };
    const attributes = Object.entries(values).map(([name, value]) => ({ name, value, source, line }));
    return this.#readEndpoint(new ConfigElement('endpoint', { source, line }, attributes), false);
  }

  /** Many endpoints can share a long list, so lists are joined only for an endpoint that is used. */
  #keep(...lists: (readonly Finding[])[]): (readonly Finding[])[] {
    if (this.findings === undefined) for (const list of lists) this.#findingLists.add(list);
    return lists;
  }

  #readService(element: ConfigElement): Service {
    const reader = new SettingsReader(element);
    const baseAddresses = reader
      .child('host')
      .child('baseAddresses')
      .children('add')
      .map((add) => {
        const address = add.text('baseAddress') ?? '';
        if (isAbsolute(address)) return address;
        throw invalidAt(add.element, `baseAddress must be a whole address, not "${shownAddress(address)}".`);
      });
    const endpoints = itemsOf(reader, 'endpoint').map((each) => this.#readEndpoint(each, false));
    const behavior = behaviorOf(reader, this.#serviceBehaviors);
    const { source, line } = element;
    const name = reader.text('name') ?? '';
    const lists = this.#keep(reader.finish(), behavior.findings);
    return {
      entry: {
        name,
        baseAddresses,
        endpoints: endpoints.map(({ entry }) => entry),
        source,
        line,
      },
      endpoints,
      behavior,
      get findings() {
        return lists.flat();
      },
    };
  }

  /** What an endpoint of the kind `webHttpEndpoint` takes from its `<standardEndpoint>`. */
  #readWebEndpoint(
    endpoint: SettingsReader,
    kind: string,
  ): { binding: ConfigElement; options: Behavior['web'] } | undefined {
    const { element } = endpoint;
    const name = endpoint.text('endpointConfiguration') ?? '';
    const found = findWebEndpoint(this.#section, name, element);
    if (!found)
      return void endpoint.report('unsupported', `<standardEndpoints> has no webHttpEndpoint named "${name}".`);
    if (kind !== 'webHttpBinding')
      return void endpoint.report('unsupported', `A webHttpEndpoint cannot have a ${kind}.`);
    const reader = new SettingsReader(found.behavior);
    const options = readWebBehavior(reader);
    for (const finding of reader.finish()) endpoint.findings.push({ ...finding, behavior: 'webHttp' });
    // A WebServiceHost turns TLS on for an https address.
    const needsTls = schemeOf(endpoint.text('address') ?? '') === 'https' && !endpoint.text('bindingConfiguration');
    const mode = { source: element.source, line: element.line, name: 'mode', value: 'Transport' };
    const tls = new ConfigElement('binding', element, [], [new ConfigElement('security', element, [mode])]);
    return { binding: effective(found.binding, needsTls ? tls : undefined), options };
  }

  #readEndpoint(element: ConfigElement, isClient: boolean): Endpoint {
    const reader = new SettingsReader(element);
    const standard = reader.text('kind');
    const isMex = standard === 'mexEndpoint';
    const kind = reader.text('binding') ?? STANDARD_ENDPOINTS.get(standard ?? '') ?? standard;
    if (kind === undefined) throw invalidAt(element, '<endpoint> needs a binding, such as binding="basicHttpBinding".');
    if (standard && !STANDARD_ENDPOINTS.has(standard) && standard !== kind)
      reader.report('unsupported', `The endpoint kind ${standard} is not supported.`);

    const configuration = reader.text('bindingConfiguration');
    const web = standard === 'webHttpEndpoint' ? this.#readWebEndpoint(reader, kind) : undefined;
    if (isMex) reader.skip('endpointConfiguration');
    const binding = web
      ? this.bindings.findWith(kind, configuration, web.binding)
      : this.bindings.find(kind, configuration, element);
    if (!binding) reader.report('unsupported', `<bindings> has no ${kind} named "${configuration}".`);
    const named = behaviorOf(reader, this.#endpointBehaviors);
    if (named.web && binding?.plan && !binding.isWeb) reader.report('ignored', `<webHttp> is ignored on a ${kind}.`);
    const behavior = web ? { ...named, web: { ...named.web, ...web.options } } : named;
    const headers = reader.child('headers');
    headers.skip();
    if (headers.element.children.length > 0) {
      headers.report(
        'security',
        'The <headers> of an endpoint need code. Send or check them in one of "interceptors".',
        ({ options }) => !options.interceptors?.length,
      );
    }
    reader.accept({ listenUriMode: 'Explicit' });
    const { source, line } = element;
    const contract = reader.text('contract') ?? (isMex ? 'IMetadataExchange' : '');
    const entry = {
      name: reader.text('name') ?? '',
      address: reader.text('address') ?? '',
      contract,
      binding: kind,
      source,
      line,
    };
    const identity = readIdentity(reader.child('identity', 'security'), isClient);
    const listenUri = isClient ? undefined : reader.text('listenUri');
    const lists = this.#keep(reader.finish(), binding?.findings ?? [], behavior.findings, this.#sharedFindings);
    return {
      entry,
      binding,
      behavior,
      identity,
      listenUri,
      get findings() {
        return lists.flat();
      },
    };
  }
}

/** The items of a collection, each of which gets a reader and findings of its own. */
function itemsOf(collection: SettingsReader, name: string): ConfigElement[] {
  collection.skip(name);
  return collection.element.elements(name);
}

function behaviorOf(owner: SettingsReader, behaviors: ReadonlyMap<string, Behavior>): Behavior {
  const name = owner.text('behaviorConfiguration');
  const behavior = behaviors.get(name ?? '');
  if (name && !behavior)
    owner.report('unsupported', `<behaviors> has no behavior named "${name}" for <${owner.element.name}>.`);
  return behavior ?? { findings: [] };
}
