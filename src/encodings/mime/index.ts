// What the text encoding needs for the few messages that have attachments. A browser loads it on demand.
export { readingMimeParts } from './mime-parts.js';
export { readMultipart, readStreamedMultipart } from './read.js';
export { writeWithAttachments } from './write.js';
