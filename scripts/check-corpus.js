// Imports every set of WSDL files in the given folders, and checks what comes out:
//   node scripts/check-corpus.js FOLDER...
// Each subfolder is a set. A SOURCES.md in or beside the folder may give each set's main file and number of operations.
// The generated TypeScript, the declarations of the JavaScript and the printed first call must pass the settings of
// `tsc --init`. Samples of every operation must survive the trip from a client on that code to a host on the run-time
// descriptors and back, and .NET's validator must accept them. `call` must take the example that `describe` shows.
// A host on either must publish DataContractSerializer's schemas unchanged.
// It needs the .NET SDK, and `npm run build`.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { register } from 'tsx/esm/api';
import { typeErrors } from '../test/support/tsc.js';
import { makeInitProject, makeProject } from '../test/wsdl/generated-project.js';

function listedSets(folder) {
  const list = [folder, dirname(folder)].map((each) => join(each, 'SOURCES.md')).find(existsSync);
  const rows = list ? [...readFileSync(list, 'utf8').matchAll(/^\| `(wsdl\/[^`]+)`.*\| (\d+) \|\s*$/gm)] : [];
  return rows.map(([, path, count]) => ({ main: join(dirname(list), path), expected: Number(count) }));
}

function filesOf(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => /\.(wsdl|xsd|xml)$/i.test(name));
  return names.map((name) => join(folder, name)).sort();
}

const holds = (file, element) => new RegExp(`<(\\w+:)?${element}\\s`).test(readFileSync(file, 'utf8'));
const isComplete = (file) =>
  holds(file, 'service') && !/location="[^"]*\?(wsdl|xsd)=/i.test(readFileSync(file, 'utf8'));

function setsIn(folder) {
  const listed = listedSets(folder);
  const sets = listed.length > 0 ? listed : filesOf(folder).flatMap((main) => (holds(main, 'service') ? { main } : []));
  return sets.map(({ main, expected }) => {
    // A folder may hold one service twice: split into several files, and as a single one.
    const others = filesOf(dirname(main)).filter((file) => file !== main && (expected || !holds(file, 'service')));
    const name = `${basename(dirname(main))}${expected ? '' : `-${basename(main).replace(/\.\w+$/, '')}`}`;
    return { name, main, expected, files: !expected && isComplete(main) ? [main] : [main, ...others] };
  });
}

const sets = process.argv.slice(2).flatMap((folder) => setsIn(resolve(folder)));
if (sets.length === 0) {
  console.error('No WSDL found. Usage: node scripts/check-corpus.js FOLDER...');
  process.exit(2);
}

const output = mkdtempSync(join(tmpdir(), 'channel-factory-corpus-'));
process.on('exit', () => rmSync(output, { recursive: true }));
const project = makeProject(output);
register({ tsconfig: project });
const { importWsdl } = await import('channel-factory/wsdl');
const { operationDetails } = await import('../tools/cli/describe/operation.ts');
const { firstCall } = await import('../tools/cli/import/first-call.ts');
const { bindArguments } = await import('../tools/cli/values/arguments.ts');
const { parseJson } = await import('../tools/files/json.ts');
const { printModule } = await import('../tools/wsdl/print/languages.ts');
const { serializerOf } = await import('../src/metadata/wsdl/serializer-choice.ts');
const { definitionsIn, wsdlOf } = await import('../test/metadata/definitions.js');
const { roundTrip } = await import('../test/wsdl/round-trip.js');
const { buildValidator } = await import('../test/interop/wsdl-import/validator.js');

const problems = [];
const validator = buildValidator().catch((error) => () => Promise.reject(error));

/** Schemas that DataContractSerializer did not write, or that were edited since, need only agree between the twins. */
function checkRepublished({ files }, contract, twin) {
  const { description } = contract;
  if (description.schemaStyle || serializerOf(description) !== 'dataContract') {
    return compare(definitionsIn(wsdlOf(twin)), definitionsIn(wsdlOf(contract)));
  }
  const original = definitionsIn(...files.map((file) => readFileSync(file)));
  for (const each of [contract, twin]) compare(definitionsIn(wsdlOf(each)), original);
}

function compare(published, expected) {
  const changed = Object.keys(published).filter((name) => published[name] !== expected[name]);
  if (changed.length > 0) throw new Error(`Published again, these differ: ${changed.slice(0, 5).join(', ')}.`);
}

async function forEachSet(step) {
  for (const set of sets.filter(({ hasFailed }) => !hasFailed)) {
    try {
      await step(set);
    } catch (error) {
      set.hasFailed = true;
      problems.push(`${set.name}: ${error.message}`);
    }
  }
}

await forEachSet(async (set) => {
  set.imported = await importWsdl(set.main);
  set.module = join(output, `${set.name}.ts`);
  const module = set.imported.generate();
  writeFileSync(set.module, printModule(module, 'typescript'));
  writeFileSync(join(output, `${set.name}-js.d.mts`), printModule(module, 'declarations'));
  // The form for CommonJS, since the target has no top-level await.
  const file = { path: set.module, isTypeScript: true, isCommonJs: true };
  writeFileSync(join(output, `${set.name}.call.ts`), firstCall(module, file, `./${set.name}-js.mjs`, set.main).code);
  const sides = set.imported.contracts.flatMap(({ description }) => [description.operations, description.callbacks]);
  set.operations = sides.flat().length;
  if (set.operations !== (set.expected ?? set.operations)) {
    throw new Error(`It has ${set.expected} operations, but ${set.operations} were imported.`);
  }
});

await forEachSet(async (set) => {
  const generated = Object.values(await import(pathToFileURL(set.module)));
  set.messages = [];
  for (const contract of set.imported.contracts) {
    const twin = generated.find(({ kind, name }) => kind === 'serviceContract' && name === contract.name);
    set.messages.push(...(await roundTrip(contract, twin)));
    checkRepublished(set, contract, twin);
    for (const operation of contract.description.operations) {
      const example = JSON.stringify(operationDetails(operation).example);
      bindArguments([{ contract, operation }], parseJson(example, 'example'), 'example');
    }
  }
  const served = set.imported.endpoints.filter(({ binding }) => binding).length;
  console.log(`${set.name}: ${set.operations} operations, ${served} of ${set.imported.endpoints.length} endpoints`);
});

const passed = sets.filter(({ hasFailed }) => !hasFailed);
const validation = await (await validator)(passed.map(({ name, files, messages }) => ({ name, files, messages })));
problems.push(...validation.problems, ...typeErrors(makeInitProject(output)).split('\n').filter(Boolean));

for (const problem of problems) console.error(problem);
const operations = passed.reduce((sum, set) => sum + set.operations, 0);
console.log(
  `${passed.length} of ${sets.length} sets, ${operations} operations, ${validation.validated} elements validated, ${problems.length} problems`,
);
process.exitCode = problems.length > 0 ? 1 : 0;
