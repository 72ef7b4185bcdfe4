import { securityFailed } from '../../../authentication/errors.js';
import { startHere, type RunningTask, type Task } from '../../../channel/task.js';
import type { BindingSecurity } from '../../../channel/security-settings.js';
import type { ClientLayerContext } from '../../../channel/stack/layer.js';
import { messageOf, ServiceModelError } from '../../../errors.js';
import type { Exchange } from '../tokens/token.js';
import * as tasks from './client-tasks.js';
import type { HandshakeKind, InitiatorSettings } from './handshake.js';

type Tasks = typeof tasks;
type InputOf<Name extends keyof Tasks> = Parameters<ReturnType<Tasks[Name]>['step']>[0];
type OutputOf<Name extends keyof Tasks> = Awaited<ReturnType<ReturnType<Tasks[Name]>['step']>>;

/** Runs one of a client's tasks for an exchange, on whichever thread has an event loop. The two fail together. */
export class TaskRunner<Name extends keyof Tasks> {
  readonly #context: ClientLayerContext;
  readonly #exchange: Exchange;
  readonly #task: RunningTask<InputOf<Name>, OutputOf<Name>>;
  #stopTimer: (() => void) | undefined;
  #isOver = false;

  constructor(
    name: Name,
    security: BindingSecurity,
    context: ClientLayerContext,
    exchange: Exchange,
    kind?: HandshakeKind,
  ) {
    const { credentials, tls, identity } = context.options;
    // An issuer's binding and credentials are no part of this handshake, and could not be sent to the worker.
    const { issuedToken, ...plain } = security;
    const own = { credentials: security.clientCredential === 'issuedToken' ? undefined : credentials, tls, identity };
    const options = { kind, address: context.address, security: plain, options: own };
    const create = tasks[name] as (settings: InitiatorSettings) => Task<InputOf<Name>, OutputOf<Name>>;
    this.#context = context;
    this.#exchange = exchange;
    this.#task =
      context.startOnWorker?.({ module: '#handshake-tasks', exportName: name, options }) ?? startHere(create(options));
    exchange.whenFailed(() => this.dispose());
  }

  /** What `then` throws fails the exchange. */
  step(input: InputOf<Name>, then: (output: OutputOf<Name>) => void): void {
    const { address, binding, setTimer } = this.#context;
    const fail = (error: unknown): void => this.#exchange.fail(error);
    const late = `The logon for ${address} timed out after ${binding.openTimeoutMs} ms. Raise openTimeoutMs if it needs longer.`;
    this.#stopTimer = setTimer(binding.openTimeoutMs, () => fail(new ServiceModelError('TIMEOUT', late)));
    const done = (output: OutputOf<Name>): void => {
      if (this.#isOver) return;
      this.#stopTimer?.();
      try {
        then(output);
      } catch (error) {
        fail(error);
      }
    };
    this.#task.step(input, done, (error) => fail(logonFailed(address, error)));
  }

  dispose(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#stopTimer?.();
    this.#task.dispose();
  }
}

/** The error for a handshake that this side has given up. One that is not about security keeps its own code. */
export function logonFailed(address: string, error: unknown): ServiceModelError {
  const isOwn = error instanceof ServiceModelError && ['NOT_SUPPORTED', 'INVALID_CONFIGURATION'].includes(error.code);
  return isOwn ? error : securityFailed(`The security negotiation with ${address} failed. ${messageOf(error)}`, error);
}
