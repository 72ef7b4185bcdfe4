// A binding as plain data: the function to call and its options. It can be made, printed as code, or sent as JSON.
import { customBinding } from '../../src/assembly/custom-binding.js';
import type { Binding } from '../../src/channel/binding.js';
import { usesTls } from '../../src/authentication/channel-security.js';
import type { BindingSecurity, EndpointIdentity } from '../../src/channel/security-settings.js';
import { ServiceModelError } from '../../src/errors.js';
import { basicHttpBinding, httpTransport, wsHttpBinding } from '../../transports/http/index.js';
import { netTcpBinding, tcpTransport } from '../../transports/tcp/index.js';
import { webSocketBinding, webSocketTransport } from '../../transports/websocket/index.js';
import type { BindingPlan } from './plan.js';
import { securityOption } from './security-option.js';

const BINDINGS = { basicHttpBinding, wsHttpBinding, netTcpBinding, webSocketBinding, customBinding };
const TRANSPORTS = { httpTransport, tcpTransport, webSocketTransport };
const TRANSPORT_FACTORIES = { http: 'httpTransport', tcp: 'tcpTransport', websocket: 'webSocketTransport' } as const;

/** A call of one of the library's functions. */
export interface FactoryCall<Name extends string> {
  readonly factory: Name;
  /** The import path that exports it. */
  readonly module: string;
  readonly options: Readonly<Record<string, unknown>>;
}

/** A binding that we can serve. */
export interface SupportedBinding extends FactoryCall<keyof typeof BINDINGS> {
  /** The `transport` option of a `customBinding`. */
  readonly transport?: FactoryCall<keyof typeof TRANSPORTS>;
  /** Who the service says that it is. It is an option of the `ChannelFactory`. */
  readonly identity?: EndpointIdentity;
  /** The `ProtectionLevel` that the service announces for its context header. */
  readonly contextProtectionLevel?: string;
}

/** An endpoint's binding, or the reason why we cannot serve it. */
export type BindingChoice = SupportedBinding | { readonly unsupported: string };

/** The plainest call that gives this binding. Throws, as the binding's function does, if none does. */
export function chooseBinding(plan: BindingPlan): SupportedBinding {
  const {
    transport,
    envelope,
    addressing,
    encoding,
    security,
    transferMode,
    compression,
    allowCookies,
    webSocket,
    ...rest
  } = plan;
  const isHttpOnly =
    security.mode === 'transportCredentialOnly' || ['basic', 'digest', 'bearer'].includes(security.clientCredential);
  if (transport === 'tcp' && isHttpOnly) {
    const asked = `"${security.clientCredential}" in mode "${security.mode}"`;
    throw new ServiceModelError(
      'INVALID_CONFIGURATION',
      `net.tcp has no ${asked}. It has windows, certificate and userName.`,
    );
  }
  const module = `channel-factory/${transport}`;
  const streaming = defined({ transferMode: unless('buffered', transferMode) });
  const web = defined({ allowCookies: unless(false, allowCookies), ...(transport === 'websocket' && webSocket) });
  const shared = { ...streaming, ...defined({ compression: unless('none', compression), ...rest }) };

  const standard = standardFor(plan);
  if (standard) {
    const { factory, defaultEncoding, needsSecurity, usesContext } = standard;
    const option = securityOption(security, usesContext);
    const own = {
      security: needsSecurity ? option : unless('none', option),
      encoding: unless(defaultEncoding, encoding),
    };
    const choice = { factory, module, options: { ...defined(own), ...shared, ...web } };
    try {
      createBinding(choice);
      return choice;
    } catch (error) {
      // A mix that the standard binding does not offer may still be a custom one.
      if (!(error instanceof ServiceModelError) || error.code !== 'INVALID_CONFIGURATION') throw error;
    }
  }
  const own = {
    encoding: unless('text', encoding),
    envelope: unless('soap12', envelope),
    addressing: unless('addressing10', addressing),
    security: unless('none', securityOption(security, true)),
  };
  const choice: SupportedBinding = {
    factory: 'customBinding',
    module: 'channel-factory',
    transport: { factory: TRANSPORT_FACTORIES[transport], module, options: transport === 'tcp' ? streaming : web },
    options: { ...defined(own), ...shared },
  };
  createBinding(choice);
  return choice;
}

/** Makes the binding, or throws NOT_SUPPORTED with the reason. */
export function createBinding(choice: BindingChoice): Binding {
  if ('unsupported' in choice) throw new ServiceModelError('NOT_SUPPORTED', choice.unsupported);
  const transport = choice.transport && TRANSPORTS[choice.transport.factory](choice.transport.options);
  return BINDINGS[choice.factory]({ ...choice.options, ...(transport && { transport }) } as never);
}

/** The identity, if this security can check it. .NET's tools write one for every endpoint, and .NET ignores the rest. */
export function checkableIdentity(
  identity: EndpointIdentity | undefined,
  security: BindingSecurity,
  address: string,
): EndpointIdentity | undefined {
  if (security.clientCredential === 'windows' || security.clientCredential === 'ntlm')
    return identity?.certificate === undefined ? identity : undefined;
  const isChecked =
    security.mode === 'message'
      ? (identity?.certificate ?? identity?.dns) !== undefined
      : identity?.dns !== undefined && URL.canParse(address) && usesTls(security, address);
  return isChecked ? identity : undefined;
}

interface StandardBinding {
  readonly factory: keyof typeof BINDINGS;
  readonly defaultEncoding: string;
  readonly needsSecurity: boolean;
  readonly usesContext: boolean;
}

function standardFor({ transport, envelope, addressing }: BindingPlan): StandardBinding | undefined {
  if (transport === 'http' && envelope === 'soap11' && addressing === 'none') {
    return { factory: 'basicHttpBinding', defaultEncoding: 'text', needsSecurity: false, usesContext: false };
  }
  if (envelope !== 'soap12' || addressing !== 'addressing10') return undefined;
  switch (transport) {
    case 'http':
      return { factory: 'wsHttpBinding', defaultEncoding: 'text', needsSecurity: true, usesContext: true };
    case 'tcp':
      return { factory: 'netTcpBinding', defaultEncoding: 'binary', needsSecurity: true, usesContext: true };
    case 'websocket':
      return { factory: 'webSocketBinding', defaultEncoding: 'binary', needsSecurity: false, usesContext: false };
  }
}

function unless<T>(usual: T, value: T | undefined): T | undefined {
  return value === usual ? undefined : value;
}

/** The same object without the properties that are undefined. */
export function defined<T extends object>(values: T): T {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as T;
}
