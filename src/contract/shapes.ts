import type { ServiceContract } from './service-contract.js';
import type { Intersection, MethodsOf } from './signatures.js';

type Style = 'promise' | 'sync' | 'callback';
type AnyMethod = (...args: never) => unknown;

/** Receives the outcome of a call on a callback channel. `result` means nothing when `error` is set. */
export type CallCallback<Result> = (error: Error | null, result: Result) => void;

type Call<Method, In extends Style> = Method extends (...args: infer Args) => infer Result
  ? In extends 'promise'
    ? (...args: Args) => Promise<Awaited<Result>>
    : In extends 'sync'
      ? (...args: Args) => Awaited<Result>
      : (...args: [...Args, callback: CallCallback<Awaited<Result>>]) => void
  : never;

/** Overloads can be called as one function, or each by its wire name. */
type OverloadedCall<Overloads, In extends Style> = Intersection<Call<Overloads[keyof Overloads], In>> & {
  readonly [Name in keyof Overloads]: Call<Overloads[Name], In>;
};

/** The methods of a contract whose type is not known, such as one imported at run time. */
type UnknownMethods = Record<string, (...args: unknown[]) => unknown>;

type Calls<Methods, In extends Style> = unknown extends Methods
  ? Calls<UnknownMethods, In>
  : {
      readonly [Key in keyof Methods]: Methods[Key] extends AnyMethod
        ? Call<Methods[Key], In>
        : OverloadedCall<Methods[Key], In>;
    };

/** As with any void function in TypeScript, what a void operation's handler returns is ignored. */
type Outcome<Result> = [Result] extends [void] ? unknown : Result | PromiseLike<Result>;

type Handlers<Methods, Context> = unknown extends Methods
  ? object
  : {
      [Key in keyof Methods]: Methods[Key] extends (...args: infer Args) => infer Result
        ? (...args: [...Args, context: Context]) => Outcome<Awaited<Result>>
        : Handlers<Methods[Key], Context>;
    };

/** A channel whose methods return promises. */
export type Channel<C extends ServiceContract> = Calls<MethodsOf<C, 'service'>, 'promise'>;

/** A channel whose methods block until the reply has come. */
export type SyncChannel<C extends ServiceContract> = Calls<MethodsOf<C, 'service'>, 'sync'>;

/** A channel whose methods take `(error, result) => void` as their last argument. */
export type CallbackChannel<C extends ServiceContract> = Calls<MethodsOf<C, 'service'>, 'callback'>;

/** What a service calls its client through: `context.callback`. */
export type CallbackProxy<C extends ServiceContract> = Calls<MethodsOf<C, 'callbacks'>, 'promise'>;

/** A service's handlers. Each takes the parameters and then a context, and returns a value or a promise. */
export type Implementation<C extends ServiceContract, Context = unknown> = Handlers<MethodsOf<C, 'service'>, Context>;

/** A client's handlers for the contract's callbacks. */
export type CallbackImplementation<C extends ServiceContract, Context = unknown> = Handlers<
  MethodsOf<C, 'callbacks'>,
  Context
>;
