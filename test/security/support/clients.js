import { promisify } from 'node:util';
import { ChannelFactory } from 'channel-factory';
import { expect, onTestFinished, vi } from 'vitest';
import { createAuthority } from './certificates.js';
import { bindingOf, clientOptionsOf, openProbe, Probe } from './probe.js';

export const authority = createAuthority();
export const { ca } = authority;
export const certificate = authority.issue('alice');
export const hostTls = { ca, ...authority.issue('localhost', { hosts: ['localhost', 'svc.example.test'] }) };

/** A factory for the rest of the test. `options` replace those of a client that is let in. */
export function factoryFor(mode, address, options, contract = Probe) {
  const all = { ...clientOptionsOf(mode, { ca, certificate }), ...options };
  const factory = new ChannelFactory(contract, bindingOf(mode), address, all);
  onTestFinished(() => factory.abort());
  return factory;
}

/** One call, on a factory of its own. */
export const whoAmI = async (mode, address, options) => factoryFor(mode, address, options).createChannel().whoAmI();

/** Matches the error of a refused caller. */
export const refusal = (pattern) => ({ code: 'SECURITY_FAILED', message: expect.stringMatching(pattern) });

/** Sets this thread's clock ahead for the rest of the test. */
export function passTime(ms) {
  const now = Date.now();
  vi.useFakeTimers({ toFake: ['Date'] }).setSystemTime(now + ms);
  onTestFinished(() => vi.useRealTimers());
}

/** A host for the rest of the test. `refusals` gathers what it says of the callers that it turns away. */
export async function hostFor(mode, options, served) {
  const refusals = [];
  const onAuthenticationFailure = (error) => refusals.push(error);
  const { host, address } = await openProbe(mode, { tls: hostTls, onAuthenticationFailure, ...options }, served);
  onTestFinished(() => host.abort());
  return { host, address, refusals };
}

/** Each gives a function that makes one call on the same channel, and returns a promise. */
export const callStyles = {
  promise(factory) {
    const channel = factory.createChannel();
    return (name, ...args) => channel[name](...args);
  },
  callback(factory) {
    const channel = factory.createCallbackChannel();
    return (name, ...args) => promisify(channel[name])(...args);
  },
  blocking(factory) {
    const channel = factory.createSyncChannel();
    return async (name, ...args) => channel[name](...args);
  },
};
