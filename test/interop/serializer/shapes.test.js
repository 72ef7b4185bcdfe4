import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ServiceHost } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { documentOf } from '../../serialization/support.js';
import { expectSame, useOracle } from './oracle.js';
import { depot, Invoice, invoices } from './shapes.js';

const oracle = useOracle();

/** Drops the prefixes of QName values. XmlSerializer also leaves a type that has no namespace in the default one. */
const plain = (infoset) =>
  infoset.replace(/(Kind="|Code>)\w+:/g, '$1').replace(/\{[^}]*\}NamelessChild/, 'NamelessChild');

test.each(['text', 'binary'])('XmlSerializer reads our %s, and writes the same XML back', async (encoding) => {
  const { read, write } = documentOf(Invoice, { encoding });
  const values = fc.sample(invoices, { seed: 1, numRuns: 500 });
  const echoes = await oracle.echo({ type: 'Invoice', encoding }, values.map(write));
  // Raw XML carries the declarations around it, which differ from one writer to another.
  const comparable = (value) => ({ ...value, Rest: value.Rest.map((xml) => xml.replace(/ xmlns="[^"]*"/g, '')) });
  for (const [index, { bytes, infoset, receivedInfoset }] of echoes.entries()) {
    // In binary XML our numbers are typed records, which .NET prints in forms of its own.
    if (encoding === 'text') expectSame(plain(receivedInfoset), plain(infoset), `what we wrote, value ${index}`);
    expectSame(comparable(read(bytes)), comparable(values[index]), `what we read, value ${index}`);
  }
});

describe.each(['rpc', 'rpcEncoded'])("Microsoft's client with XmlSerializerFormat, %s", (style) => {
  test.each([
    ['soap11', basicHttpBinding()],
    ['soap12', wsHttpBinding({ security: 'none' })],
  ])('calls our host over %s', async (envelope, binding) => {
    let received;
    const host = new ServiceHost(depot(style), {
      Echo: (parcel) => (received = parcel),
      Divide: (a, b) => ({ result: Math.trunc(a / b), remainder: a % b }),
    });
    const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/depot');
    await host.open();
    try {
      const { sent, echo, divided } = await oracle.call(style, envelope, endpoint.address);
      const ada = { Name: 'Ada <&>' };
      expect(received).toStrictEqual({
        Key: '00112233-4455-6677-8899-aabbccddeeff',
        Sent: new Date('2024-02-29T13:14:15Z'),
        Speed: 'Fast',
        Label: Uint8Array.of(1, 2, 3, 4),
        From: ada,
        To: ada,
        Carriers: [{ $type: 'Company', Name: 'Acme', Number: 9007199254740993n }, null, ada],
        Weights: [0.1, Infinity],
        Grid: [[1, 2], [], [3]],
        Extra: '1.50',
      });
      expect(received.From === received.To).toBe(style === 'rpcEncoded');
      expect(echo).toStrictEqual(sent);
      expect(divided).toStrictEqual([3, 2]);
    } finally {
      await host.close();
    }
  });
});
