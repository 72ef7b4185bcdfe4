// A host in a thread of its own, so that blocking calls can reach it.
import { parentPort, workerData } from 'node:worker_threads';
import { ServiceHost } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { memoryBinding } from 'channel-factory/memory';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';
import { Shop, shop } from './contracts.js';

const bindings = { http: basicHttpBinding, tcp: netTcpBinding, websocket: webSocketBinding, memory: memoryBinding };
const host = new ServiceHost(Shop, shop);
const binding = bindings[workerData.transport]({ security: 'none', encoding: 'protobuf' });
const endpoint = host.addEndpoint(binding, workerData.address);
await host.open();
parentPort.on('message', () => {}).postMessage(endpoint.address);
