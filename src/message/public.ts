export { FaultError, isFault, type FaultOptions } from './fault-error.js';
export type { MessageHeaders } from './headers.js';
export type { HttpHeaders } from './http-properties.js';
export type { IncomingMessage, MessageFault, OutgoingMessage } from './message.js';
export type { MessageVersion } from './version.js';
