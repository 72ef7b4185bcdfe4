import type { MessageVersion } from '../message/version.js';
import type { CompressionFormat } from './compression.js';
import type { MessageEncoding } from './encoding.js';

/** The encodings that a binding can name. */
export type EncodingName = 'text' | 'binary' | 'mtom' | 'protobuf';

/** Makes a built-in encoding. One that can apply `compression` itself says so with `compresses`. */
export type MakeEncoding = (version: MessageVersion, compression?: CompressionFormat) => MessageEncoding;

/** The encodings of one binding, its default first. Each binding imports its own, so a bundle holds no others. */
export type Encodings = { readonly [Name in EncodingName]?: MakeEncoding };
