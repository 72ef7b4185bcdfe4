import { Option, type Command } from 'commander';
import type { ServiceHost } from '../../../src/host/service-host.js';
import { hostMocks, hostModule, type HostFlags } from '../hosts.js';
import { addBindingOptions } from '../options/binding.js';
import { addCredentialOptions } from '../options/credentials.js';
import { addSourceOptions } from '../options/sources.js';
import { print, tell, usageError } from '../output.js';

/** A terminal signals the whole process group and npm passes the signal on, so one Ctrl-C may come twice. */
const SAME_SIGNAL_MS = 200;

const EXAMPLES = `
The module:
  export const contract = serviceContract({ ... });
  export const service = { pow: (x, y) => x ** y };  // or perCall(...), perSession(...), a class
  export const options = { ... };                    // optional: those of ServiceHost

Examples:
  channel-factory serve pow.js --at http://localhost:8000/pow ws://localhost:8000/pow/ws
  channel-factory serve pow.js --at net.tcp://0.0.0.0:1700/pow --security windows --user ada
  channel-factory serve shop.js --config App.config
  channel-factory serve --mock Shop.wsdl --at http://localhost:8000/shop --metadata`;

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
        'transferMode',
        'compression',
        'maxMessageBytes',
      ]),
    )
    .option('--contract <name>', 'which contract, if there are several')
    .option('--endpoint <name>', "the WSDL's endpoint that a mock stands for (default: the one with the same path)")
    .option('--metadata', 'publish ?wsdl, MEX and a help page');
  addSourceOptions(addCredentialOptions(addBindingOptions(command), 'host'))
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string | undefined, flags: HostFlags & { mock?: string }): Promise<void> {
  if ((path === undefined) === (flags.mock === undefined)) {
    throw usageError('Give either a MODULE, before --at, or --mock SOURCE.');
  }
  await serveUntilSignal(path === undefined ? await hostMocks(flags.mock!, flags) : [await hostModule(path, flags)]);
}

/** Opens the hosts, prints their addresses, and resolves once a signal has come and they have drained. */
export async function serveUntilSignal(hosts: readonly ServiceHost[]): Promise<void> {
  let firstSignalAt: number | undefined;
  const stopped = new Promise<void>((resolve) => {
    const stop = (): void => {
      resolve();
      if (performance.now() - (firstSignalAt ??= performance.now()) < SAME_SIGNAL_MS) return;
      process.exitCode = 130;
      for (const host of hosts) void host.abort();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
  try {
    for (const host of hosts) await host.open();
    for (const { address } of hosts.flatMap(({ endpoints }) => endpoints)) print(`Listening at ${address}`);
    await stopped;
    tell('Closing, once running calls have finished. Ctrl-C again ends them.');
  } finally {
    await Promise.all(hosts.map((host) => host.close()));
  }
}
