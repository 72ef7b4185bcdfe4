import type { Interceptor } from '../calls/interceptor.js';
import type { ErrorListener } from '../calls/reporting.js';
import type { CustomOptions } from '../channel/option-owner.js';
import type { ClientSecurityOptions } from '../channel/security-settings.js';
import type { ClientTransportOptions } from '../channel/transport-options.js';
import type { ServiceModelError } from '../errors.js';

/** The options of a `ChannelFactory`. */
export interface ChannelFactoryOptions extends ClientSecurityOptions, ClientTransportOptions, CustomOptions {
  /** Where to connect, when that is not the service's own address, as through a port forward. */
  readonly via?: string | URL;
  readonly interceptors?: readonly Interceptor[];
  /** For the callbacks that the service makes to this client. */
  readonly callbackInterceptors?: readonly Interceptor[];
  /** Hears what callback handlers throw unexpectedly. The default writes to the console. */
  readonly onError?: ErrorListener;
  /**
   * Hears of replies that were read with doubts, once for each kind and path, and of one-way calls that may have been
   * lost. The default is a process warning.
   */
  readonly onWarning?: (warning: ServiceModelError) => void;
  /** Repairs replies that break the contract in the usual ways, and tells `onWarning`. Default false. */
  readonly lenient?: boolean;
  /** Notes each call's stack, so that its error shows the caller's line even if nobody awaits it. Default false. */
  readonly captureStacks?: boolean;
}
