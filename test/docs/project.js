import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { importWsdl } from 'channel-factory/wsdl';
import { root } from '../../scripts/entry-points.js';
import { blocksOf } from './blocks.js';

/** The recipes that give a `binding` and a factory's `options`. */
export const logons = blocksOf('docs/recipes.md').filter(({ text }) => text.startsWith('const binding'));

const logonModule = (text) => `import { ChannelFactory } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { IShop } from './shop.js';

type Given = Record<'userName' | 'password' | 'cert' | 'key', string> & { currentToken(): Promise<string> };
export function recipe({ userName, password, cert, key, currentToken }: Given) {
  ${text}
  return { binding, options, factoryAt: (address: string) => new ChannelFactory(IShop, binding, address, options) };
}
`;

/** Writes the files that the manual names, the module that they import, and a `logon-N.ts` for each of `logons`. */
export async function writeProject(folder) {
  const named = ['tutorial', 'recipes', 'migrating'].flatMap((page) => blocksOf(`docs/${page}.md`));
  const files = [
    { file: 'shop.ts', text: (await importWsdl(join(root, 'docs/shop.wsdl'))).toTypeScript() },
    ...named.filter(({ file }) => file),
    ...logons.map(({ text }, index) => ({ file: `logon-${index}.ts`, text: logonModule(text) })),
  ];
  for (const { file, text } of files) {
    // Vitest would take the tutorial's test for one of ours.
    const path = join(folder, file.replace('.test.', '-test.'));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
