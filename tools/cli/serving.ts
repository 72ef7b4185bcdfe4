// The life of a console host: opening, worker processes, and draining on a signal.
import cluster from 'node:cluster';
import { once } from 'node:events';
import { InvalidArgumentError, type Command } from 'commander';
import { joinFarm, runWorkers, type FarmMember } from '../../extensions/farm/index.js';
import type { ServiceHost } from '../../src/assembly/service-host.js';
import type { CredentialFlags } from './options/credentials.js';
import { secret, VARIABLES } from './options/secrets.js';
import { print, tell } from './output.js';

/** A terminal signals the whole process group and npm passes the signal on, so one Ctrl-C may come twice. */
const SAME_SIGNAL_MS = 500;

/** The values of the options that `addServingOptions` adds. */
export interface ServingFlags extends Pick<CredentialFlags, 'user'> {
  readonly workers?: number | 'auto';
  readonly health?: string;
  readonly drainDelay?: number;
}

/** Adds the options. */
export function addServingOptions(command: Command): Command {
  const wholeNumber = (text: string): number => {
    if (/^\d+$/.test(text)) return Number(text);
    throw new InvalidArgumentError('It must be a whole number.');
  };
  return command
    .optionsGroup('Farms:')
    .option('--workers <count>', 'serve from this many processes, or "auto" for one a core', (text) =>
      text === 'auto' ? text : wholeNumber(text),
    )
    .option('--health <address>', 'answer a load balancer at this http address')
    .option('--drain-delay <ms>', 'how long to go on serving once the health check fails (default: 5000)', wholeNumber);
}

/** Opens the hosts, prints their addresses, and resolves once a signal has come and they have drained. */
export async function serve(createHosts: () => Promise<readonly ServiceHost[]>, flags: ServingFlags): Promise<void> {
  let member: FarmMember | undefined;
  const start = async (): Promise<FarmMember> => (member = await open(await createHosts(), flags));
  if (flags.workers === undefined) {
    await start();
  } else {
    // Asked for once, here: the workers inherit the environment.
    if (flags.user) process.env[VARIABLES.password] = await secret('password', flags.user);
    await runWorkers(start, flags.workers === 'auto' ? undefined : flags.workers);
  }
  // A primary process has nothing but its workers to keep it alive.
  await (member?.drained ?? once(process, 'beforeExit'));
}

async function open(hosts: readonly ServiceHost[], { health, drainDelay }: ServingFlags): Promise<FarmMember> {
  const member = await joinFarm(hosts, { health, drainDelayMs: drainDelay });
  let interruptedAt: number | undefined;
  process.on('SIGINT', () => {
    if (performance.now() - (interruptedAt ??= performance.now()) > SAME_SIGNAL_MS) process.exit(130);
  });
  if ((cluster.worker?.id ?? 1) === 1) {
    process.once('SIGINT', () => tell('Closing, once running calls have finished. Ctrl-C again ends them.'));
    const addresses = hosts.flatMap(({ endpoints }) => endpoints.map(({ address }) => address));
    for (const address of new Set(addresses)) print(`Listening at ${address}`);
    if (member.healthAddress) print(`Health check at ${member.healthAddress}`);
  }
  return member;
}
