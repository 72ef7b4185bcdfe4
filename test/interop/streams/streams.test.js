import { createHash } from 'node:crypto';
import { ServiceHost } from 'channel-factory';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { bindingNamed } from '../../captures/support/bindings.js';
import { anyAddressFor, Files, files, pattern } from '../../encoding/files.js';
import { buildDotnet } from '../support/csharp.js';

let client;
beforeAll(async () => {
  client = await (await buildDotnet(new URL('./peer/', import.meta.url))).start([]);
});
afterAll(() => client?.stop());

const lengths = [0, 1, 767, 768, 200_002];
const expected = lengths.map((length) => {
  const hash = createHash('sha256').update(pattern(length)).digest('hex');
  return { uploaded: length, downloaded: hash, echoed: hash };
});

const both = (...names) => names.flatMap((name) => [name, `${name}-streamed`]);

test.each([
  ...both('basic-http', 'ws-http', 'binary-http', 'net-tcp', 'websocket-binary', 'websocket-text'),
  ...['basic-http', 'net-tcp', 'websocket-binary'].flatMap((name) => [
    `${name}-streamed-request`,
    `${name}-streamed-response`,
  ]),
  ...both('basic-http-mtom', 'soap12-http-mtom', 'ws-http-mtom', 'websocket-text-mtom'),
  ...['binary-http', 'net-tcp', 'websocket-binary'].flatMap((name) => both(`${name}-gzip`, `${name}-deflate`)),
])("Microsoft's client uploads, downloads and echoes on %s", async (binding) => {
  const host = new ServiceHost(Files, files);
  const endpoint = host.addEndpoint(bindingNamed(binding), anyAddressFor(binding));
  await host.open();
  onTestFinished(() => host.close());
  expect(await client.ask({ binding, address: endpoint.address, lengths })).toEqual(expected);
});
