// An issuer and a service on a thread of their own, for a blocking client.
import { parentPort, workerData } from 'node:worker_threads';
import { wsHttpBinding } from 'channel-factory/http';
import { startIssuer, startService } from './issuer.js';

const issuer = await startIssuer(wsHttpBinding({ security: workerData.issuer }));
const service = await startService(wsHttpBinding({ security: workerData.service }));
parentPort.on('message', () => parentPort.postMessage(issuer.requests.length));
parentPort.postMessage({ issuer: issuer.address, service: service.address });
