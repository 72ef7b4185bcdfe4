import type { ContractDescription } from '../../contract/description.js';
import type { ServiceModelError } from '../../errors.js';
import type { OutgoingMessage } from '../../message/message.js';
import type { BindingSettings } from '../binding-settings.js';
import type { CustomOptions, OptionOwner } from '../option-owner.js';
import type { ClientSecurityOptions, HostSecurityOptions } from '../security-settings.js';
import type { StartOnWorker } from '../task.js';
import type { BufferBudget } from '../transport.js';
import type { Accept, Dial } from './port.js';

/** What a stack, or its lower part, can do. */
export interface ChannelShape {
  /** A port's messages belong together, and its end is noticed. */
  readonly session: boolean;
  /** Either side may send at any time, so a reply need not come on its request's back channel. */
  readonly duplex: boolean;
}

/** A protocol between the pairing of calls and the encoder. It holds no state; what it makes may. */
export interface Layer extends OptionOwner {
  readonly name: string;
  /** What it adds to the shape below it. */
  readonly provides?: Partial<ChannelShape>;
  /** Its assertions for the WSDL's policy, as XML elements that declare their own namespaces. */
  readonly policyXml?: string;
  /** Throws if it cannot work in this binding, over this shape. Called when the binding is made. */
  checkBinding?(binding: BindingSettings, below: ChannelShape): void;
  /** Called once for each channel and address. */
  client(below: Dial, context: ClientLayerContext): Dial;
  /** Called once for each endpoint. */
  host(above: Accept, context: HostLayerContext): Accept;
}

/** What a layer works with on either side. */
export interface CommonLayerContext {
  readonly binding: BindingSettings;
  readonly contract: ContractDescription;
  readonly address: string;
  readonly below: ChannelShape;
  /** State hangs on the session, so that a new one cannot take its place unnoticed. */
  readonly hasSessionState: boolean;
  /** Runs `action` later, also while a blocking call waits, until it is cancelled. It keeps no process alive. */
  setTimer(ms: number, action: () => void): () => void;
  /** Tells the `onError` of the factory or the host. */
  reportError(error: unknown): void;
}

/** What a layer works with on a client. */
export interface ClientLayerContext extends CommonLayerContext {
  readonly side: 'client';
  readonly options: ClientSecurityOptions & CustomOptions;
  /**
   * Like `new Promise(start)`, but on a blocking channel it blocks and gives a settled promise.
   * @internal
   */
  wait<T>(start: (resolve: (value: T) => void, reject: (error: unknown) => void) => void): PromiseLike<T>;
  /**
   * Set on a blocking channel, where no promise can settle.
   * @internal
   */
  readonly startOnWorker?: StartOnWorker | undefined;
  /**
   * The way to the issuer of the factory's tokens, in this channel's call style. It closes with the factory.
   * @internal
   */
  dialIssuer(binding: BindingSettings, address: string, options: ClientSecurityOptions): Dial;
}

/** What a layer works with on a host. */
export interface HostLayerContext extends CommonLayerContext {
  readonly side: 'host';
  /** Those of the host and of the endpoint together. */
  readonly options: HostSecurityOptions & CustomOptions;
  /**
   * Once the endpoint is open, this has the port that the system chose for a port of 0 in `address`.
   * @internal
   */
  currentAddress(): string;
  /** Pays for the messages that a layer holds. */
  readonly buffers: BufferBudget;
  /** Aborted when the endpoint has closed. */
  readonly signal: AbortSignal;
  /** The message for a `FaultError`. Any other error is reported, and gives a fault that reveals nothing. */
  faultFor(error: unknown): OutgoingMessage;
  /**
   * While the layer is being made: the endpoint opens only after this, and fails to if it rejects.
   * @internal
   */
  openAfter(preparation: Promise<unknown>): void;
  /** Tells the host's `onWarning`. */
  warn(warning: ServiceModelError): void;
}

/** What a layer works with. */
export type LayerContext = ClientLayerContext | HostLayerContext;
