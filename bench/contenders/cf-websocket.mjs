// channel-factory: WebSocket with binary XML.
import { webSocketBinding } from '../../dist/websocket.js';
import { contender } from '../lib/channel-factory.mjs';

export const { serve, connect } = contender('ws', webSocketBinding());
