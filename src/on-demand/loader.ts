// Only the browser's build has this folder: scripts/build-browser.js puts each of stand-ins/ in its original's place.
import { ServiceModelError, messageOf } from '../errors.js';

/** What is loaded on demand. */
export type Extras = typeof import('./extras.js');

const WHAT = 'the part of channel-factory that it downloads on demand';

/** What a binding that may be duplex brings with it. The extras have it too, for a binding that was made by hand. */
type DuplexCode = Pick<Extras, 'ConnectionPort' | 'selectOverload'>;

let brought: DuplexCode | undefined;
let extras: Extras | undefined;
let loading: Promise<void> | undefined;

/** A value needed the extras, though neither its binding nor its contract had called for them. */
export class NotLoadedError extends ServiceModelError {}

/** Whether the extras have come. */
export function hasExtras(): boolean {
  return extras !== undefined;
}

/** Takes the extras, from the download or from code that has imported them itself. */
export function provideExtras(code: Extras): void {
  extras = code;
}

/** Takes the code that a binding has brought. */
export function provideDuplexCode(code: DuplexCode): void {
  brought = code;
}

/** That code, if the page has such a binding. */
export function duplexCode(): DuplexCode | undefined {
  return brought;
}

/** Callers share one download. After one has failed, the next caller starts another. */
export function loadExtras(): Promise<void> {
  return (loading ??= import('./extras.js').then(provideExtras, (cause) => {
    loading = undefined;
    const message = `This page could not load ${WHAT}, so nothing was sent. ${messageOf(cause)}`;
    throw new ServiceModelError('ENDPOINT_NOT_FOUND', message, { cause });
  }));
}

/** The extras, for a caller that cannot wait. */
export function requireExtras(): Extras {
  if (extras) return extras;
  // For the next try. Whoever waits for the download hears of its failure.
  loadExtras().catch(() => {});
  throw new NotLoadedError('INVALID_OPERATION', `This page has yet to load ${WHAT}. Try again.`);
}

/** The extras, for a reply that needs them unexpectedly: a user's transport may stream one on any binding. */
export async function extrasForReply(): Promise<Extras> {
  if (!extras) {
    await loadExtras().catch(({ cause }) => {
      throw new ServiceModelError('CONNECTION_LOST', `This page could not load ${WHAT} to read a reply.`, { cause });
    });
  }
  return requireExtras();
}
