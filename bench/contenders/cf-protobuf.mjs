// channel-factory: net.tcp with protobuf.
import { netTcpBinding } from '../../dist/tcp.js';
import { contender } from '../lib/channel-factory.mjs';

export const { serve, connect } = contender('net.tcp', netTcpBinding({ security: 'none', encoding: 'protobuf' }));
