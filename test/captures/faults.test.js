import { ExceptionDetail, isFault, withOptions } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { Bank, Overdrawn, WrongBank } from './support/contracts.js';
import { recordingsOf, replayAtClient, replayAtHost, upTo } from './support/replay.js';
import { bankService } from './support/services.js';

const quiet = { onError() {}, onWarning() {} };
const audit = { name: 'Audit', namespace: 'http://example.org/headers', value: 'on', mustUnderstand: true };

/** Makes a recorded call, and gives its result or its error. */
function attempt(channel, { operation, args }) {
  const call = args.request
    ? withOptions(channel, { headers: [audit] }).store(args.request.text)
    : channel[operation.toLowerCase()](...Object.values(args));
  return call.catch((error) => error);
}

/** A code as our client gives it, from the `{namespace}name` that .NET's gave. */
function codeOf(recorded) {
  const [, namespace, name] = /^\{(.*)\}(.*)$/.exec(recorded);
  return /envelope/.test(namespace) ? { namespace: '', name: name.replace('Client', 'Sender') } : { namespace, name };
}

/** Makes the recorded calls. Each fault must have the reason and codes that .NET's client saw. */
async function replayFaults(recording, check) {
  await replayAtClient(recording, recording.contract === 'IBank' ? Bank : WrongBank, async (channel) => {
    for (const { fault, ...call } of recording.calls) {
      const outcome = await attempt(channel, call);
      if (!fault) {
        expect(outcome).toBe(call.result);
        continue;
      }
      expect(outcome).toMatchObject({ code: 'FAULT', reason: fault.message });
      expect(outcome.codes).toEqual(expect.arrayContaining(fault.codes?.map(codeOf) ?? []));
      check?.(outcome, fault);
    }
  });
}

/** After an unexpected exception CoreWCF ends the session. Our host does so only if the session has state to lose. */
function withoutGoodbye(recording) {
  const isGoodbye = (unit) => unit.kind === 'end' || unit.kind === 'close';
  const [[units]] = recording.sockets;
  const goodbye = units.find(isGoodbye);
  return goodbye?.from === 'host' ? upTo(recording, units.indexOf(goodbye)) : recording;
}

const lastCode = (name) => (error) => expect(error.codes.at(-1).name).toBe(name);

/** What is particular to each kind of fault. */
const scenarios = {
  'fault-declared'(error, { detail }) {
    expect(isFault(error, Overdrawn)).toBe(true);
    expect(error.detail).toEqual(detail);
  },
  'fault-untyped': (error) => expect(error.detail).toBeUndefined(),
  'fault-unknown-action': lastCode('ActionNotSupported'),
  'fault-unreadable-body': lastCode('DeserializationFailed'),
  'fault-must-understand': lastCode('MustUnderstand'),
  'fault-unhandled': lastCode('InternalServiceFault'),
};

describe.each(recordingsOf(...Object.keys(scenarios)))('$name', (recording) => {
  test('our host answers', () => replayAtHost(withoutGoodbye(recording), Bank, bankService, { host: quiet }));

  test('our client calls', () => replayFaults(recording, scenarios[recording.name.split('/')[0]]));
});

describe.each(recordingsOf('fault-exception-detail'))('$name', (recording) => {
  // A stack and a type's name are the language's own.
  const adjust = (facts) => ({ ...facts, xml: facts.xml?.replace(/(\}(StackTrace|Type)) .*/g, '$1') });
  const host = { ...quiet, includeExceptionDetailInFaults: true };

  test('our host answers', () => replayAtHost(withoutGoodbye(recording), Bank, bankService, { host, adjust }));

  test('our client calls', () =>
    replayFaults(recording, (error, { detail }) => {
      expect(isFault(error, ExceptionDetail)).toBe(true);
      expect(error.detail).toEqual(detail);
    }));
});

describe.each(recordingsOf('fault-wrong-to'))('$name', (recording) => {
  test('our host answers', () => replayAtHost(recording, Bank, bankService));

  test('our client calls', () =>
    replayAtClient(
      recording,
      Bank,
      (bank) => expect(bank.ping(1)).rejects.toMatchObject({ code: 'ENDPOINT_NOT_FOUND' }),
      {
        to: `/elsewhere/${recording.binding}`,
      },
    ));
});
