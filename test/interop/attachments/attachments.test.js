// SOAP with attachments against Debian's SAAJ reference implementation and Axis 1.4, as client and as host.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ChannelFactory, operation, param, serviceContract, t, withOptions, xml } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { importWsdl } from 'channel-factory/wsdl';
import { serve } from '../../support/hosting.js';
import { runProcess, startProcess } from '../support/process.js';

const folder = mkdtempSync(join(tmpdir(), 'attachments-'));
const JARS = `javax.xml.soap-api saaj-impl mimepull stax-ex javax.activation javax.mail axis axis-jaxrpc wsdl4j commons-logging
  commons-discovery`;
const classPath = ['-cp', [folder, ...JARS.split(/\s+/).map((name) => `/usr/share/java/${name}.jar`)].join(':')];
const OPTIONS = [
  ...classPath,
  '-XX:TieredStopAtLevel=1',
  `-Djava.io.tmpdir=${folder}`,
  // SAAJ is built on the JDK's own copy of Xerces.
  ...['dom', 'jaxp', 'util'].map(
    (name) => `--add-exports=java.xml/com.sun.org.apache.xerces.internal.${name}=ALL-UNNAMED`,
  ),
];
const java = async (...args) => (await runProcess('java', [...OPTIONS, 'Peer', ...args])).trim().split('\n').at(-1);

const BYTES = Uint8Array.of(0, 13, 10, 45, 45, 255);
const bytesOf = (text) => new TextEncoder().encode(text);
const Claims = serviceContract({
  name: 'IClaims',
  namespace: 'urn:claims',
  operations: {
    Submit: operation({
      params: [
        param('note', t.string, { direction: 'ref' }),
        param('form', xml.swaRef, { direction: 'ref' }),
        param('photo', t.bytes, { mimeType: 'image/jpeg' }),
        param('receipt', t.bytes, { mimeType: 'image/png', direction: 'out' }),
      ],
    }),
  },
});

let host, address;
beforeAll(async () => {
  await runProcess('javac', [...classPath, '-g', '-d', folder, join(import.meta.dirname, 'Peer.java')]);
  host = await startProcess('java', [...OPTIONS, 'Peer', 'host']);
  address = host.ready;
});
afterAll(async () => {
  await host?.stop();
  rmSync(folder, { recursive: true, force: true });
});

test("our client and SAAJ's host: a swaRef, a MIME part and an attachment that nothing names", async () => {
  let received;
  const claims = withOptions(ChannelFactory.createChannel(Claims, basicHttpBinding(), `${address}/saaj`), {
    attachments: [{ bytes: bytesOf('a'), id: 'extra@example.org', contentType: 'text/plain' }],
    onReplyAttachments: (attachments) => (received = attachments),
  });
  expect(await claims.Submit('', bytesOf('f'), BYTES)).toEqual({
    note: 'form f|extra text/plain 61| application/octet-stream 66|photo image/jpeg 000d0a2d2dff',
    form: bytesOf('form'),
    receipt: BYTES,
  });
  expect(received[0]).toEqual({ bytes: bytesOf('loose'), id: 'other@example.org', contentType: 'text/plain' });
});

test("SAAJ's client and our host", async () => {
  let seen;
  function Submit(note, form, photo, { attachments, replyAttachments }) {
    seen = [note, form, photo, attachments.map(({ contentType }) => contentType)];
    replyAttachments.push({ bytes: bytesOf('a'), id: 'extra@example.org' });
    return { note, form: bytesOf('f'), receipt: BYTES };
  }
  const served = await serve(Claims, { Submit }, { transport: 'http' });
  expect(await java('saaj', served.address)).toBe(
    'form f|extra application/octet-stream 61| application/octet-stream 66|receipt image/png 000d0a2d2dff',
  );
  expect(seen).toEqual(['from Java', bytesOf('form'), BYTES, ['text/plain', 'image/jpeg', 'application/pdf']]);
});

test("Axis's own WSDL is imported, its service called, and its client served", async () => {
  const { endpoints } = await importWsdl(`${address}/axis?wsdl`);
  const [{ contract, binding }] = endpoints;
  const files = ChannelFactory.createChannel(contract, binding, `${address}/axis`);
  expect(await files.reverse('a', BYTES)).toEqual(BYTES.toReversed());

  const served = await serve(contract, { reverse: (_, file) => file.toReversed() }, { transport: 'http' });
  expect(await java('axis', served.address)).toBe('application/octet-stream ff2d2d0a0d00');
});

test('an rpc/encoded MIME part is where Axis looks for it, and is found where Axis puts it', async () => {
  const file = (name) => param(name, t.bytes, { mimeType: 'image/png' });
  const reverse = operation({
    style: 'rpcEncoded',
    action: '',
    replyAction: '*',
    params: [param('name', t.string), file('file')],
    returns: file('reverseReturn'),
  });
  const Files = serviceContract({ name: 'Files', namespace: 'urn:files', operations: { reverse } });
  const files = ChannelFactory.createChannel(Files, basicHttpBinding(), `${address}/axis`);
  expect(await files.reverse('a', BYTES)).toEqual(BYTES.toReversed());

  const served = await serve(Files, { reverse: (_, bytes) => bytes.toReversed() }, { transport: 'http' });
  expect(await java('axis', served.address)).toBe('image/png ff2d2d0a0d00');
});
