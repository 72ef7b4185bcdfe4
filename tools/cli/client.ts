// From the command line to a factory: which contracts, which binding, and with what credentials.
import type { Binding } from '../../src/channel/binding.js';
import type { BindingSecurity, EndpointIdentity } from '../../src/channel/security-settings.js';
import { ChannelFactory } from '../../src/assembly/channel-factory.js';
import type { ChannelFactoryOptions } from '../../src/client/options.js';
import type { ServiceContract } from '../../src/contract/service-contract.js';
import { ServiceModelError } from '../../src/errors.js';
import { usesTls } from '../../src/authentication/channel-security.js';
import { checkableIdentity, defined } from '../bindings/choice.js';
import type { ImportedEndpoint, ImportResult } from '../wsdl/index.js';
import { chooseEndpoints, endpointsAt } from './endpoints.js';
import { contractsIn, loadModule } from './modules.js';
import { bindingFor, parseAddress, type BindingFlags } from './options/binding.js';
import { credentialsFor, tlsOf } from './options/credentials.js';
import { pinnedIdentityOf, tokenCredentials, vettedIdentity } from './options/message-security.js';
import { httpHeadersOf, importQuietly, isTrustedSource, type SourceFlags } from './options/sources.js';
import { notice, usageError } from './output.js';

/** The options of `call` that say where and how to connect. */
export interface ClientFlags extends BindingFlags, SourceFlags {
  readonly wsdl?: string;
  readonly contract?: string;
  readonly config?: string;
  readonly endpoint?: string;
  readonly via?: string;
  readonly lenient?: boolean;
  readonly identity?: EndpointIdentity;
}

/** What is known of the service at an address. */
export interface Service {
  readonly contracts: readonly ServiceContract[];
  /** Its endpoints at that address. */
  readonly endpoints: readonly ImportedEndpoint[];
  /** Nobody on the way could have changed its metadata. */
  readonly isTrusted: boolean;
}

/** For a call with no metadata. */
export const UNKNOWN_SERVICE: Service = { contracts: [], endpoints: [], isTrusted: true };

/** Reads the module or the WSDL that the flags name, or else asks the service itself. */
export async function findService(address: URL, flags: ClientFlags): Promise<Service> {
  if (flags.contract)
    return { ...UNKNOWN_SERVICE, contracts: contractsIn(await loadModule(flags.contract), flags.contract) };
  const source = flags.wsdl ?? (flags.via ? parseAddress(flags.via) : address).href;
  const metadata = flags.wsdl ? await importQuietly(source, flags) : await discover(new URL(source), address, flags);
  const endpoints = chooseEndpoints(address, metadata.endpoints, flags.config ? undefined : flags.endpoint);
  return {
    contracts: endpoints.length > 0 ? endpoints.map(({ contract }) => contract) : metadata.contracts,
    endpoints,
    isTrusted: isTrustedSource(source),
  };
}

/** WCF publishes metadata at a service's base address, which is often one step above an endpoint's. */
async function discover(source: URL, address: URL, flags: ClientFlags): Promise<ImportResult> {
  try {
    return await importQuietly(source.href, flags);
  } catch (cause) {
    if (!(cause instanceof ServiceModelError) || cause.code !== 'INVALID_METADATA') throw cause;
    const parent = new URL(source);
    parent.pathname = source.pathname.replace(/\/[^/]+\/?$/, '');
    const above =
      parent.href === source.href ? undefined : await importQuietly(parent.href, flags).catch(() => undefined);
    if (above && endpointsAt(address, above.endpoints).length > 0) return above;
    const advice = 'Give --wsdl SOURCE or --contract MODULE, or call with --action and --body.';
    throw new ServiceModelError(cause.code, `${cause.message}\n${advice}`, { cause });
  }
}

