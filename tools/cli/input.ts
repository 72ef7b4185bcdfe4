import { buffer } from 'node:stream/consumers';
import { readInput } from '../files/read.js';

/** Bytes or text that the user gave, with a name for it in errors. */
export interface Input<Content = Uint8Array | string> {
  readonly content: Content;
  readonly source: string;
}

/** A file, or with `-` the standard input. */
export async function readFileArgument(path: string): Promise<Input<Uint8Array>> {
  if (path === '-') return { content: await buffer(process.stdin), source: 'stdin' };
  return { content: readInput(path), source: path };
}

/** An argument that is the text itself, `@FILE`, or `-`. */
export async function readTextArgument(argument: string, name: string): Promise<Input> {
  if (argument === '-' || argument.startsWith('@')) return readFileArgument(argument.replace(/^@/, ''));
  return { content: argument, source: name };
}
