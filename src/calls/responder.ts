import type { Binding } from '../channel/binding.js';
import { attempt, type MaybePromise } from '../maybe-promise.js';
import type { OperationDescription, QualifiedName } from '../contract/description.js';
import type { Message } from '../contract/message.js';
import { MessageHeaders } from '../message/headers.js';
import type { IncomingMessage, MessageFault, OutgoingMessage } from '../message/message.js';
import { ENVELOPE_NAMESPACES } from '../message/version.js';
import { writeXmlText } from '../message/xml-text.js';
import { callHook } from '../reporting/hooks.js';
import { observedBytes } from '../reporting/observed-bytes.js';
import { xmlName } from '../xml/index.js';
import { attachTo } from './attachments.js';
import { faultMessage, faultOfError, internalServiceFault } from './faults.js';
import { formatMessage } from './formatter.js';
import type { CleanUp, IncomingCall, RequestSource } from './incoming-call.js';
import { observedOutgoing, showTo } from './interceptor.js';
import { adoptSource, bufferStream, closeSource, type Buffering } from './stream-source.js';

/** How requests are answered. */
export interface ResponderSettings {
  readonly binding: Binding;
  /** The binding streams the direction in which the answers go. */
  readonly streamsAnswers: boolean;
  readonly includeExceptionDetailInFaults: boolean;
  /** The answer to an unexpected exception, if it is not an InternalServiceFault. */
  readonly crashFault?: MessageFault;
  /** Hears of errors that no caller is told about in full. It does not throw. */
  readonly onError: (error: unknown, operation: OperationDescription | undefined) => void;
}

/** Turns the outcome of a call into its one answer, and then ends the call. None of its methods throws. */
export class Responder {
  readonly #settings: ResponderSettings;

  constructor(settings: ResponderSettings) {
    this.#settings = settings;
  }

  /** Tells the sender of a one-way request that it has arrived. */
  accept(call: IncomingCall): void {
    if (call.isAnswered) return;
    call.isAnswered = true;
    void call.source.answer(undefined);
  }

  succeed(call: IncomingCall, result: unknown): void {
    const description = call.operation.reply;
    if (description === undefined || (description.isUntyped && isNoMessage(result))) {
      this.accept(call);
      return this.#finish(call);
    }
    let sending;
    try {
      call.stream = adoptSource(description, [result]) ?? call.stream;
      const reply = formatMessage(description, [result], call.replyHeaders);
      const { streamsAnswers, binding } = this.#settings;
      const buffering = streamsAnswers
        ? undefined
        : bufferStream(reply, binding.maxMessageBytes, binding.sendTimeoutMs);
      sending = buffering ? this.#sendWhenWhole(call, buffering) : this.#send(call, reply);
    } catch (error) {
      return this.fail(call, error);
    }
    if (!sending) return this.#finish(call);
    sending.then(
      () => this.#finish(call),
      (error) => this.fail(call, error),
    );
  }

  fail(call: IncomingCall, error: unknown): void {
    const { binding, crashFault, includeExceptionDetailInFaults, onError } = this.#settings;
    const { version } = binding.encoding;
    if (call.stream) closeSource(call.stream);
    const crash = (cause: unknown, includeDetail: boolean): MessageFault => {
      call.hasCrashed = true;
      // A handler that stops because its caller has gone is doing as it should.
      if (!isAbandonment(cause, call.source)) onError(cause, call.operation);
      return crashFault ?? internalServiceFault(cause, includeDetail);
    };
    const sendFault = (): MaybePromise<void> => {
      const meant = faultOfError(error, call.operation);
      const message = faultMessage(meant ?? crash(error, includeExceptionDetailInFaults), version);
      if (call.replyHeaders) message.headers = call.replyHeaders.toOutgoing();
      if (meant && (call.isAnswered || !call.isAwaited)) onError(error, call.operation);
      return call.isAnswered ? undefined : this.#send(call, message);
    };
    // The fault's own detail or headers may be what cannot be written.
    const sendPlainFault = (cause: unknown): MaybePromise<void> => {
      call.observers = call.replyHttpHeaders = undefined;
      return this.refuse(call.source, call.message, crash(cause, false));
    };
    const finish = (): void => this.#finish(call);
    const hangUp = (): void => (call.source.abort(), finish());
    void attempt(sendFault, finish, (cause) => attempt(() => sendPlainFault(cause), finish, hangUp));
  }

