export { logCalls, type LogEntry, type LogOptions } from './logging.js';
export { isSafeToResend, retry, type RetryOptions } from './retry.js';
