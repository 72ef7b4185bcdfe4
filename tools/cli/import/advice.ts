// What would trip up someone who has just imported a service.
import type { DataContract } from '../../../src/contract/data-type.js';
import { reachableTypes } from '../../../src/contract/known-types.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { nearest, nearestSettings, type OutputFile } from './output-file.js';

/** From this many members that a service does not require, writing them all is a chore. */
const MANY_MEMBERS = 8;

/** Why the project around a generated file could not use it. */
export function noticesAbout({ path, isTypeScript, isCommonJs }: OutputFile): string[] {
  const notices: string[] = [];
  const isInstalled =
    nearest(path, 'node_modules/channel-factory') ??
    nearest(path, '.pnp.cjs') ??
    nearestSettings(path, 'package.json')?.name === 'channel-factory';
  if (!isInstalled) {
    notices.push(
      `${path} imports channel-factory, which its project lacks. It is not on npm: install the .tgz file that "npm pack" makes of it.`,
    );
  }
  const { verbatimModuleSyntax, module } = Object(nearestSettings(path, 'tsconfig.json')?.compilerOptions);
  if (isTypeScript && isCommonJs && verbatimModuleSyntax === true && /^(node|commonjs)/i.test(String(module))) {
    notices.push(
      `${path} is CommonJS, where the verbatimModuleSyntax of tsconfig.json forbids "import" and "export". ` +
        'Run "npm pkg set type=module" and use a .ts name, or give --out a .mts or .cjs name.',
    );
  }
  return notices;
}

/** Suggests the flag if callers would have to write a large data contract in full. */
export function suggestOptionalMembers(contracts: readonly ServiceContract[]): string[] {
  const requests = contracts.flatMap(({ description }) => description.operations.map(({ request }) => request));
  const sent = reachableTypes(requests.flatMap(({ parts, headers }) => [...parts, ...headers].map(({ type }) => type)));
  const [largest] = [...sent]
    .filter((type): type is DataContract => type.kind === 'dataContract')
    .map(({ name, members }) => ({
      name,
      count: members.filter(({ isRequired, type }) => !isRequired && type.kind !== 'optional').length,
    }))
    .sort((a, b) => b.count - a.count);
  if (!largest || largest.count < MANY_MEMBERS) return [];
  return [
    `Each ${largest.name} that you send must name ${largest.count} members that the service does not require. To write only those that you set, import with --optional-members.`,
  ];
}
