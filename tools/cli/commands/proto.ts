import type { Command } from 'commander';
import { protoFile } from '../../../src/encodings/protobuf/proto-file.js';
import { ServiceModelError } from '../../../src/errors.js';
import { changesSince } from '../../proto/changes.js';
import { contractsIn, loadModule } from '../modules.js';
import { count, notice, print, tell, usageError } from '../output.js';

const EXAMPLES = `
Examples:
  channel-factory proto src/shop.ts > shop.proto
  channel-factory proto src/shop.ts --check shop.proto
  protoc --decode IShop.GetOrderRequestEnvelope shop.proto < request.bin`;

/** `proto MODULE` */
export function define(command: Command): void {
  command
    .description("Print a .proto file for the messages that a contract has with encoding: 'protobuf'.")
    .argument('<module>', 'a JavaScript or TypeScript module that exports the contract')
    .option('--contract <name>', 'which contract, if the module exports several')
    .option('--check <old.proto>', 'print nothing, but fail on each change since that file that a peer would misread')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string, flags: { readonly contract?: string; readonly check?: string }): Promise<void> {
  const all = contractsIn(await loadModule(path), path);
  const [contract, other] = all.filter(({ name }) => flags.contract === undefined || name === flags.contract);
  if (!contract || other) {
    throw usageError(`${path} exports ${all.map(({ name }) => name).join(', ')}. Choose one with --contract.`);
  }
  if (flags.check === undefined) return print(protoFile(contract).trimEnd());

  const { misread, renamed } = await changesSince(flags.check, contract);
  renamed.forEach(notice);
  if (misread.length === 0) return tell(`${contract.name} has no change since ${flags.check} that would be misread.`);
  const heading = `${contract.name} has ${count(misread.length, 'change')} that a peer with ${flags.check} would misread:`;
  throw new ServiceModelError('INVALID_CONTRACT', [heading, ...misread].join('\n'));
}
