import * as core from 'channel-factory';
import * as durable from 'channel-factory/durable';
import * as http from 'channel-factory/http';
import * as routing from 'channel-factory/routing';
import * as tcp from 'channel-factory/tcp';
import * as websocket from 'channel-factory/websocket';
import * as wsdl from 'channel-factory/wsdl';
import scenario from './scenario.cjs';

export const { serve, call, callBlocking, run } = scenario({ core, durable, http, routing, tcp, websocket, wsdl });
