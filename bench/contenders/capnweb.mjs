// Cap'n Web over one WebSocket, as it comes. It carries Dates itself.
import { contender } from '../lib/capnweb.mjs';

export const { serve, connect } = contender();
