// channel-factory: net.tcp with binary XML, on a blocking channel.
import { netTcpBinding } from '../../dist/tcp.js';
import { contender } from '../lib/channel-factory.mjs';

export const { serve, connect } = contender('net.tcp', netTcpBinding({ security: 'none' }), 'createSyncChannel');

/** It never has more than one call in flight. */
export const only = ['latency'];
