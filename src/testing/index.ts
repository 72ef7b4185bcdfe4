// `channel-factory/testing`: a channel with stubs behind it. docs/testing.md is the manual.
export { callsOf, mockChannel, type MockOptions } from './mock-channel.js';
export type { RecordedCall, Stubs } from './stubs.js';
