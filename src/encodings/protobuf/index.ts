export { protoBehavior, type ProtoBehaviorOptions } from './behavior/proto-behavior.js';
export { protoFile } from './proto-file.js';
