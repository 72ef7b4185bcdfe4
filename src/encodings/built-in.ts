import type { MessageVersion } from '../message/version.js';
import type { CompressionFormat } from './binary/compression.js';
import type { EncodingName, MessageEncoding } from '../packet/encoding.js';

/** Makes a built-in encoding. One that can apply `compression` itself says so with `compresses`. */
export type MakeEncoding = (version: MessageVersion, compression?: CompressionFormat) => MessageEncoding;

/** The encodings of one binding, its default first. Each binding imports its own, so a bundle holds no others. */
export type Encodings = { readonly [Name in EncodingName]?: MakeEncoding };
