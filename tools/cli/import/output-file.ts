import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parse } from 'jsonc-parser';
import type { Language } from '../../wsdl/print/languages.js';
import { findFile } from '../../files/paths.js';

/** What `--out` names, as Node and the compiler will take it. */
export interface OutputFile {
  readonly path: string;
  readonly isTypeScript: boolean;
  readonly isCommonJs: boolean;
  /** The files to write: JavaScript has its declarations beside it. */
  readonly parts: readonly { readonly path: string; readonly language: Language }[];
}

/** Decides by the name, and for .js and .ts by the nearest package.json. */
export function outputFileAt(path: string): OutputFile {
  const [, system = '', extension] = /\.([cm]?)([jt]s)$/i.exec(path)?.map((each) => each.toLowerCase()) ?? [];
  const isCommonJs = system === '' ? nearestSettings(path, 'package.json')?.type !== 'module' : system === 'c';
  if (extension !== 'js') return { path, isTypeScript: true, isCommonJs, parts: [{ path, language: 'typescript' }] };
  const parts = [
    { path, language: isCommonJs ? 'commonjs' : 'module' },
    { path: path.replace(/\.\w+$/, `.d.${system}ts`), language: 'declarations' },
  ] as const;
  return { path, isTypeScript: false, isCommonJs, parts };
}

/** The path of `name` in the folder of `file`, or in the nearest one above that has it. */
export function nearest(file: string, name: string): string | undefined {
  for (let folder = dirname(resolve(file)); ; folder = dirname(folder)) {
    if (existsSync(join(folder, name))) return join(folder, name);
    if (folder === dirname(folder)) return undefined;
  }
}

/** What can be read of the nearest JSON file of that name. A fault in it is for its own tools to report. */
export function nearestSettings(file: string, name: string): Record<string, unknown> | undefined {
  const path = nearest(file, name);
  return path && findFile(path) ? Object(parse(readFileSync(path, 'utf8'))) : undefined;
}
