import { describe, expect, test } from 'vitest';
import { recordingsOf, replayAtClient, replayAtHost } from '../captures/support/replay.js';
import { contracts, subtypes } from './recorded-contracts.js';
import { recordedValue } from './recorded-values.js';

const scenarios = 'primitives arrays strings data-contracts references dataset message-contract parameters';

const answers = {
  Submit: ({ Line }) => ({ Ticket: 7, Total: (Line.Price * Line.Quantity).toFixed(2) }),
  Divide: (a, b, calls) => ({ result: Math.trunc(a / b), calls: calls + 1, remainder: a % b }),
  AddInt: (a, b) => a + b,
  AddString: (a, b) => a + b,
  Reset() {},
};

/** A new DataSet names .NET Framework's assemblies, which every version of .NET finds. */
const withoutAssemblies = (facts) => ({
  ...facts,
  ...(facts.xml && { xml: facts.xml.replace(/(System\.Guid), [^"\n]*/g, '$1') }),
});

describe.each(recordingsOf(...scenarios.split(' ')))('$name', (recording) => {
  const contract = contracts[recording.contract];
  const operationOf = (call) => contract.description.operations.find(({ name }) => name === call.operation);

  function argumentsOf(call, toSend) {
    const params = operationOf(call).params.filter(({ direction }) => direction !== 'out');
    return params.map(({ key, type }) => recordedValue(type, call.args[key], subtypes, toSend));
  }

  function resultOf(call) {
    const { result } = operationOf(call);
    const value = result && recordedValue(result.type, call.result, subtypes);
    return call.out ? { result: value, ...call.out } : value;
  }

  test('our host reads the recorded arguments, and answers with the recorded XML', async () => {
    const received = [];
    const handlers = contract.description.operations.map(({ key, argumentCount }) => [
      key,
      (...args) => {
        received.push(args.slice(0, argumentCount));
        return key in answers ? answers[key](...args) : args[0];
      },
    ]);
    await replayAtHost(recording, contract, Object.fromEntries(handlers));
    // Binary XML drops the sign of a -0 outside arrays, and the recorded echo shows what arrived.
    const arrived = (call) => (call.operation === 'EchoObjects' ? [resultOf(call)] : argumentsOf(call));
    expect(received).toStrictEqual(recording.calls.map(arrived));
  });

  test('our client writes the recorded XML, and reads the recorded results', async () => {
    async function calls(channel) {
      for (const call of recording.calls) {
        expect(await channel[call.operation](...argumentsOf(call, true))).toStrictEqual(resultOf(call));
      }
    }
    await replayAtClient(recording, contract, calls, { adjust: withoutAssemblies });
  });
});
