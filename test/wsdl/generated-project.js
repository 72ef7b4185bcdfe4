import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { entryPoints, root } from '../../scripts/entry-points.js';

/** Makes `folder` a strict TypeScript project that imports this checkout's source, and gives its tsconfig's path. */
export function makeProject(folder) {
  const imports = entryPoints.filter(({ condition }) => condition === 'import');
  const compilerOptions = {
    noUnusedLocals: true,
    exactOptionalPropertyTypes: true,
    typeRoots: [join(root, 'node_modules/@types')],
    paths: Object.fromEntries(imports.map(({ specifier, source }) => [specifier, [source]])),
  };
  const project = join(folder, 'tsconfig.json');
  writeFileSync(
    project,
    JSON.stringify({ extends: join(root, 'tsconfig.json'), compilerOptions, include: ['*.ts', '*.mts', '*.cts'] }),
  );
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return project;
}

/**
 * The strictest of what `tsc --init` writes: the checks of TypeScript 5.9 to 7, and the target of 5.7. Also the checks
 * for unused names, and those of declaration files.
 */
const INIT_OPTIONS = {
  module: 'nodenext',
  target: 'es2016',
  types: [],
  strict: true,
  declaration: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  verbatimModuleSyntax: true,
  isolatedModules: true,
  noUncheckedSideEffectImports: true,
  moduleDetection: 'force',
  noUnusedLocals: true,
  noUnusedParameters: true,
  erasableSyntaxOnly: true,
  skipLibCheck: false,
};

/** Makes `folder` a project with those settings and the built package installed, and gives its tsconfig's path. */
export function makeInitProject(folder) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/channel-factory'), 'junction');
  const project = join(folder, 'tsconfig.init.json');
  writeFileSync(project, JSON.stringify({ compilerOptions: INIT_OPTIONS }));
  return project;
}
