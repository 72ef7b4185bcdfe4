import { Option, type Command } from 'commander';
import { hostMocks, hostModule, type HostFlags } from '../hosts.js';
import { addBindingOptions } from '../options/binding.js';
import { addCredentialOptions, addMessageOptions } from '../options/credentials.js';
import { addSourceOptions } from '../options/sources.js';
import { usageError } from '../output.js';
import { addServingOptions, serve, type ServingFlags } from '../serving.js';

type ServeFlags = HostFlags & ServingFlags & { readonly mock?: string };

const EXAMPLES = `
The module:
  export const contract = serviceContract({ ... });
  export const service = { pow: (x, y) => x ** y };  // or perCall(...), perSession(...), a class
  export const options = { ... };                    // optional: those of ServiceHost

Examples:
  channel-factory serve pow.js --at http://localhost:8000/pow ws://localhost:8000/pow/ws
  channel-factory serve pow.js --at net.tcp://0.0.0.0:1700/pow --security windows --user ada
  channel-factory serve pow.js --at http://0.0.0.0:8000/pow --workers auto --health http://0.0.0.0:8081/health
  channel-factory serve shop.js --config App.config
  channel-factory serve --mock Shop.wsdl --at http://localhost:8000/shop`;

/** `serve MODULE --at ADDRESS...`, and `serve --mock SOURCE` */
export function define(command: Command): void {
  command
    .description('Host a service until Ctrl-C, which lets running calls finish. A second Ctrl-C ends them.')
    .usage('<module> --at <address...> [options]\n       channel-factory serve --mock <source> [options]')
    .argument('[module]', 'a module that exports a contract and its service')
    .option('--at <address...>', 'where to listen; port 0 takes a free one')
    .option('--mock <source>', 'answer the operations of a WSDL with sample values')
    .addOption(
      new Option('--config <file>', 'take the endpoints from a config file; --at then gives base addresses').conflicts([
        'mock',
        'security',
        'binding',
        'encoding',
        'clientCredential',
        'securitySetting',
        'transferMode',
        'compression',
        'maxMessageBytes',
      ]),
    )
    .option('--contract <name>', 'which contract, if there are several')
    .option('--endpoint <name>', "the WSDL's endpoint that a mock stands for (default: the one with the same path)")
    .option('--lenient', 'repair requests that break the contract, and say what was repaired')
    .addOption(
      new Option(
        '--dispatch-by <what>',
        "with body, the body's element picks the operation, whatever the SOAPAction",
      ).choices(['action', 'body']),
    )
    .option('--metadata', 'publish ?wsdl, MEX and a help page, as a mock does by default')
    .option('--no-metadata', 'publish none of them');
  addCredentialOptions(addBindingOptions(addServingOptions(command)), 'host');
  addSourceOptions(addMessageOptions(command, 'host')).addHelpText('after', EXAMPLES).action(run);
}

async function run(path: string | undefined, flags: ServeFlags): Promise<void> {
  if ((path === undefined) === (flags.mock === undefined)) {
    throw usageError('Give either a MODULE, before --at, or --mock SOURCE.');
  }
  await serve(
    async () => (path === undefined ? hostMocks(flags.mock!, flags) : [await hostModule(path, flags)]),
    flags,
  );
}
