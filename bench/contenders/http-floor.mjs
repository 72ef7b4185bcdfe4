// Floor: undici Pool.dispatch against node:http, JSON bodies, keep-alive, no pipelining.
import { Pool } from 'undici';
import { HOST } from '../lib/data.mjs';
import { clientOf } from '../lib/json.mjs';

export { serve } from '../lib/http.mjs';

export function connect(port) {
  const pool = new Pool(`http://${HOST}:${port}`, { connections: 64 });
  const headers = { 'content-type': 'application/json' };
  const call = (method, args) =>
    new Promise((resolve, reject) => {
      const chunks = [];
      pool.dispatch(
        { path: '/', method: 'POST', headers, body: JSON.stringify({ method, args }) },
        {
          onRequestStart() {},
          onResponseStart() {},
          onResponseData: (_, chunk) => void chunks.push(chunk),
          onResponseEnd: () => resolve(JSON.parse(Buffer.concat(chunks).toString()).result),
          onResponseError: (_, error) => reject(error),
        },
      );
    });
  return clientOf(call, () => pool.close());
}
