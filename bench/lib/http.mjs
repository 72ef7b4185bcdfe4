// Shared by the HTTP floors: node:http answering JSON posts.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { HOST } from './data.mjs';
import { answer } from './json.mjs';

export function readText(stream, onText) {
  const chunks = [];
  stream.on('data', (chunk) => chunks.push(chunk)).on('end', () => onText(Buffer.concat(chunks).toString()));
}

export async function serve(port) {
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) =>
    readText(request, (text) => {
      const body = answer(text);
      response
        .writeHead(200, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) })
        .end(body);
    }),
  );
  await once(server.listen(port, HOST), 'listening');
}
