import { PROTOBUF_TYPE } from '../../packet/content-type.js';
import type * as original from '../../encodings/protobuf/encoding.js';
import { deferredEncoding } from '../deferred-encoding.js';

/** Protobuf, loaded when a channel first needs it. */
export const protobufEncoding: typeof original.protobufEncoding = (version) =>
  deferredEncoding('protobuf', PROTOBUF_TYPE, version);
