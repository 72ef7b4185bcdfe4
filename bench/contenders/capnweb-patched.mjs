// Cap'n Web with its WebSocket's `send` replaced, so that writes are coalesced per tick. It has no option for that.
import { contender } from '../lib/capnweb.mjs';
import { coalesce } from '../lib/coalesce.mjs';

export const { serve, connect } = contender(coalesce);
