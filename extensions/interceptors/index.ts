export { logCalls, type LogEntry, type LogOptions } from '../../src/extension-surface.js';
export { isSafeToResend, retry, type RetryOptions } from './retry.js';