  /** Answers a request that will not be dispatched. */
  refuse(source: RequestSource, request: IncomingMessage, fault: MessageFault): void | PromiseLike<void> {
    const message = faultMessage(fault, this.#settings.binding.encoding.version);
    message.relatesTo = request.messageId;
    request.discard?.();
    return source.answer(message);
  }

  /** Adds SOAP 1.2's NotUnderstood header to the call's answer. */
  nameNotUnderstood(call: IncomingCall, { name, namespace }: QualifiedName): void {
    if (this.#settings.binding.encoding.version.envelope !== 'soap12') return;
    const xml = writeXmlText((writer) => {
      writer.startElement(xmlName('NotUnderstood', ENVELOPE_NAMESPACES.soap12), 's');
      writer.writeQNameAttribute(xmlName('qname'), xmlName(name, namespace));
    });
    call.replyHeaders ??= new MessageHeaders(call.operation.request.settings);
    call.replyHeaders.add({ xml });
  }

  /** Runs clean-ups in turn, and reports those that fail. */
  async cleanUp(cleanUps: readonly CleanUp[], operation?: OperationDescription): Promise<void> {
    // A call's clean-up holds its slot and its turn, so it gets no longer than a call does.
    const option = operation ? 'sendTimeoutMs' : 'closeTimeoutMs';
    const deadline = { timeoutMs: this.#settings.binding[option], option };
    for (const cleanUp of cleanUps) {
      try {
        await callHook('Disposing of an instance', () => cleanUp(), deadline);
      } catch (error) {
        this.#settings.onError(error, operation);
      }
    }
  }

  async #sendWhenWhole(call: IncomingCall, { whole, cancel }: Buffering): Promise<void> {
    const { source } = call;
    const controller = new AbortController();
    controller.signal.addEventListener('abort', () => cancel(source.abandoned));
    if (source.abandoned) cancel(source.abandoned);
    await this.#send(call, await whole.finally(source.watch(controller)));
  }

  #send(call: IncomingCall, reply: OutgoingMessage): void | PromiseLike<void> {
    reply.relatesTo = call.message.messageId;
    if (call.replyHttpHeaders) reply.http = { headers: call.replyHttpHeaders };
    if (call.replyHttpStatus && !call.hasCrashed) reply.http = { ...reply.http, ...call.replyHttpStatus };
    // Taken, so that attachments which cannot be sent do not also fail the fault that says so.
    const attachments = call.replyAttachments?.splice(0);
    if (attachments?.length || reply.attachments) attachTo(reply, attachments, this.#settings.binding);
    if (call.observers) {
      showTo(call.observers, () => observedOutgoing('reply', reply, this.#settings.binding.encoding.version));
    }
    const watchers = call.byteObservers;
    const leaving = call.source.answer(
      reply,
      watchers && ((packet) => showTo(watchers, () => observedBytes('reply', packet))),
    );
    call.isAnswered = true;
    // A caller that is slow to read must not keep others from their turn.
    call.heap?.release();
    return leaving;
  }

  #finish(call: IncomingCall): void {
    call.isFinished = true;
    call.message.discard?.();
    call.heap?.release();
    if (call.cleanUps === undefined) call.source.finished(call);
    else void this.cleanUp(call.cleanUps, call.operation).then(() => call.source.finished(call));
  }
}

/** A `*` operation takes one-way requests too, and answers those with nothing or with a message that holds nothing. */
function isNoMessage(result: unknown): boolean {
  const message = result as Message | undefined;
  return message == null || (message.body === '' && message.action === undefined && !message.headers?.length);
}

function isAbandonment(error: unknown, { abandoned }: RequestSource): boolean {
  return abandoned !== undefined && (error === abandoned || (error as Error | undefined)?.cause === abandoned);
}