/** A factory for the contract at the address. */
export async function createFactory<C extends ServiceContract>(
  contract: C,
  address: URL,
  service: Service,
  flags: ClientFlags,
): Promise<ChannelFactory<C>> {
  const tls = tlsOf(flags);
  const known = flags.config
    ? await fromConfig(flags.config, contract, address, flags)
    : fromMetadata(contract, service, flags);
  const via = flags.via ?? known.via;
  const target = via ? parseAddress(via) : address;
  const binding = bindingFor(target, flags, known.binding);
  const { security } = binding;
  const credentials =
    security.clientCredential === 'issuedToken'
      ? await tokenCredentials(security, flags, address)
      : await credentialsFor(security, flags, address.href);
  if (flags.user && !credentials)
    notice(`${address.href} is called without credentials. If it wants them, give --security.`);
  const proxy = binding.transport.name === 'tcp' ? undefined : (flags.proxy ?? known.proxy);
  const options = defined({
    via,
    lenient: flags.lenient,
    onWarning: ({ message }: Error) => notice(message),
    credentials: credentials && defined({ allowNtlm: known.credentials?.allowNtlm, ...credentials }),
    tls: usesTls(security, target.href) || security.mode === 'message' ? tls : undefined,
    identity: identityFor(checkableIdentity(known.identity, security, target.href), security, target, service, flags),
    httpHeaders: binding.transport.name === 'tcp' ? undefined : httpHeadersOf(flags),
    ...(proxy && { proxy, allowInsecureProxy: flags.allowInsecure }),
  });
  return new ChannelFactory(contract, binding, address, options);
}

/** The flags outrank what the metadata or the config file says, which is `known`. */
function identityFor(
  known: EndpointIdentity | undefined,
  { clientCredential }: BindingSecurity,
  address: URL,
  { isTrusted }: Service,
  flags: ClientFlags,
): EndpointIdentity | undefined {
  if (flags.serviceCert) return pinnedIdentityOf(flags);
  if (known?.certificate && !flags.config) return vettedIdentity(known, address, isTrusted, flags, flags.identity);
  // Whoever can change the metadata must not choose the name that the certificate is checked for.
  const mayIdentify = isTrusted || flags.config || clientCredential === 'windows' || clientCredential === 'ntlm';
  return flags.identity ?? (mayIdentify ? known : undefined);
}

type Known = Pick<ChannelFactoryOptions, 'identity' | 'proxy' | 'credentials'> & { binding?: Binding; via?: string };

function fromMetadata(contract: ServiceContract, { endpoints }: Service, flags: ClientFlags): Known {
  const endpoint = endpoints.find((each) => each.contract === contract) ?? endpoints[0];
  if (!endpoint) return {};
  const { name, binding, choice } = endpoint;
  if (!('unsupported' in choice)) return { binding, identity: choice.identity };
  if (flags.security ?? flags.binding) return {};
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    `The endpoint "${name}" cannot be called. ${choice.unsupported} "describe" lists the others.`,
  );
}

async function fromConfig(path: string, contract: ServiceContract, address: URL, flags: ClientFlags): Promise<Known> {
  const { loadConfig } = await import('../config/index.js');
  const config = loadConfig(path, {
    onNotice: ({ message }) => notice(message),
    allowWeakAlgorithms: flags.allowWeakAlgorithms,
  });
  const here = flags.endpoint === undefined ? endpointsAt(address, config.clients) : [];
  const found = here.find((each) => each.contract.split('.').at(-1) === contract.name) ?? here[0];
  const name = flags.endpoint ?? found?.name;
  if (name === undefined) throw usageError(`${path} has no client endpoint at ${address.href}. Give --endpoint NAME.`);
  const { binding, options } = config.clientEndpoint(
    name,
    {
      address: address.href,
      contract: found?.contract,
      tls: tlsOf(flags),
      identity: pinnedIdentityOf(flags),
      // The flags stand in for a behavior's issuer.
      ...((flags.issuer ?? flags.issuedToken) && { credentials: { issuer: {} } }),
      proxy: flags.proxy,
    },
    contract,
  );
  return { ...options, binding, via: options.via?.toString() };
}
