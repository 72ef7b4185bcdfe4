// From the command line to hosts that are ready to open.
import type { Interceptor } from '../../src/calls/interceptor.js';
import type { Binding } from '../../src/channel/binding.js';
import { needsSession } from '../../src/channel/state.js';
import type { ServiceContract } from '../../src/contract/service-contract.js';
import { ServiceHost, type ServiceHostOptions } from '../../src/assembly/service-host.js';
import { messageOf, ServiceModelError } from '../../src/errors.js';
import { usesTls } from '../../src/authentication/channel-security.js';
import { chooseEndpoints } from './endpoints.js';
import { contractsIn, isContract, loadModule, type Exports } from './modules.js';
import { bindingFor, parseAddress, type BindingFlags } from './options/binding.js';
import { hostSecurityOf } from './options/credentials.js';
import { VARIABLES } from './options/secrets.js';
import { importQuietly, type SourceFlags } from './options/sources.js';
import { notice, tell, usageError } from './output.js';

/** The options of `serve` that say what to host and where. */
export interface HostFlags extends BindingFlags, SourceFlags {
  readonly at?: readonly string[];
  readonly config?: string;
  readonly contract?: string;
  readonly dispatchBy?: 'action' | 'body';
  readonly endpoint?: string;
  readonly metadata?: boolean;
  readonly lenient?: boolean;
}

/** The host of a module that exports a contract, its `service` and perhaps `options`. */
export async function hostModule(path: string, flags: HostFlags): Promise<ServiceHost> {
  const exports = await loadModule(path);
  const contract =
    isContract(exports.contract) && !flags.contract
      ? exports.contract
      : chooseContract(contractsIn(exports, path), flags);
  const service = serviceIn(exports, contract, path) as never;
  const options = { ...(await optionsOf(flags)), ...(exports.options as ServiceHostOptions | undefined) };
  if (flags.config) {
    const { loadConfig } = await import('../config/index.js');
    const config = loadConfig(flags.config, {
      onNotice: ({ message }) => notice(message),
      allowWeakAlgorithms: flags.allowWeakAlgorithms,
    });
    return config.createHost(contract, service, { ...options, baseAddresses: flags.at });
  }
  if (!flags.at) throw usageError('Say where to listen, as in --at http://localhost:8000/service, or give --config.');
  const host = new ServiceHost(contract, service, options);
  for (const address of flags.at.map(parseAddress)) addEndpoint(host, bindingFor(address, flags), address, options);
  return host;
}

/** Hosts that answer the operations of a WSDL with samples, one for each set of contracts that have an address. */
export async function hostMocks(source: string, flags: HostFlags): Promise<ServiceHost[]> {
  const { sampleService } = await import('../../src/metadata/samples/index.js');
  // The credentials on this command line are the host's, and not for whoever serves the WSDL.
  const { user, kerberos, cert, key, pfx, ca, ...sourceFlags } = flags;
  const metadata = await importQuietly(source, sourceFlags);
  const served = metadata.contracts.filter((contract) => metadata.endpoints.some((each) => each.contract === contract));
  const usual = (): ServiceContract =>
    chooseContract(served.length > 0 && !flags.contract ? served : metadata.contracts, flags);
  const options: ServiceHostOptions = {
    ...(await optionsOf(flags)),
    understoodHeaders: 'all',
    interceptors: [logCall],
  };

  const hosts = new Map<string, ServiceHost>();
  for (const address of (flags.at ?? [anyAddressFor(usual(), flags)]).map(parseAddress)) {
    const [endpoint, ...neighbours] = chooseEndpoints(address, metadata.endpoints, flags.endpoint);
    if (endpoint?.unsupported) notice(`${address.href} gets the binding of its scheme. ${endpoint.unsupported}`);
    const contract = (flags.contract ? undefined : endpoint?.contract) ?? usual();
    const sharing = flags.contract
      ? []
      : neighbours.filter((each) => each.binding && each.address === endpoint!.address);
    const others = [...new Set(sharing.flatMap((each) => each.contract ?? []))].filter((each) => each !== contract);
    const key = [contract, ...others].map((each) => metadata.contracts.indexOf(each)).join();
    const host =
      hosts.get(key) ??
      new ServiceHost(contract, sampleService(contract) as never, {
        ...options,
        metadata: flags.metadata ?? (await canPublish(contract, others)),
      });
    hosts.set(key, host);
    const binding = bindingFor(address, flags, endpoint?.binding);
    addEndpoint(host, binding, address, options);
    for (const other of others) {
      try {
        host.addEndpoint(binding, address, { contract: other, service: sampleService(other) as never });
      } catch (error) {
        if (!(error instanceof ServiceModelError)) throw error;
        notice(`The mock leaves out ${other.description.name}. ${error.message}`);
      }
    }
  }
  return [...hosts.values()];
}

