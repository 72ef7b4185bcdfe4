import type { MaybePromise } from '../maybe-promise.js';
import type { OperationContext } from './context.js';

/** One call's need of an instance. */
export interface InstanceRequest<Service> {
  readonly context: OperationContext;
  /** Runs the handler on an instance, and gives its result. */
  run(instance: Service): MaybePromise<unknown>;
  /** Runs `cleanUp` once the reply has left. A host that is closing waits for it. */
  afterReply(cleanUp: () => MaybePromise<unknown>): void;
  /** Runs `cleanUp` once the session and its calls have ended; without a session, like `afterReply`. */
  afterSession(cleanUp: () => MaybePromise<unknown>): void;
}

/** Stands in place of a service object, and finds the instance for each call. */
export class InstanceProvider<out Service> {
  /** Calls `request.run` with an instance, and returns its result. */
  readonly provide: (request: InstanceRequest<Service>) => MaybePromise<unknown>;
  /** Its instances belong to a session, whose calls then run in order by default. */
  readonly keepsSessionState: boolean;
  /** It finds instances by the context of WCF's context bindings, which metadata then announces. */
  readonly exchangesContext: boolean;

  constructor(
    provide: (request: InstanceRequest<Service>) => MaybePromise<unknown>,
    options: { readonly keepsSessionState?: boolean; readonly exchangesContext?: boolean } = {},
  ) {
    this.provide = provide;
    this.keepsSessionState = options.keepsSessionState ?? false;
    this.exchangesContext = options.exchangesContext ?? false;
  }
}
