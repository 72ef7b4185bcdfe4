// A user's dispatcher is code that may throw, be of another version of undici, or quote the request in its errors.
import type { Dispatcher } from 'undici';
import { ServiceModelError } from '../../../src/errors.js';
import { attempt } from '../../../src/maybe-promise.js';
import { callHook, notify } from '../../../src/reporting/hooks.js';
import { causeWithoutSecrets } from '../secrets.js';
import type { RoundTrip } from './round-trip.js';

const NAME = 'The dispatcher';
const OLD_DISPATCHER =
  "The dispatcher is one of undici 6 or older, which Node's own fetch has before Node 24. " +
  'Make it with undici 7: npm install undici@7.';

/** Sends a request through a user's dispatcher. Whatever goes wrong is told to `trip`. */
export function dispatchThrough(dispatcher: Dispatcher, options: Dispatcher.DispatchOptions, trip: RoundTrip): void {
  const fail = (error: unknown): void => {
    if (!trip.isOver) trip.onResponseError(undefined, causeWithoutSecrets(error, trip.secrets));
  };
  const handler: Dispatcher.DispatchHandler = {
    onRequestStart: (controller) =>
      trip.onRequestStart({
        pause: () => notify(NAME, () => controller.pause()),
        resume: () => notify(NAME, () => controller.resume()),
        abort: (reason) => notify(NAME, () => controller.abort(reason)),
      }),
    onRequestUpgrade: trip.onRequestUpgrade.bind(trip),
    onResponseStart: trip.onResponseStart.bind(trip),
    onResponseData: trip.onResponseData.bind(trip),
    onResponseEnd: trip.onResponseEnd.bind(trip),
    onResponseError: (_, error) => fail(error),
    // Only an old dispatcher calls these. It insists on all of them, and calls `onConnect` before it sends a byte.
    onConnect(abort) {
      const error = new ServiceModelError('INVALID_CONFIGURATION', OLD_DISPATCHER);
      trip.onResponseError(undefined, error);
      abort(error);
    },
    onError: fail,
    onUpgrade: (_status, _headers, socket) => socket.destroy(),
    onHeaders: () => true,
    onData: () => true,
    onComplete() {},
  };
  void attempt(
    () => callHook(NAME, () => dispatcher.dispatch(options, handler)),
    () => {},
    fail,
  );
}
