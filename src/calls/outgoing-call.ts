import type { Binding } from '../channel/binding.js';
import type { PendingCall, PendingCalls, Waiter } from '../channel/pending-calls.js';
import type { MessageDescription, OperationDescription } from '../contract/description.js';
import type { Attachment } from '../contract/message.js';
import type { Packet } from '../packet/packet.js';
import { ServiceModelError } from '../errors.js';
import type { MessageHeaders } from '../message/headers.js';
import type { IncomingMessage, OutgoingMessage, ReceivedHeader } from '../message/message.js';
import { notify } from '../reporting/hooks.js';
import { observedBytes, withReply, type ObservedBytes } from '../reporting/observed-bytes.js';
import { secretHider, withoutSecrets } from '../reporting/secrets.js';
import type { Reading } from '../xml/reading.js';
import { attachTo } from './attachments.js';
import { errorOfFault } from './faults.js';
import { formatMessage, notUnderstood, parseMessage } from './formatter.js';
import {
  observedIncoming,
  observedOutgoing,
  showTo,
  type Call,
  type Interceptor,
  type Observer,
} from './interceptor.js';
import type { Scheduler } from './scheduler.js';
import { secretValuesOf } from './secret-values.js';

/** What carries a caller's requests. */
export interface CallTarget {
  readonly binding: Binding;
  readonly address: string;
  readonly calls: PendingCalls;
  readonly scheduler: Scheduler;
  readonly interceptors: readonly Interceptor[];
  readonly explainFault?: ExplainFault;
  readonly reading?: Reading | undefined;
  /** Sends a request and sees that `pending` ends. It may throw instead. */
  send(request: OutgoingMessage, pending: PendingCall, operation: OperationDescription, address: string): void;
  /** The passwords, tokens and keys of calls to this address, which no error may show. */
  secretsFor?(address: string): readonly string[];
  /** Hears of each answer, with its error if any. Returns whether the call did not run and should be sent again. */
  answered?(operation: OperationDescription, address: string, error: unknown): boolean;
}

/** Gives a better error for a fault which shows that the service has another binding, and any other as it is. */
export type ExplainFault = (error: Error, binding: Binding, address: string) => Error;

/** What only calls with options or interceptors have. */
export interface Extras {
  readonly call: Call;
  readonly observers: readonly Observer[];
  readonly byteObservers: readonly Observer<ObservedBytes>[];
  /** The names of the call's HTTP headers as the user wrote them. Interceptors get them in lower case. */
  readonly spellings: readonly string[] | undefined;
  readonly onReplyHeaders: ((headers: MessageHeaders) => void) | undefined;
  readonly onReplyAttachments: ((attachments: readonly Attachment[]) => void) | undefined;
}

/** Throws if a reply has a header that is marked mustUnderstand and was not read. */
export function checkUnderstood(headers: readonly ReceivedHeader[], operation: OperationDescription): void {
  const header = notUnderstood(headers);
  if (header === undefined) return;
  throw new ServiceModelError(
    'PROTOCOL_ERROR',
    `The reply to ${operation.name} has the header "${header.name}" in "${header.namespace}", marked mustUnderstand. Read it in a message contract, an interceptor or onReplyHeaders.`,
  );
}

/** Sends a call's request, and gives the result of its reply. */
export function perform(
  target: CallTarget,
  operation: OperationDescription,
  args: readonly unknown[],
  extras: Extras | undefined,
): Promise<unknown> {
  return target.scheduler.wait(target.calls, (resolve, reject) =>
    new OutgoingCall(target, operation, args, extras, resolve, reject).send(),
  );
}

function isUnreadable(error: unknown): error is ServiceModelError {
  const codes = ['INVALID_XML', 'DESERIALIZATION_FAILED', 'PROTOCOL_ERROR', 'QUOTA_EXCEEDED'];
  return error instanceof ServiceModelError && codes.includes(error.code);
}

/** Behind a balancer, a call may meet one closing host after another. */
const MAX_RESENDS = 3;

/** Sends one call's request, and turns the reply into its result or error. */
class OutgoingCall implements Waiter {
  readonly address: string;
  readonly #reject: (error: unknown) => void;
  readonly #resolve: (result: unknown) => void;
  readonly #target: CallTarget;
  readonly #operation: OperationDescription;
  readonly #args: readonly unknown[];
  readonly #extras: Extras | undefined;
  #resends = 0;

  constructor(
    target: CallTarget,
    operation: OperationDescription,
    args: readonly unknown[],
    extras: Extras | undefined,
    resolve: (result: unknown) => void,
    reject: (error: unknown) => void,
  ) {
    this.address = extras?.call.address ?? target.address;
    this.#reject = reject;
    this.#resolve = resolve;
    this.#target = target;
    this.#operation = operation;
    this.#args = args;
    this.#extras = extras;
  }

  get timeoutOption(): string {
    return "the call's timeoutMs or the binding's sendTimeoutMs";
  }

  describe(): string {
    return `The call to ${this.#operation.name} at ${this.address}`;
  }

