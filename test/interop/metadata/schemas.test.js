// Our schemas beside those of XsdDataContractExporter, and what XsdDataContractImporter makes of both. Mono builds the
// two from .NET Framework's source.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { importWsdl } from 'channel-factory/wsdl';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseXmlDocument } from '../../../src/xml/index.js';
import { definitionsIn, wsdlOf } from '../../metadata/definitions.js';
import { buildMono } from '../support/csharp.js';
import { serviceOf, subjects } from './schema-subjects.js';

const folder = mkdtempSync(join(tmpdir(), 'schemas-'));
const documents = {};
const answers = {};

beforeAll(async () => {
  for (const [name, type] of Object.entries(subjects)) {
    documents[name] = wsdlOf(serviceOf(type));
    writeFileSync(join(folder, `${name}.xml`), documents[name]);
  }
  const references = ['System.Data', 'System.Xml.Linq'];
  const oracle = await buildMono(new URL('schemas/', import.meta.url), { references });
  for (const answer of parseXmlDocument(await oracle.run([folder])).elements()) {
    const [actual, expected, ...schemas] = answer.elements().map(({ text }) => text);
    answers[answer.attribute('subject')] = { actual, expected, schemas };
  }
});
afterAll(() => rmSync(folder, { recursive: true }));

describe.each(Object.keys(subjects))('%s', (name) => {
  test('has the schemas that .NET exports', () => {
    expect(definitionsIn(documents[name])).toEqual(definitionsIn(...answers[name].schemas));
  });

  test('gives the same C#', () => {
    const { actual, expected } = answers[name];
    // The importer misreads the exporter's own annotation where this type is the argument of another.
    expect(actual).toContain(name === 'Around' ? 'Generic type name mismatch' : 'CallResult: ');
    expect(actual).toBe(expected);
  });

  test("keeps .NET's schemas when they are imported and published again", async () => {
    const { schemas } = answers[name];
    const file = join(folder, `${name}.wsdl`);
    writeFileSync(
      file,
      documents[name].replace(/(?<=<wsdl:types>).*(?=<\/wsdl:types>)/s, () => schemas.join('')),
    );
    const [contract] = (await importWsdl(file)).contracts;
    expect(definitionsIn(wsdlOf(contract))).toEqual(definitionsIn(...schemas));
  });
});
