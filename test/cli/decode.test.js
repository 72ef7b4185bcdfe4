import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readConnection } from '../../tools/cli/capture/framing.ts';
import { unspell } from '../../tools/cli/capture/payloads.ts';
import { failure, recording, run } from './support.js';

const recorded = (name) => JSON.parse(readFileSync(recording(`${name}.json`), 'utf8'));

function bytesOf(name, side) {
  const chunks = recorded(name).connections[0].filter(({ from }) => from === (side ?? from));
  return Buffer.concat(chunks.map(({ base64 }) => Buffer.from(base64, 'base64')));
}

const bodiesOf = (bytes, side) =>
  [...readConnection(bytes)].flatMap(({ message, from }) =>
    message && from === side ? message.element('Body').elements()[0].localName : [],
  );

test.each([
  'pow/net-tcp',
  'duplex/net-tcp',
  'out-of-order/net-tcp',
  'pooled-socket/net-tcp',
  'compression/net-tcp-gzip',
  'compression/net-tcp-deflate',
  'streamed/net-tcp-streamed',
])('%s reads the same from one direction and from both', (name) => {
  const operations = recorded(name).calls.flatMap(({ callback, operation }) => (callback ? [] : operation));
  expect(bodiesOf(bytesOf(name, 'client'), 'client')).toEqual(expect.arrayContaining(operations));
  for (const side of ['client', 'host'])
    expect(bodiesOf(bytesOf(name), side)).toEqual(bodiesOf(bytesOf(name, side), side));
});

test.each([
  '56 02 0b 01 73 04 0b 01 61 06 56 08 44 0a 1e 00 82 99\n',
  '56020b0173040b0161065608\r\n440a1e008299',
  '0x56, 0x02, 0x0B, 0x01, 0x73, 0x04, 0x0B, 0x01, 0x61, 0x06, 0x56, 0x08, 0x44, 0x0A, 0x1E, 0x00, 0x82, 0x99',
  '00000000: 5602 0b01 7304 0b01 6106 5608 440a 1e00  V...s...a.V.D...\n00000010: 8299                                     ..\n',
  '00000000  56 02 0b 01 73 04 0b 01  61 06 56 08 44 0a 1e 00   V...s... a.V.D...\n    00000010  82 99                                              ..\n',
  'VgILAXMECwFhBlYIRAoeAIKZ\n',
])('bytes may be spelt as %j', (text) => {
  expect(Buffer.from(unspell(Buffer.from(text))).toString('hex')).toBe('56020b0173040b0161065608440a1e008299');
});

test('the command prints a connection or a lone message, and says where it had to stop', async () => {
  const connection = bytesOf('pow/net-tcp');
  const request = bytesOf('pow/binary-http', 'client');
  const start = request.indexOf('\r\n\r\n') + 4;
  const body = request.subarray(start, start + Number(/Content-Length: (\d+)/i.exec(request)[1]));
  const [whole, lone, cut, secured, junk] = await Promise.all([
    ...[connection, body, connection.subarray(0, -10), bytesOf('secured/nettcp-ntlm')].map((input) =>
      run(['decode', '-'], { input }),
    ),
    failure(['decode', '-'], { input: 'Dear diary!' }),
  ]);
  expect(whole.stdout).toMatch(
    /via: net\.tcp.*message 1, from the client.*\n {6}<x>2<\/x>.*from the host.*<POWResult>8</s,
  );
  expect(lone.stdout).toMatch(/^<s:Envelope .*powaction.*<x>2<\/x>/s);
  expect(cut).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('<x>2</x>'),
    stderr: expect.stringContaining('middle of a record'),
  });
  expect(secured.stderr).toContain('secured (application/negotiate)');
  expect(junk).toContain('nor binary XML');
});