/** A contract that we can serve but not describe still makes a useful mock. */
async function canPublish({ description }: ServiceContract, others: readonly ServiceContract[]): Promise<boolean> {
  const { MetadataDocuments } = await import('../../src/metadata/wsdl/documents.js');
  try {
    new MetadataDocuments(
      description,
      undefined,
      others.map((each) => each.description),
    );
    return true;
  } catch (error) {
    if (!(error instanceof ServiceModelError)) throw error;
    notice(`The mock of ${description.name} publishes no WSDL, so "call" needs --wsdl. ${messageOf(error)}`);
    return false;
  }
}

const logCall: Interceptor = (call, next) => {
  tell(`call: ${call.operation.name}`);
  return next();
};

function anyAddressFor({ description }: ServiceContract, { binding, security }: HostFlags): string {
  // wsHttp keeps a session in its security context.
  const scheme = needsSession(description) && binding !== 'wsHttp' && security !== 'message' ? 'ws' : 'http';
  return `${scheme}://localhost:0/${encodeURIComponent(description.name)}`;
}

async function optionsOf(flags: HostFlags): Promise<ServiceHostOptions> {
  return {
    ...(await hostSecurityOf(flags)),
    ...(flags.dispatchBy && { dispatchBy: flags.dispatchBy }),
    ...(flags.metadata && { metadata: true }),
    ...(flags.lenient && { lenient: true }),
  };
}

function chooseContract(contracts: readonly ServiceContract[], { contract: name }: HostFlags): ServiceContract {
  const names = [...new Set(contracts.map(({ description }) => description.name))];
  const found = contracts.find(
    ({ description }) => description.name === (name ?? (names.length === 1 ? names[0] : undefined)),
  );
  if (found) return found;
  throw usageError(
    `${name ? `There is no contract "${name}"` : 'There are several contracts'}. Give --contract with one of: ${names.join(', ')}.`,
  );
}

function serviceIn(exports: Exports, { description }: ServiceContract, path: string): object {
  const implementsIt = (value: unknown): boolean =>
    !isContract(value) &&
    description.operations.every(({ key }) => key in Object(typeof value === 'function' ? value.prototype : value));
  const service =
    exports.service ?? exports.implementation ?? Object.values(exports).find(implementsIt) ?? exports.default;
  if (typeof service === 'function' && service.prototype) return new (service as new () => object)();
  if (typeof service === 'object' && service !== null && !isContract(service)) return service;
  throw usageError(`${path} exports no implementation of ${description.name}. Add: export const service = { ... };`);
}

/** The host would say the same in terms of its options. */
function addEndpoint(host: ServiceHost, binding: Binding, address: URL, options: ServiceHostOptions): void {
  const { mode, clientCredential, passwordType = 'text' } = binding.security;
  const needs = (what: string): Error =>
    usageError(`${address.href} needs ${what}. For no security, give --security none.`);
  const signs = mode === 'message' && clientCredential !== 'windows' && !binding.security.enableUnsecuredResponse;
  if (!options.tls && (usesTls(binding.security, address.href) || (signs && !options.serviceCertificate)))
    throw needs('a certificate: --cert and --key, or --pfx');
  const checks = {
    none: true,
    issuedToken: options.trustedIssuers,
    basic: options.authenticate,
    userName: passwordType === 'text' ? options.authenticate : options.passwordOf,
    digest: options.passwordOf,
    ntlm: options.passwordOf,
    windows: options.passwordOf ?? options.kerberos,
    bearer: options.authenticateToken,
    certificate: options.tls?.ca ?? options.authenticateCertificate,
  };
  if (!checks[clientCredential]) {
    const flags: Partial<Record<string, string>> = {
      bearer: VARIABLES.token,
      certificate: '--ca FILE',
      issuedToken: '--trusted-issuer FILE',
    };
    const flag = flags[clientCredential] ?? '--user NAME';
    throw needs(`a way to check ${clientCredential} callers: ${flag}, or a hook in the module's "options"`);
  }
  host.addEndpoint(binding, address);
}
