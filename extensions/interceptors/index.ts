export { logCalls, type LogEntry, type LogOptions } from '../../src/logging/log-calls.js';
export { isSafeToResend, retry, type RetryOptions } from './retry.js';
