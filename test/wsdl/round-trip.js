import { deepStrictEqual, ok } from 'node:assert';
import { ChannelFactory, FaultError, isFault, ServiceHost } from 'channel-factory';
import { memoryBinding } from 'channel-factory/memory';
import { sampleArguments, sampleResult, sampleValue } from '../../src/metadata/samples/index.js';

/** A value that can be compared: streams are read, and what only a received message has is dropped. */
async function settled(value, { isUntyped }) {
  if (isUntyped) return value.body;
  if (typeof value !== 'object' || value === null) return value;
  if (Symbol.asyncIterator in value) {
    const bytes = [];
    for await (const chunk of value) bytes.push(...chunk);
    return bytes;
  }
  if (Array.isArray(value)) return Promise.all(value.map((item) => settled(item, {})));
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  const entries = Object.entries(value).map(async ([key, member]) => [key, await settled(member, {})]);
  return Object.fromEntries(await Promise.all(entries));
}

const settledArguments = (args, { request }) => Promise.all(args.map((each) => settled(each, request)));

/**
 * Sends samples of every operation, callback and kind of fault of `contract` from a client to a host and back, and
 * fails unless they arrive unchanged. The client uses `clientContract`. Gives each message that passed, as XML.
 */
export async function roundTrip(contract, clientContract = contract) {
  const { operations, callbacks } = contract.description;
  const messages = [];
  let onCall;
  const handlersOf = (side) => Object.fromEntries(side.map(({ key }) => [key, (...args) => onCall(args)]));
  const record = (call, next) => {
    call.observe(({ kind, toXml }) => messages.push({ operation: call.operation, kind, xml: toXml() }));
    return next();
  };

  /** Calls `method` of `proxy`, and gives the context that its handler had. */
  async function check(proxy, operation, answer = () => sampleResult(operation)) {
    const arrived = new Promise((resolve) => {
      onCall = async (args) => {
        resolve({ context: args.pop(), args: await settledArguments(args, operation) });
        return answer();
      };
    });
    const result = await proxy[operation.key](...sampleArguments(operation));
    const { context, args } = await arrived;
    deepStrictEqual(args, await settledArguments(sampleArguments(operation), operation));
    const { reply } = operation;
    if (reply) deepStrictEqual(await settled(result, reply), await settled(sampleResult(operation), reply));
    return context;
  }

  const binding = memoryBinding({ encoding: 'text', sendTimeoutMs: 20_000 });
  const host = new ServiceHost(contract, handlersOf(operations));
  const endpoint = host.addEndpoint(binding, `memory://${crypto.randomUUID()}`);
  await host.open();
  const factory = new ChannelFactory(clientContract, binding, endpoint.address, {
    interceptors: [record],
    callbackInterceptors: [record],
  });
  const opener = operations.find(({ isInitiating, isTerminating }) => isInitiating && !isTerminating);
  const connect = () => factory.createChannel(callbacks.length > 0 ? { callbacks: handlersOf(callbacks) } : {});
  const checkedFaults = new Set();

  async function checkOperation(operation, answer) {
    const channel = connect();
    if (!operation.isInitiating) await check(channel, opener);
    await check(channel, operation, answer);
  }

  async function checkFaults(operation) {
    const declared = clientContract.description.operations.find(({ key }) => key === operation.key).faults;
    for (const [index, { detail }] of operation.faults.entries()) {
      if (checkedFaults.has(detail.type)) continue;
      checkedFaults.add(detail.type);
      const sample = sampleValue(detail.type, operation.request.settings);
      const refuse = () => Promise.reject(new FaultError('Refused.', { type: detail.type, detail: sample }));
      const error = await checkOperation(operation, refuse).catch((thrown) => thrown);
      ok(isFault(error, declared[index].detail.type), error);
      deepStrictEqual(error.detail, sample);
    }
  }

  let current;
  try {
    for (current of operations) {
      await checkOperation(current);
      await checkFaults(current);
    }
    for (current of callbacks) await check((await check(connect(), opener)).callback, current);
  } catch (cause) {
    throw new Error(`${contract.name}.${current.key}: ${cause.message}`, { cause });
  } finally {
    factory.abort();
    await host.close();
  }
  return messages;
}
