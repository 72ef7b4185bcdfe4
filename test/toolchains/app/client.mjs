import { call, callBlocking } from './imported.mjs';

const addresses = JSON.parse(process.env.HOST_ADDRESSES);
await call(addresses);
await callBlocking(addresses);
console.log('passed');
