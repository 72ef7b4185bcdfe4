// Requests that the transport turns away, with no SOAP fault. Where CoreWCF drops the socket without a word, our host
// gives the answer that the protocol has for the case.
import { describe, expect, test } from 'vitest';
import { Bank } from './support/contracts.js';
import { bindingNamed, recordingsOf, replayAtClient, replayAtHost, upTo } from './support/replay.js';
import { bankService } from './support/services.js';

const host = { onWarning() {} };

function expectFailure(recording, expected) {
  const [{ operation, args }] = recording.calls;
  const call = (bank) => expect(bank[operation.toLowerCase()](...Object.values(args))).rejects.toMatchObject(expected);
  return replayAtClient(recording, Bank, call, { hangUp: true });
}

describe.each(recordingsOf('fault-wrong-path'))('$name', (recording) => {
  // CoreWCF sends its framing fault twice.
  const once = upTo(recording, 2);
  const address = recording.address.replace('nowhere', 'bank');

  test('our host answers', () => replayAtHost(once, Bank, bankService, { host, address }));

  test('our client calls', () => expectFailure(recording, { code: 'ENDPOINT_NOT_FOUND' }));
});

describe.each(recordingsOf('fault-too-large'))('$name', (recording) => {
  const { refused, code } = {
    'basic-http': { refused: recording, code: 'QUOTA_EXCEEDED' },
    'net-tcp': { refused: upTo(recording, 4), code: 'QUOTA_EXCEEDED' },
    'websocket-binary': { refused: upTo(recording, 3, { kind: 'close', status: 1009 }), code: 'CONNECTION_LOST' },
  }[recording.binding];
  const binding = bindingNamed(recording.binding, { maxMessageBytes: 2048 });

  test('our host answers', () => replayAtHost(refused, Bank, bankService, { host, binding }));

  test('our client calls', () => expectFailure(upTo(recording, 4), { code }));
});

describe.each(recordingsOf('fault-wrong-encoding'))('$name', (recording) => {
  const binding = bindingNamed(recording.address.split('/').at(-1));
  const fault = 'http://schemas.microsoft.com/ws/2006/05/framing/faults/ContentTypeInvalid';
  const { refused, code } = {
    'net-tcp-gzip': { refused: upTo(recording, 1, { kind: 'fault', fault }), code: 'ENDPOINT_NOT_FOUND' },
    'websocket-text': { refused: upTo(recording, 1, { kind: 'response', status: 400 }), code: 'CONNECTION_LOST' },
  }[recording.binding] ?? { refused: recording, code: 'BINDING_MISMATCH' };

  test('our host answers', () => replayAtHost(refused, Bank, bankService, { host, binding }));

  test('our client calls', () => expectFailure(recording, { code }));
});
