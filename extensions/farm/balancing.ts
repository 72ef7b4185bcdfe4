import {
  ChannelFactory,
  ServiceModelError,
  type Binding,
  type Call,
  type ChannelFactoryOptions,
  type Interceptor,
  type ServiceContract,
} from '../../src/index.js';
import { isSafeToResend } from '../interceptors/retry.js';

/** The options of `balancedFactory`, beside those of any factory. */
export interface BalancingOptions extends Omit<ChannelFactoryOptions, 'via'> {
  /** `roundRobin` takes the addresses in turn. `failover` takes the first that works. Default `roundRobin`. */
  readonly strategy?: 'roundRobin' | 'failover';
  /** How long an address that failed is tried only after all the others. Default 5000. */
  readonly cooldownMs?: number;
}

const UNHEALTHY: readonly string[] = ['ENDPOINT_NOT_FOUND', 'SERVER_TOO_BUSY', 'CONNECTION_LOST', 'TIMEOUT'];

/**
 * A factory whose channels spread their calls over several addresses of one service. A failed call goes on to the next
 * address if it is safe to send again. A channel with a session stays with the address at which it began.
 */
export function balancedFactory<C extends ServiceContract>(
  contract: C,
  binding: Binding,
  addresses: readonly (string | URL)[],
  { strategy = 'roundRobin', cooldownMs = 5000, interceptors = [], ...options }: BalancingOptions = {},
): ChannelFactory<C> {
  const invalid = (message: string): Error => new ServiceModelError('INVALID_CONFIGURATION', message);
  if (!Array.isArray(addresses) || addresses.length === 0) throw invalid('balancedFactory needs a list of addresses.');
  if (strategy !== 'roundRobin' && strategy !== 'failover') throw invalid('strategy is "roundRobin" or "failover".');
  if (!(cooldownMs >= 0)) throw invalid('cooldownMs must be 0 or more.');
  if ('via' in options) throw invalid('balancedFactory takes no via, since that would lead to one host only.');
  // A factory checks its address and does no I/O, so a wrong one fails here rather than at some later call.
  const checked = addresses.map((address) => new ChannelFactory(contract, binding, address, options).address);

  const rota = new Rota([...new Set(checked)], strategy === 'roundRobin', cooldownMs);
  const { session, callbacks } = contract.description;
  const balance = session === 'required' || callbacks.length > 0 ? perSession(rota) : perCall(rota);
  return new ChannelFactory(contract, binding, checked[0]!, { ...options, interceptors: [...interceptors, balance] });
}

/** Whose turn it is, and who has failed lately. */
class Rota {
  readonly #addresses: readonly string[];
  readonly #rotates: boolean;
  readonly #cooldownMs: number;
  readonly #coolingUntil = new Map<string, number>();
  #turn = 0;

  constructor(addresses: readonly string[], rotates: boolean, cooldownMs: number) {
    this.#addresses = addresses;
    this.#rotates = rotates;
    this.#cooldownMs = cooldownMs;
  }

  /** Every address, in the order in which the next call should try them. */
  order(): string[] {
    const now = performance.now();
    const isCooling = (address: string): boolean => (this.#coolingUntil.get(address) ?? 0) > now;
    const healthy = this.#addresses.filter((address) => !isCooling(address));
    const first = this.#rotates ? this.#turn++ % (healthy.length || 1) : 0;
    return [...healthy.slice(first), ...healthy.slice(0, first), ...this.#addresses.filter(isCooling)];
  }

  note(address: string, error: unknown): void {
    if (error instanceof ServiceModelError && UNHEALTHY.includes(error.code)) {
      this.#coolingUntil.set(address, performance.now() + this.#cooldownMs);
    }
  }
}

function perCall(rota: Rota): Interceptor {
  return (call, next) => {
    const send = ([address, ...others]: readonly string[]): Promise<unknown> =>
      next({ ...call, address: address! }).catch((error) => {
        rota.note(address!, error);
        if (others.length === 0 || !isSafeToResend(error, call.operation)) throw error;
        return send(others);
      });
    return send(rota.order());
  };
}

function perSession(rota: Rota): Interceptor {
  // For each channel, the addresses that it may still use. Its session is with the first.
  const choices = new WeakMap<object, string[]>();
  return function send(call: Call, next): Promise<unknown> {
    const left = choices.get(call.channel!) ?? rota.order();
    choices.set(call.channel!, left);
    const address = left[0]!;
    return next({ ...call, address }).catch((error) => {
      rota.note(address, error);
      // Only this error says that no session began.
      if (error?.code !== 'ENDPOINT_NOT_FOUND' || !isSafeToResend(error, call.operation)) throw error;
      if (left[0] === address) left.shift();
      if (left.length > 0) return send(call, next);
      choices.delete(call.channel!);
      throw error;
    });
  };
}
