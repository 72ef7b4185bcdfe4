import { describe, test } from 'vitest';
import { serializerSettings } from '../../../src/contract/known-types.js';
import { documentOf } from '../../serialization/support.js';
import { knownTypes, older, types } from './contracts.js';
import { unsigned, valueDescribed } from './described.js';
import { expectSame, seeds, useOracle } from './oracle.js';
import { sampleOf } from './samples.js';

// 35 types x 2 encodings x 2 directions x (80 + 40 with PreserveObjectReferences) = 16,800 values.
const COUNT = Number(process.env.SERIALIZER_SAMPLES ?? 80);

const oracle = useOracle();
const allKnown = serializerSettings(Object.values(types), { knownTypes }).knownTypes;

describe.each([
  { encoding: 'text', preserve: false },
  { encoding: 'binary', preserve: false },
  { encoding: 'text', preserve: true },
  { encoding: 'binary', preserve: true },
])('DataContractSerializer, $encoding, PreserveObjectReferences $preserve', ({ encoding, preserve }) => {
  const all = seeds(preserve ? COUNT / 2 : COUNT);
  const documentFor = (type) =>
    documentOf(type, { encoding, knownTypes: allKnown, preserveObjectReferences: preserve });

  describe.each(Object.entries(types))('%s', (name, type) => {
    const question = { type: name, encoding, preserve };
    const { read, write } = documentFor(type);
    const described = (json) => valueDescribed(type, json, allKnown);

    test('from .NET to us and back', async () => {
      let made = await oracle.make(question, all);
      // Leaving out 0.00 as a default loses its scale, in .NET too.
      if (name === 'Sparse')
        made = await oracle.echo(
          question,
          made.map(({ bytes }) => bytes),
        );
      const values = made.map(({ bytes }) => read(bytes));
      const echoes = await oracle.echo(question, values.map(write));
      for (const [index, { value, infoset }] of made.entries()) {
        expectSame(unsigned(values[index]), unsigned(described(value)), `what we read, seed ${all[index]}`);
        expectSame(echoes[index].receivedInfoset, infoset, `what we wrote, seed ${all[index]}`);
        expectSame(echoes[index].value, value, `what .NET read, seed ${all[index]}`);
      }
    });

    test('from us to .NET and back', async () => {
      const values = all.map((seed) => sampleOf(type, seed, allKnown, preserve));
      const echoes = await oracle.echo(question, values.map(write));
      for (const [index, { value, bytes, infoset, receivedInfoset }] of echoes.entries()) {
        const sent = unsigned(values[index]);
        expectSame(unsigned(described(value)), sent, `what .NET read, seed ${all[index]}`);
        expectSame(receivedInfoset, infoset, `what we wrote, seed ${all[index]}`);
        expectSame(unsigned(read(bytes)), sent, `what we read, seed ${all[index]}`);
      }
    });
  });

  describe('a newer version of a contract', () => {
    const question = { type: 'Newer', encoding, preserve };

    test('comes back whole through extension data', async () => {
      const { read, write } = documentFor(older(true));
      const made = await oracle.make(question, all);
      const echoes = await oracle.echo(
        question,
        made.map(({ bytes }) => write(read(bytes))),
      );
      for (const [index, { value }] of made.entries()) expectSame(echoes[index].value, value, `seed ${all[index]}`);
    });

    test('gives the members that we know, even where they refer to ones that we skip', async () => {
      const { read } = documentFor(older(false));
      for (const { value, bytes } of await oracle.make(question, all)) {
        const fields = value?.$value ?? value;
        const known = fields && { Line: fields.Line, Name: fields.Name };
        expectSame(read(bytes), valueDescribed(older(false), known, allKnown));
      }
    });
  });
});

describe('a DataSet with relations', () => {
  const question = { type: 'Data.DataSet', encoding: 'text' };
  const { read, write } = documentOf(types[question.type]);

  test.each([
    ['side by side', -1],
    ['nested, with cells in attributes', -2],
  ])('is read as plain tables when they are %s', async (_, seed) => {
    const [{ bytes, infoset }] = await oracle.make(question, [seed]);
    const value = read(bytes);
    const [echo] = await oracle.echo(question, [write(value)]);
    const rows = [[{ Id: 1, Code: 'new', $state: 'added' }], [{ Order: 1, Count: 3, $state: 'added' }]];
    for (const { tables } of [value, read(echo.bytes)])
      expectSame(
        tables.map((table) => table.rows),
        rows,
      );
    expectSame(value.tables[0].columns[1], { name: 'Code', type: 'string', maxLength: 5 });
    // The relation and the default go back too.
    if (seed === -1) expectSame(echo.infoset, infoset);
  });
});
