// ws's frame parser and writer, which it exports without types. Its WebSocket class is not used: that answers a Close
// at once, where WCF lets the replies finish first, and it gathers every message whole.
import type { Writable } from 'node:stream';
import { allowBundledRequire } from '../../src/bundled-require.js';

interface ReceiverOptions {
  isServer: boolean;
  maxPayload: number;
  maxFragments: number;
  skipUTF8Validation: boolean;
}

interface FrameOptions {
  fin: boolean;
  opcode: number;
  mask: boolean;
  readOnly: boolean;
}

/** The parts of ws that we use. */
export interface Ws {
  /** Takes bytes, and emits `message`, `ping`, `conclude` and `error`. */
  readonly Receiver: new (options: ReceiverOptions) => Writable;
  readonly Sender: { frame(payload: Uint8Array, options: FrameOptions): Uint8Array[] };
}

/** The opcodes of RFC 6455. */
export const OPCODES = { continuation: 0, binary: 2, close: 8, pong: 10 } as const;

/** Loads ws. */
export async function loadWs(): Promise<Ws> {
  if (process.versions.bun !== undefined) return loadWsFiles();
  allowBundledRequire();
  return (await import('ws')) as unknown as Ws;
}

/** Bun answers to the name `ws` with a package of its own, which has neither a parser nor a writer. */
function loadWsFiles(): Ws {
  const { createRequire } = process.getBuiltinModule('node:module');
  const load = createRequire(createRequire(import.meta.url).resolve('ws/package.json'));
  return { Receiver: load('./lib/receiver.js'), Sender: load('./lib/sender.js') };
}
