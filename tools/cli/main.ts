#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { printableLines } from '../../src/reporting/printable.js';
import { withoutQueries } from '../../src/reporting/secrets.js';
import { reportFailure } from './output.js';

/** A subcommand's file: `define` gives the command its arguments, options, help and action. */
type Subcommand = { define(command: Command): void };

const SUBCOMMANDS: Record<string, [summary: string, load: () => Promise<Subcommand>]> = {
  import: ['turn a WSDL or a .proto file into TypeScript or JavaScript', () => import('./commands/import.js')],
  describe: [
    "list a service's operations and endpoints, or show one operation",
    () => import('./commands/describe.js'),
  ],
  call: ['call an operation, with JSON in and JSON out', () => import('./commands/call.js')],
  serve: ['host a module, or a mock of a WSDL', () => import('./commands/serve.js')],
  route: ['forward calls to a service with another binding', () => import('./commands/route.js')],
  proto: ['print the .proto file of a contract, or check it against an older one', () => import('./commands/proto.js')],
  decode: ['print captured net.tcp or binary XML as readable XML', () => import('./commands/decode.js')],
};

const EXAMPLES = `
Examples:
  channel-factory describe https://example.com/Shop.svc
  channel-factory describe https://example.com/Shop.svc GetOrder
  channel-factory call https://example.com/Shop.svc GetOrder '{"id": 7}'
  channel-factory import https://example.com/Shop.svc --out shop.ts
  channel-factory serve --mock Shop.wsdl --at http://localhost:8000/shop

"channel-factory COMMAND --help" shows a command's options and more examples.`;

async function run(args: readonly string[]): Promise<void> {
  const { version } = createRequire(import.meta.url)('channel-factory/package.json') as { version: string };
  const program = new Command('channel-factory')
    .description('Work with WCF services from the command line.')
    .version(version)
    .enablePositionalOptions()
    .addHelpText('after', EXAMPLES)
    .configureOutput({
      // Commander quotes an unknown option with its value.
      outputError: (text, write) =>
        write(printableLines(withoutQueries(text.replace(/(unknown option '[^=']*)=.*'/s, "$1'")))),
    });
  const wanted = args[0] === 'help' ? args[1] : args[0];
  for (const [name, [summary, load]] of Object.entries(SUBCOMMANDS)) {
    const command = program.command(name).summary(summary);
    command.showHelpAfterError(`Run "channel-factory ${name} --help" for its usage.`);
    if (name === wanted) (await load()).define(command);
  }
  await program.parseAsync(args, { from: 'user' });
}

// A reader such as `head` may leave before we have finished.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') reportFailure(error);
  process.exit();
});

// A user's module may hold timers and sockets, so the process is ended once its output is out.
void run(process.argv.slice(2))
  .catch(reportFailure)
  .then(() => process.stdout.write('', () => process.stderr.write('', () => process.exit())));
