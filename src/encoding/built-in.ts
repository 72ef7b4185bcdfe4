import type { MessageVersion } from '../message/version.js';
import { binaryEncoding } from './binary.js';
import type { MessageEncoding } from './encoding.js';
import { mtomEncoding } from './mtom/encoding.js';
import { protobufEncoding } from './protobuf/encoding.js';
import { textEncoding } from './text.js';

/** The encodings that a binding can name. */
export type EncodingName = 'text' | 'binary' | 'mtom' | 'protobuf';

/** The encoding of that name. One that can apply `compression` itself says so with `compresses`. */
export function builtInEncoding(
  name: EncodingName,
  version: MessageVersion,
  compression: 'none' | 'gzip' | 'deflate',
): MessageEncoding {
  if (name === 'text') return textEncoding(version);
  if (name === 'binary') return binaryEncoding(version, compression === 'none' ? undefined : compression);
  return name === 'mtom' ? mtomEncoding(version) : protobufEncoding(version);
}
