// Our JSON against DataContractJsonSerializer, in both directions, with the contracts and samples of the XML suite.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Body } from '../../../extensions/rest/body.js';
import { JsonSerializer } from '../../../extensions/rest/json/serializer.js';
import { serializerSettings } from '../../../src/contract/known-types.js';
import { knownTypes, types } from '../serializer/contracts.js';
import { unsigned, valueDescribed } from '../serializer/described.js';
import { expectSame, seeds } from '../serializer/oracle.js';
import { sampleOf } from '../serializer/samples.js';
import { buildDotnet } from '../support/csharp.js';

const SEEDS = seeds(Number(process.env.JSON_SAMPLES ?? 150));
const LIMITS = { maxDepth: 256, maxMessageBytes: 1 << 24 };
const settings = serializerSettings(Object.values(types), { knownTypes });
const serializer = new JsonSerializer(settings, 'wcf');

let peer;
beforeAll(async () => {
  const program = await buildDotnet(new URL('./peer/', import.meta.url));
  peer = await program.start([], { env: { TZ: 'Asia/Kolkata' } });
});
afterAll(() => peer?.stop());

async function echo(type, documents) {
  const answers = await peer.ask({ type, echo: documents });
  for (const [index, { error }] of answers.entries()) expect(error, documents[index]).toBeNull();
  return answers;
}

/** .NET itself cannot write the first hours of the year 1 as a local time east of Greenwich. */
async function make(type) {
  const made = (await peer.ask({ type, make: SEEDS })).filter(({ error }) => !/DateTime.MinValue/.test(error));
  expect(made.length).toBeGreaterThan(SEEDS.length / 2);
  return made.map(({ json, error }) => json ?? expect.fail(error));
}

function jsonOf(type) {
  const body = new Body([{ key: 'value', name: 'value', type }], false, serializer);
  return {
    read: (json) => body.read({ body: Buffer.from(json) }, LIMITS)[0],
    write: (value) => Buffer.from(body.write([value], LIMITS).body).toString() || 'null',
  };
}

/** The two ways in which we differ: NaN and INF are in quotes, and a double has no more digits than it needs. */
const comparable = (json) =>
  json.replace(
    /"(NaN|-?INF)"|"(?:[^"\\]|\\.)*"|(-?\d[\d.]*E[+-]\d+)/g,
    (all, word, real) => word ?? (real ? Number(real) : all),
  );

const WITH_OBJECT = ['Bag', 'Object[]'];
const NOT_JSON = /^(Person|Report|Data\.)/;

describe.each(Object.entries(types).filter(([name]) => !NOT_JSON.test(name) && !WITH_OBJECT.includes(name)))(
  '%s',
  (name, type) => {
    const { read, write } = jsonOf(type);
    const described = (json) => unsigned(valueDescribed(type, json, settings.knownTypes));

    test('from .NET to us and back', async () => {
      const documents = await make(name);
      // What .NET reads from its own JSON, which has lost the ticks of its dates.
      for (const [index, { value }] of (await echo(name, documents)).entries()) {
        const ours = read(documents[index]);
        expectSame(unsigned(ours), described(value), `what we read from ${documents[index]}`);
        expect(comparable(write(ours))).toBe(comparable(documents[index]));
      }
    });

    test('from us to .NET and back', async () => {
      const values = SEEDS.map((seed) => sampleOf(type, seed, settings.knownTypes));
      const documents = values.map(write);
      for (const [index, { value, json }] of (await echo(name, documents)).entries()) {
        const sent = unsigned(values[index]);
        expectSame(described(value), sent, `what .NET read from ${documents[index]}`);
        expect(comparable(documents[index])).toBe(comparable(json));
        expectSame(unsigned(read(json)), sent, `what we read from ${json}`);
      }
    });
  },
);

describe.each(WITH_OBJECT)('%s, where only objects name their type', (name) => {
  const { read, write } = jsonOf(types[name]);
  /** A number in an `object` is a double to us, whatever it was. */
  const loosely = (json) =>
    JSON.parse(
      json.replace(/"(?:[^"\\]|\\.)*"|(NaN|-?INF)/g, (all, word) => (word ? `"${word}"` : all)),
      (_, v) => (v === 0 ? 0 : v),
    );

  test('from .NET to us and back', async () => {
    for (const json of await make(name)) expect(loosely(write(read(json)))).toEqual(loosely(json));
  });

  test('from us to .NET and back', async () => {
    const documents = SEEDS.map((seed) => write(sampleOf(types[name], seed, settings.knownTypes)));
    for (const [index, { json }] of (await echo(name, documents)).entries()) {
      // .NET takes a number with a fraction for a decimal, which has 28 places.
      const rounded = (text) =>
        JSON.stringify(loosely(text), (_, v) => (Math.abs(v) < 1e-10 && v !== null && typeof v === 'number' ? 0 : v));
      expect(rounded(json)).toEqual(rounded(documents[index]));
    }
  });
});
