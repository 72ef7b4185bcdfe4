import type * as original from '../../encodings/mime/index.js';
import { extrasForReply, hasExtras, requireExtras } from '../loader.js';

/** A contract that has MIME parts has waited for the code. */
export const readingMimeParts: typeof original.readingMimeParts = (...args) =>
  requireExtras().readingMimeParts(...args);

/** Any reply may be multipart, and then waits for the code: a client's port takes a promise of a message too. */
export const readMultipart = ((...args) =>
  hasExtras()
    ? requireExtras().readMultipart(...args)
    : extrasForReply().then((extras) => extras.readMultipart(...args))) as typeof original.readMultipart;

/** Reads with the code that has been loaded. */
export const readStreamedMultipart: typeof original.readStreamedMultipart = async (...args) =>
  (await extrasForReply()).readStreamedMultipart(...args);

/** If the code has not come, the port waits for it and sends again. */
export const writeWithAttachments: typeof original.writeWithAttachments = (...args) =>
  requireExtras().writeWithAttachments(...args);
