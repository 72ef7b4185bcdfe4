import { readdirSync, readFileSync } from 'node:fs';
import { createSplitter } from './splitter.js';

const folder = new URL('../recordings/', import.meta.url);

/** The units of both directions in their order, cut into conversations: an HTTP exchange, or a whole session. */
export function conversationsOf(chunks, address) {
  const split = { client: createSplitter(address), host: createSplitter(address) };
  const conversations = [];
  for (const { from, base64 } of chunks) {
    for (const unit of split[from](Buffer.from(base64, 'base64'))) {
      if (unit.opens) conversations.push([]);
      conversations.at(-1).push({ ...unit, from });
    }
  }
  return conversations;
}

/** One recording: `{ name, binding, address, contract, calls }`, and for each socket its conversations. */
export function loadRecording(scenario, binding) {
  const { connections, ...facts } = JSON.parse(readFileSync(new URL(`${scenario}/${binding}.json`, folder), 'utf8'));
  const sockets = connections.map((chunks) => conversationsOf(chunks, facts.address));
  return { name: `${scenario}/${binding}`, ...facts, sockets };
}

/** The recordings of each scenario, on every binding. */
export function recordingsOf(...scenarios) {
  return scenarios.flatMap((scenario) =>
    readdirSync(new URL(scenario, folder)).map((file) => loadRecording(scenario, file.replace(/\.json$/, ''))),
  );
}

/** The recording's only conversation, cut after `count` units and continued by the host's `answers`. */
export function upTo(recording, count, ...answers) {
  const units = recording.sockets[0][0].slice(0, count);
  return { ...recording, sockets: [[[...units, ...answers.map((facts) => ({ from: 'host', ...facts }))]]] };
}
