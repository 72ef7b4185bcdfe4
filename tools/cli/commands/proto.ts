import type { Command } from 'commander';
import { protoFile } from '../../../src/encodings/protobuf/proto-file.js';
import { contractsIn, loadModule } from '../modules.js';
import { print, usageError } from '../output.js';

const EXAMPLES = `
Examples:
  channel-factory proto src/shop.ts > shop.proto
  protoc --decode IShop.GetOrderRequestEnvelope shop.proto < request.bin`;

/** `proto MODULE` */
export function define(command: Command): void {
  command
    .description("Print a .proto file for the messages that a contract has with encoding: 'protobuf'.")
    .argument('<module>', 'a JavaScript or TypeScript module that exports the contract')
    .option('--contract <name>', 'which contract, if the module exports several')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string, flags: { readonly contract?: string }): Promise<void> {
  const all = contractsIn(await loadModule(path), path);
  const [contract, other] = all.filter(({ name }) => flags.contract === undefined || name === flags.contract);
  if (!contract || other) {
    throw usageError(`${path} exports ${all.map(({ name }) => name).join(', ')}. Choose one with --contract.`);
  }
  print(protoFile(contract).trimEnd());
}