  send(): void {
    const target = this.#target;
    const call = this.#extras?.call;
    let pending: PendingCall | undefined;
    try {
      const request = formatMessage(this.#operation.request, this.#args, call?.headers);
      if (call?.attachments.length || request.attachments) attachTo(request, call?.attachments, target.binding);
      if (this.#extras) this.#showRequest(request, this.#extras);
      pending = target.calls.start(this, call?.timeoutMs ?? target.binding.sendTimeoutMs, call?.signal);
      const watchers = this.#extras?.byteObservers;
      if (watchers?.length) pending.onPacket = (kind, packet) => showTo(watchers, () => observedBytes(kind, packet));
      if (!pending.isSettled) target.send(request, pending, this.#operation, this.address);
    } catch (error) {
      (pending ?? this).fail(error);
    }
  }

  /** An error that has a reply comes from below, where that reply never became a message. */
  fail(error: unknown): void {
    if (!(error instanceof ServiceModelError) || error.reply === undefined) return this.#reject(error);
    const { code, message, cause, reply } = error;
    showTo(this.#extras?.byteObservers, () => reply);
    // The error may quote a page that quotes the request.
    const shown = secretHider(secretValuesOf(this.#operation.request, this.#args), { keepsWords: true })(message);
    if (shown === message) return this.#reject(error);
    this.#reject(withReply(new ServiceModelError(code, shown, cause instanceof Error ? {} : { cause }), reply));
  }

  succeed(reply: IncomingMessage | undefined, packet?: Packet): void {
    let result: unknown;
    if (reply && packet?.secrets) reply.secrets = packet.secrets;
    try {
      result = this.#read(reply, packet);
    } catch (error) {
      reply?.discard?.();
      if (packet && isUnreadable(error)) withReply(error, observedBytes('reply', packet));
      const mayResend = this.#target.answered?.(this.#operation, this.address, error);
      return mayResend && this.#resends++ < MAX_RESENDS ? this.send() : this.#reject(error);
    }
    this.#target.answered?.(this.#operation, this.address, undefined);
    this.#resolve(result);
  }

  #read(reply: IncomingMessage | undefined, packet: Packet | undefined): unknown {
    const description = this.#operation.reply;
    if (reply === undefined) {
      if (description === undefined) return undefined;
      if (description.isUntyped) return { body: '' };
      throw this.#protocolError(
        'got no reply. The service may have it as a one-way operation, or may be closing its session.',
      );
    }
    if (this.#extras) this.#showReply(reply, packet, this.#extras);
    if (reply.isFault) {
      const error = errorOfFault(reply, this.address, this.#secrets(reply), this.#operation, this.#target.reading);
      throw this.#target.explainFault?.(error, this.#target.binding, this.address) ?? error;
    }
    // Some services answer a one-way request with an empty envelope.
    if (description === undefined) return reply.discard?.();
    if (reply.action !== undefined && reply.action !== description.action && description.action !== '*') {
      throw this.#protocolError(`expects the reply action "${description.action}", but got "${reply.action}".`);
    }
    if (reply.violation) throw this.#protocolError(`got a bad reply. ${reply.violation.reason}`);
    const result = this.#parse(description, reply);
    if (!this.#extras) checkUnderstood(reply.headers, this.#operation);
    return result;
  }

  #parse(description: MessageDescription, reply: IncomingMessage): unknown {
    try {
      return parseMessage(description, reply, { reading: this.#target.reading })[0];
    } catch (cause) {
      if (!(cause instanceof ServiceModelError)) throw cause;
      const problem = withoutSecrets(cause.message, this.#secrets(reply));
      const message = `${this.describe()} got a reply that cannot be read. ${problem}`;
      throw new ServiceModelError(cause.code, message, problem === cause.message ? { cause } : {});
    }
  }

  #showRequest(request: OutgoingMessage, { call, observers, spellings }: Extras): void {
    request.http = { headers: call.httpHeaders, spellings };
    request.to = this.address;
    showTo(observers, () => observedOutgoing('request', request, this.#target.binding.encoding.version));
  }

  #showReply(reply: IncomingMessage, packet: Packet | undefined, extras: Extras): void {
    const { call, observers, onReplyHeaders, onReplyAttachments } = extras;
    call.replyAttachments.length = 0;
    for (const attachment of reply.attachments ?? []) call.replyAttachments.push(attachment);
    if (onReplyAttachments) notify('onReplyAttachments', onReplyAttachments, reply.attachments ?? []);
    call.replyHeaders.reset(reply.headers);
    Object.assign(call.replyHttpHeaders, reply.http?.headers);
    if (onReplyHeaders) notify('onReplyHeaders', onReplyHeaders, call.replyHeaders);
    showTo(observers, () => observedIncoming('reply', reply, packet));
  }

  /** What a reply might quote from the request. */
  #secrets(reply: IncomingMessage): string[] {
    const ofChannel = this.#target.secretsFor?.(this.address) ?? [];
    return [...ofChannel, ...(reply.secrets ?? []), ...secretValuesOf(this.#operation.request, this.#args)];
  }

  #protocolError(rest: string): ServiceModelError {
    return new ServiceModelError('PROTOCOL_ERROR', `${this.describe()} ${rest}`);
  }
}
