import { fileURLToPath } from 'node:url';
import type { InstanceProvider } from '../../src/calls/instance-provider.js';
import type { Binding } from '../../src/channel/binding.js';
import { descriptionOf } from '../../src/channel/compatibility.js';
import { ChannelFactory } from '../../src/assembly/channel-factory.js';
import type { ServiceContract } from '../../src/contract/service-contract.js';
import { refuseUnknownOptions, ServiceModelError } from '../../src/errors.js';
import { ServiceHost, type Service } from '../../src/index.js';
import { printWarning } from '../../src/reporting/console.js';
import { notify } from '../../src/reporting/hooks.js';
import { readInput } from '../files/read.js';
import { findClient, resolveClient, type ClientEndpoint, type ConfiguredClientOptions } from './client.js';
import type { ConfigElement } from './element.js';
import { bindingOf, forEndpoint } from './endpoints.js';
import { judge, type ConfigNotice, type Finding } from './findings.js';
import { configureHost, type ConfiguredHostOptions } from './host.js';
import { ServiceModel, type EndpointEntry, type ServiceEntry } from './model.js';
import { parseSection, type Section } from './section.js';

/** The options of `loadConfig`. */
export interface ConfigOptions {
  /** Hears, once each, of the settings that an endpoint in use goes without. The default is a process warning. */
  readonly onNotice?: (notice: ConfigNotice) => void;
  /** The `path` of a `<location>` whose settings apply, on top of the file's own. */
  readonly location?: string;
  /** Lets a binding have an algorithm suite with RSA 1.5 or 3DES, which are weak. Default false. */
  readonly allowWeakAlgorithms?: boolean;
}

/** Reads an app.config, a web.config, or the same as JSON. */
export function loadConfig(file: string | URL, options: ConfigOptions = {}): ServiceModelConfig {
  refuseUnknownOptions('loadConfig', options, ['onNotice', 'location', 'allowWeakAlgorithms']);
  const path = typeof file === 'string' ? file : fileURLToPath(file);
  const section = parseSection(readInput(path), { source: path, isFile: true, location: options.location });
  return new ServiceModelConfig(section, options);
}

/** The same from a file's content, or from the value that its JSON stands for. `source` is its name in errors. */
export function parseConfig(
  content: string | Uint8Array | object,
  options: ConfigOptions & { readonly source?: string } = {},
): ServiceModelConfig {
  refuseUnknownOptions('parseConfig', options, ['onNotice', 'location', 'allowWeakAlgorithms', 'source']);
  const input =
    typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content, null, 2);
  const { source = 'config', location } = options;
  return new ServiceModelConfig(parseSection(input, { source, isFile: false, location }), options);
}

/** A `<system.serviceModel>` section, from which to make clients and hosts. */
export class ServiceModelConfig {
  /** The section as it takes effect, for the parts that other modules read, such as `<routing>`. */
  readonly section: ConfigElement;
  /** The endpoints of `<client>`. */
  readonly clients: readonly EndpointEntry[];
  readonly services: readonly ServiceEntry[];
  /** Every setting that we cannot honour, in the order of the file. */
  readonly notices: readonly ConfigNotice[];
  readonly #model: ServiceModel;
  readonly #onNotice: (notice: ConfigNotice) => void;
  readonly #told = new Set<string>();

  /** @internal */
  constructor({ element: section, findings }: Section, { onNotice = warn, allowWeakAlgorithms }: ConfigOptions) {
    const model = (this.#model = new ServiceModel(section, findings, allowWeakAlgorithms === true));
    this.#onNotice = onNotice;
    this.section = section;
    this.clients = model.clients.map(({ entry }) => entry);
    this.services = model.services.map(({ entry }) => entry);
    this.notices = model.findings.map(noticeOf).sort((a, b) => a.source.localeCompare(b.source) || a.line - b.line);
  }

  /** A factory for the client endpoint of that name. The name may be left out if only one endpoint can be meant. */
  createChannelFactory<C extends ServiceContract>(
    contract: C,
    name?: string,
    options: ConfiguredClientOptions = {},
  ): ChannelFactory<C> {
    const description = descriptionOf(contract, 'createChannelFactory');
    const endpoint = findClient(this.section.source, this.#model.clients, name, description, options.contract);
    const resolved = resolveClient(endpoint, description, options);
    this.#tell(resolved.notices);
    return forEndpoint(
      endpoint.entry,
      () => new ChannelFactory(contract, resolved.binding, resolved.address, resolved.options),
    );
  }

  /** A client endpoint's binding, address and options, for code that makes its own factory. A netHttpBinding needs the contract to choose its transport. */
  clientEndpoint(name: string, options: ConfiguredClientOptions = {}, contract?: ServiceContract): ClientEndpoint {
    const endpoint = findClient(
      this.section.source,
      this.#model.clients,
      name,
      contract?.description,
      options.contract,
    );
    const { notices, ...resolved } = resolveClient(endpoint, contract?.description, options);
    this.#tell(notices);
    return resolved;
  }

  /** A host with the endpoints and behavior of its `<service>`. It is not open yet. */
  createHost<C extends ServiceContract>(
    contract: C,
    service: NoInfer<Service<C>> | InstanceProvider<NoInfer<Service<C>>>,
    options: ConfiguredHostOptions = {},
  ): ServiceHost<C> {
    const description = descriptionOf(contract, 'createHost');
    const { host, notices } = configureHost(
      this.#model,
      description,
      options,
      (all) => new ServiceHost(contract, service, all),
    );
    this.#tell(notices);
    return host;
  }

  /** One binding of `<bindings>`, such as `binding('netTcpBinding', 'Secure')`. */
  binding(kind: string, name?: string): Binding {
    const binding = this.#model.bindings.find(kind, name, this.section);
    if (!binding)
      throw new ServiceModelError('INVALID_CONFIGURATION', `${this.section.source} has no ${kind} named "${name}".`);
    const subject = `The ${kind}${name ? ` "${name}"` : ''}`;
    const made = bindingOf(subject, { binding, findings: binding.findings }, undefined);
    const use = { security: made.security, address: `${binding.scheme}://localhost`, options: {} };
    this.#tell(judge(subject, binding.findings, use, []));
    return made;
  }

  #tell(findings: readonly Finding[]): void {
    for (const finding of findings) {
      if (this.#told.has(finding.message)) continue;
      this.#told.add(finding.message);
      notify('onNotice', this.#onNotice, noticeOf(finding));
    }
  }
}

function noticeOf({ source, line, severity, message }: Finding): ConfigNotice {
  return { source, line, severity, message };
}

function warn({ message }: ConfigNotice): void {
  printWarning(message, 'NOT_SUPPORTED');
}
