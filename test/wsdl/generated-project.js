import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { entryPoints, root } from '../../scripts/entry-points.js';

/** Makes `folder` a strict TypeScript project that imports this checkout's source, and gives its tsconfig's path. */
export function makeProject(folder) {
  const imports = entryPoints.filter(({ condition }) => condition === 'import');
  const compilerOptions = {
    noUnusedLocals: true,
    typeRoots: [join(root, 'node_modules/@types')],
    paths: Object.fromEntries(imports.map(({ specifier, source }) => [specifier, [source]])),
  };
  const project = join(folder, 'tsconfig.json');
  writeFileSync(project, JSON.stringify({ extends: join(root, 'tsconfig.json'), compilerOptions, include: ['*.ts'] }));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return project;
}
