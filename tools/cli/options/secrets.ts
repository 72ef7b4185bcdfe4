// Secrets come from the environment or a prompt. An argument would show in the process list and the shell's history.
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { keepSecret, usageError } from '../output.js';

/** The environment variables that hold secrets. */
export const VARIABLES = {
  password: 'CHANNEL_FACTORY_PASSWORD',
  token: 'CHANNEL_FACTORY_TOKEN',
  passphrase: 'CHANNEL_FACTORY_PASSPHRASE',
  proofKey: 'CHANNEL_FACTORY_PROOF_KEY',
} as const;

const answers = new Map<string, string>();

/** A secret, if the environment has it. */
export function knownSecret(name: keyof typeof VARIABLES): string | undefined {
  const known = process.env[VARIABLES[name]];
  keepSecret(known ?? '');
  return known;
}

/** A secret from the environment, or else from the terminal, asked for once. */
export async function secret(name: keyof typeof VARIABLES, owner: string): Promise<string> {
  const known = knownSecret(name) ?? answers.get(name);
  if (known !== undefined) return known;
  if (!process.stdin.isTTY) {
    throw usageError(`There is no terminal to ask for the ${name} of ${owner}. Set ${VARIABLES[name]}.`);
  }
  const answer = await promptUnseen(`The ${name} of ${owner}: `);
  keepSecret(answer);
  answers.set(name, answer);
  return answer;
}

function promptUnseen(question: string): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  // Only now, when the terminal has stopped echoing.
  process.stderr.write(question);
  return new Promise((resolve, reject) => {
    lines.once('line', (line) => {
      resolve(line);
      lines.close();
    });
    lines.once('close', () => {
      process.stderr.write('\n');
      reject(usageError('Cancelled.'));
    });
  });
}
