export { protoBehavior, type ProtoBehaviorOptions } from './proto-behavior.js';
export { protoFile } from './proto-file.js';
