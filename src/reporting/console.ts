// All that the library prints goes through here, with addresses' queries hidden and control characters escaped.
import { messageOf } from '../errors.js';
import { printable, printableLines } from './printable.js';
import { withoutQueries } from './secrets.js';

/** Causes can form a ring. */
const MAX_CAUSES = 8;

function safe(text: string): string {
  return printable(withoutQueries(text));
}

/** Writes one line to the console's error stream. */
export function printLine(text: string): void {
  console.error(`channel-factory: ${safe(text)}`);
}

/** Writes a line, and below it a text whose lines are indented, so that none of them can pass for an entry. */
export function printEntry(line: string, text: string | undefined): void {
  const below = text ? `\n${printableLines(text)}`.replaceAll('\n', '\n  ') : '';
  console.error(safe(line) + below);
}

/** Writes an error with its stack and its causes, after a heading. */
export function printError(heading: string, error: unknown): void {
  const chain = causesOf(error);
  // The error itself tells a debugger or a log collector more than text does.
  const isSafe = chain.every((each) => safe(messageOf(each)) === messageOf(each));
  console.error(`channel-factory: ${safe(heading)}`, isSafe ? error : chain.map(describe).join('\n  caused by '));
}

/** Gives a process warning, or in a browser a warning on the console. */
export function printWarning(message: string, code?: string): void {
  if (typeof globalThis.process?.emitWarning === 'function')
    process.emitWarning(safe(message), { type: 'ChannelFactoryWarning', code });
  else console.warn(`channel-factory: ${safe(message)}`);
}

function causesOf(error: unknown): unknown[] {
  const chain = [error];
  for (let link = error; link instanceof Error && link.cause !== undefined && chain.length < MAX_CAUSES;) {
    chain.push((link = link.cause));
  }
  return chain;
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return safe(messageOf(error));
  const message = messageOf(error);
  const stack = String(error.stack);
  const frames = stack.includes(message) ? stack.slice(stack.indexOf(message) + message.length).split('\n') : [];
  return [`${String(error.name)}: ${message}`, ...frames.slice(1)].map(safe).join('\n');
}
