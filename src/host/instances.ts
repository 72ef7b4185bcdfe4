import type { OperationContext, Session } from '../calls/context.js';
import { InstanceProvider } from '../calls/instance-provider.js';
import { andThen, type MaybePromise } from '../maybe-promise.js';
import { ServiceModelError } from '../errors.js';

type Make<Service> = (context: OperationContext) => Service | Promise<Service>;

/** A new instance for each call, disposed when its reply has left. */
export function perCall<Service extends object>(make: Make<Service>): InstanceProvider<Service> {
  checkMaker('perCall', make);
  return new InstanceProvider(({ context, run, afterReply }) =>
    andThen(make(context), (instance) => {
      afterReply(() => disposeInstance(instance));
      return run(instance);
    }),
  );
}

/** An instance for each session, made at its first call and disposed at its end. Without sessions, each call has one. */
export function perSession<Service extends object>(make: Make<Service>): InstanceProvider<Service> {
  checkMaker('perSession', make);
  const instances = new WeakMap<Session, MaybePromise<Service>>();
  return new InstanceProvider(
    ({ context, run, afterSession }) => {
      const { session } = context;
      let instance = session && instances.get(session);
      if (instance === undefined) {
        instance = andThen(make(context), (made) => {
          afterSession(() => disposeInstance(made));
          return made;
        });
        if (session) instances.set(session, instance);
      }
      return andThen(instance, run);
    },
    { keepsSessionState: true },
  );
}

/** Only the symbols count, since an operation may be called `dispose` or `close`. */
export function disposeInstance(instance: Partial<AsyncDisposable & Disposable>): MaybePromise<void> {
  return (instance[Symbol.asyncDispose] ?? instance[Symbol.dispose])?.call(instance);
}

function checkMaker(owner: string, make: unknown): void {
  if (typeof make === 'function' && !/^class\b/.test(Function.prototype.toString.call(make))) return;
  throw new ServiceModelError('INVALID_CONFIGURATION', `${owner} takes a function such as () => new Service().`);
}
