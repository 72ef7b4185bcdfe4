import { Dispatcher } from '../calls/dispatcher.js';
import { IncomingCall, type RequestSource } from '../calls/incoming-call.js';
import type { InstanceProvider } from '../calls/instance-provider.js';
import { beginsWith, OperationSelector } from '../calls/operation-selector.js';
import type { ErrorListener } from '../calls/reporting.js';
import { comparablePath } from '../channel/address.js';
import type { Binding } from '../channel/binding.js';
import { streamsReplies } from '../channel/settings.js';
import type { ChannelShape } from '../channel/stack/layer.js';
import type { Arrival } from '../channel/stack/port.js';
import { shapeOf } from '../channel/stack/stack.js';
import type { ContractDescription, OperationDescription } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import { envelopeFromXml, envelopeToXml } from '../message/envelope-text.js';
import { createMessage, type IncomingMessage, type MessageFault } from '../message/message.js';
import { accessDeniedFault, addressingFault } from '../message/standard-faults.js';
import { ADDRESSING_NAMESPACES, anonymousAddress, type MessageVersion } from '../message/version.js';
import { withoutQueries } from '../reporting/secrets.js';
import { quote, type Reading } from '../xml/index.js';
import { openNotificationOf } from './open-notification.js';
import type { EndpointOptions, HostOptions } from './options.js';
import { chooseOverload } from './overloads.js';
import type { Throttle } from './throttle.js';

/** A host as one of its endpoints sees it. All but the contract, the service and their sessions is shared. */
export interface HostRuntime {
  readonly contract: ContractDescription;
  readonly service: object | InstanceProvider<object>;
  readonly options: HostOptions;
  readonly concurrency: NonNullable<HostOptions['concurrency']>;
  /** Its sessions hold state, which an unexpected exception may have left half changed. */
  readonly hasSessionState: boolean;
  readonly throttle: Throttle;
  readonly onError: ErrorListener;
  readonly reading?: Reading;
  /** Warnings with the same `kind` are given once. */
  warn(warning: ServiceModelError, kind?: string): void;
}

const NOTIFICATION_LIMITS = { maxMessageBytes: 65_536, maxDepth: 32 };

/** Decides what becomes of the messages that reach one endpoint, however they came. */
export class EndpointDispatcher {
  readonly host: HostRuntime;
  readonly binding: Binding;
  readonly version: MessageVersion;
  /** The To of all that a host sends on a duplex connection. */
  readonly anonymous: string;
  readonly shape: ChannelShape;
  readonly dispatcher: Dispatcher;
  /** Those that a client can call. */
  readonly operations: readonly OperationDescription[];
  readonly dispatchesByBody: boolean;
  address: string;
  /** The names of the other contracts at its address. */
  neighbours: readonly string[] = [];
  readonly #openNotification: OperationDescription | undefined;
  readonly #selector: OperationSelector;
  readonly #addressFilter: EndpointOptions['addressFilter'];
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
    this.#openNotification = openNotificationOf(contract, binding);
    this.operations = contract.operations.filter((operation) => operation !== this.#openNotification);
    this.dispatchesByBody = (options.dispatchBy ?? contract.dispatchBy) === 'body';
    this.#selector = new OperationSelector(this.operations, this.dispatchesByBody ? this.operations : []);
    this.#addressFilter = addressFilter;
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
      reading: host.reading,
    });
  }

  /** The call that a request asks for, or the fault that says why there is none. */
  route(message: IncomingMessage, source: RequestSource, arrival: Arrival): IncomingCall | MessageFault {
    const { version } = this;
    if (this.lacksIdentity(arrival)) {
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
    const operation = this.#selector.select(message, chooseOverload);
    if (operation) return new IncomingCall(message, source, operation, arrival);
    const reason = `The contract ${this.host.contract.name} has no operation with the action "${(message.action ?? '').slice(0, 1024)}". ${this.#adviceOn(message, source)}`;
    return addressingFault('ActionNotSupported', reason, version);
  }

  /** The binding asks who its callers are, and this one has not been proved. */
  lacksIdentity({ identity }: Pick<Arrival, 'identity'>): boolean {
    return identity === undefined && this.binding.security.clientCredential !== 'none';
  }

  /** The call that tells the service of a new session, if it wants one. */
  openNotification(source: RequestSource, identity: Arrival['identity']): IncomingCall | undefined {
    const operation = this.#openNotification;
    if (operation === undefined) return undefined;
    const { action } = operation.request;
    const made = createMessage(action, { kind: 'values', description: operation.request, values: [] });
    const xml = envelopeToXml({ ...made, to: this.address }, this.version);
    const message = envelopeFromXml(xml, this.version, { ...NOTIFICATION_LIMITS, action });
    return new IncomingCall(message, source, operation, { identity, size: 0 });
  }

  /** The fault for a call that the host has no room for, if it has none. */
  tooBusy(call: IncomingCall): MessageFault | undefined {
    const limit = this.host.throttle.limitReached(call.size);
    return (
      limit && addressingFault('EndpointUnavailable', `The host is too busy: it has reached ${limit}.`, this.version)
    );
  }

  #matches(to: string | undefined): boolean {
    if (to === undefined || this.#addressFilter === 'any' || to === this.anonymous) return true;
    const [given, own] = [comparablePath(to), comparablePath(this.address)];
    if (given !== own && !(this.#addressFilter === 'prefix' && given?.startsWith(`${own}/`))) return false;
    this.#matchedTo = to;
    return true;
  }

  #adviceOn(message: IncomingMessage, source: RequestSource): string {
    if (this.#openNotification && message.action === this.#openNotification.request.action) {
      return 'The host calls that one itself, when a client connects.';
    }
    const element = message.bodyElement();
    const meant = this.operations.filter((operation) => element && beginsWith(operation, element));
    const twins = meant.filter(({ request }) => request.action === (message.action ?? ''));
    if (twins.length > 1) return `Its parameters do not tell ${twins.map(({ name }) => name).join(' from ')}.`;
    if (meant.length > 0) {
      const fitting = meant.map(({ name, request }) => `${name} ("${request.action}")`).join(' and ');
      const remedy = this.dispatchesByBody ? '' : ", or give the host dispatchBy: 'body'";
      return `The body fits ${fitting}. Send the operation's action${remedy}.`;
    }
    const advice = 'Both sides need the same contract name, namespace and operation name, or the same explicit action.';
    if (this.neighbours.length === 0) return advice;
    const bound = source.session ? ', but a session keeps to the contract of its first call' : '';
    return `${advice} The address also serves ${this.neighbours.join(', ')}${bound}.`;
  }

  #warnOfRenaming({ name }: OperationDescription, sent: string[], expected: string[]): void {
    const message = `A caller of ${name} named its parameters (${sent.join(', ')}) instead of (${expected.join(', ')}). They were taken by position, which a .NET host would not do. Set matchParametersBy: 'name' to go by names alone.`;
    this.host.warn(new ServiceModelError('DESERIALIZATION_FAILED', message), `renamed ${name}`);
  }
}
