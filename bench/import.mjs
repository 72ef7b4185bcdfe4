// Times the import of the largest WSDL in a folder against `soap` loading the same file:
//   node bench/import.mjs FOLDER [ROUNDS]
// Each run is a fresh process, since that is how an import happens. Rounds alternate; the figures are medians.
// `ms` and `cpuMs` are for the file alone, and `withModuleMs` adds the time that the library takes to load.
import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const contenders = {
  async 'channel-factory'() {
    const { importWsdl } = await import('../dist/wsdl.js');
    return async (file) =>
      (await importWsdl(file)).contracts.flatMap(({ description }) => description.operations).length;
  },
  async soap() {
    const { createClientAsync } = (await import('soap')).default;
    return async (file) => {
      const { portTypes } = (await createClientAsync(file)).wsdl.definitions;
      return Object.values(portTypes).flatMap(({ methods }) => Object.keys(methods)).length;
    };
  },
};

async function runOnce(name, file) {
  const moduleStart = performance.now();
  const load = await contenders[name]();
  const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
  const operations = await load(file);
  const { user, system } = process.cpuUsage(cpuBefore);
  const end = performance.now();
  console.log(
    JSON.stringify({ operations, ms: end - start, withModuleMs: end - moduleStart, cpuMs: (user + system) / 1000 }),
  );
}

function compare(folder, rounds) {
  const [file] = readdirSync(folder, { recursive: true })
    .filter((name) => /\.(wsdl|xml)$/i.test(name))
    .map((name) => join(folder, name))
    .sort((a, b) => statSync(b).size - statSync(a).size);
  const runs = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const name of Object.keys(runs)) {
      runs[name].push(JSON.parse(execFileSync(process.execPath, [import.meta.filename, '--run', name, file])));
    }
  }
  const median = (list, key) => Math.round(list.map((run) => run[key]).sort((a, b) => a - b)[list.length >> 1]);
  const rows = Object.entries(runs).map(([name, list]) => [
    name,
    {
      operations: list[0].operations,
      ms: median(list, 'ms'),
      cpuMs: median(list, 'cpuMs'),
      withModuleMs: median(list, 'withModuleMs'),
    },
  ]);
  console.log(`${file} (${statSync(file).size} bytes), ${rounds} rounds`);
  console.table(Object.fromEntries(rows));
  if (new Set(rows.map(([, row]) => row.operations)).size > 1) throw new Error('They found different operations.');
}

const [first, ...rest] = process.argv.slice(2);
if (first === '--run') await runOnce(...rest);
else if (first) compare(first, Number(rest[0] ?? 9));
else {
  console.error('Usage: node bench/import.mjs FOLDER [ROUNDS]');
  process.exitCode = 2;
}
