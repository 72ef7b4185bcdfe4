export type { EncoderSettings, MessageEncoder, MessageEncoding } from './encoding.js';
export type { Packet } from './packet.js';
