import { Dispatcher } from '../calls/dispatcher.js';
import { IncomingCall, type RequestSource } from '../calls/incoming-call.js';
import type { InstanceProvider } from '../calls/instance-provider.js';
import { OperationSelector } from '../calls/operation-selector.js';
import type { ErrorListener } from '../calls/reporting.js';
import { comparablePath } from '../channel/address.js';
import type { Binding } from '../channel/binding.js';
import { streamsReplies } from '../channel/settings.js';
import type { ChannelShape } from '../channel/stack/layer.js';
import type { Arrival } from '../channel/stack/port.js';
import { shapeOf } from '../channel/stack/stack.js';
import type { ContractDescription, OperationDescription } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage, MessageFault } from '../message/message.js';
import { accessDeniedFault, addressingFault } from '../message/standard-faults.js';
import { ADDRESSING_NAMESPACES, anonymousAddress, type MessageVersion } from '../message/version.js';
import { withoutQueries } from '../reporting/secrets.js';
import { quote } from '../xml/index.js';
import type { EndpointOptions, HostOptions } from './options.js';
import type { Throttle } from './throttle.js';

/** What all the endpoints of a host share. */
export interface HostRuntime {
  readonly contract: ContractDescription;
  readonly service: object | InstanceProvider<object>;
  readonly options: HostOptions;
  readonly concurrency: NonNullable<HostOptions['concurrency']>;
  /** Its sessions hold state, which an unexpected exception may have left half changed. */
  readonly hasSessionState: boolean;
  readonly throttle: Throttle;
  readonly onError: ErrorListener;
  /** Warnings with the same `kind` are given once. */
  warn(warning: ServiceModelError, kind?: string): void;
}

/** Decides what becomes of the messages that reach one endpoint, however they came. */
export class EndpointDispatcher {
  readonly host: HostRuntime;
  readonly binding: Binding;
  readonly version: MessageVersion;
  /** The To of all that a host sends on a duplex connection. */
  readonly anonymous: string;
  readonly shape: ChannelShape;
  readonly dispatcher: Dispatcher;
  address: string;
  readonly #selector: OperationSelector;
  readonly #checksAddress: boolean;
  /** The last To that matched. A client sends the same one every time. */
  #matchedTo: string | undefined;

  constructor(host: HostRuntime, binding: Binding, address: string, { addressFilter, name }: EndpointOptions) {
    const { contract, options } = host;
    this.host = host;
    this.binding = binding;
    this.address = address;
    this.version = binding.encoding.version;
    this.anonymous = anonymousAddress(this.version);
    this.shape = shapeOf(binding);
    this.#selector = new OperationSelector(contract.operations);
    this.#checksAddress = addressFilter !== 'any';
    this.dispatcher = new Dispatcher({
      binding,
      address: () => this.address,
      endpointName: name,
      service: host.service,
      interceptors: options.interceptors ?? [],
      authorize: options.authorize,
      understoodHeaders: options.understoodHeaders,
      onRenamed: options.matchParametersBy === 'name' ? undefined : (...args) => this.#warnOfRenaming(...args),
      streamsAnswers: streamsReplies(binding.transferMode),
      includeExceptionDetailInFaults: options.includeExceptionDetailInFaults ?? false,
      onError: host.onError,
    });
  }

  /** The call that a request asks for, or the fault that says why there is none. */
  route(message: IncomingMessage, source: RequestSource, arrival: Arrival): IncomingCall | MessageFault {
    const { version } = this;
    if (arrival.identity === undefined && this.binding.security.clientCredential !== 'none') {
      const warning = `The transport ${this.binding.transport.name} gave no identity, though its binding asks for one.`;
      this.host.warn(new ServiceModelError('INVALID_CONFIGURATION', warning), 'no identity');
      return accessDeniedFault();
    }
    if (message.violation) return message.violation;
    if (message.action === undefined && version.addressing !== 'none') {
      return addressingFault('MessageAddressingHeaderRequired', 'The request has no Action header.', version);
    }
    if (message.to !== this.#matchedTo && !this.#matches(message.to)) {
      return addressingFault(
        'DestinationUnreachable',
        `No endpoint has the address ${quote(withoutQueries(message.to!))}.`,
        version,
      );
    }
    if (message.replyTo !== undefined && message.replyTo !== `${ADDRESSING_NAMESPACES.addressing10}/none`) {
      const reason = 'Replies go back on the same connection: a ReplyTo with another address is not supported.';
      return addressingFault('InvalidAddressingHeader', reason, version);
    }
    const operation = this.#selector.select(message);
    if (operation) return new IncomingCall(message, source, operation, arrival);
    const reason = `The contract ${this.host.contract.name} has no operation with the action "${(message.action ?? '').slice(0, 1024)}". Both sides need the same contract name, namespace and operation name, or the same explicit action.`;
    return addressingFault('ActionNotSupported', reason, version);
  }

  /** The fault for a call that the host has no room for, if it has none. */
  tooBusy(call: IncomingCall): MessageFault | undefined {
    const limit = this.host.throttle.limitReached(call.size);
    return (
      limit && addressingFault('EndpointUnavailable', `The host is too busy: it has reached ${limit}.`, this.version)
    );
  }

  #matches(to: string | undefined): boolean {
    if (to === undefined || !this.#checksAddress || to === this.anonymous) return true;
    if (comparablePath(to) !== comparablePath(this.address)) return false;
    this.#matchedTo = to;
    return true;
  }

  #warnOfRenaming({ name }: OperationDescription, sent: string[], expected: string[]): void {
    const message = `A caller of ${name} named its parameters (${sent.join(', ')}) instead of (${expected.join(', ')}). They were taken by position, which a .NET host would not do. Set matchParametersBy: 'name' to go by names alone.`;
    this.host.warn(new ServiceModelError('DESERIALIZATION_FAILED', message), `renamed ${name}`);
  }
}
