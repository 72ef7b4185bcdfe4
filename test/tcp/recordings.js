import { readFileSync } from 'node:fs';

/** A recording of Microsoft's client with a CoreWCF host: the turns of its first socket, and all that each side sent. */
export function recording(name) {
  const file = new URL(`../captures/recordings/${name}.json`, import.meta.url);
  const { address, connections } = JSON.parse(readFileSync(file, 'utf8'));
  const turns = connections[0].map(({ from, base64 }) => ({ from, data: Buffer.from(base64, 'base64') }));
  const sentBy = (side) => turns.filter(({ from }) => from === side).map(({ data }) => data);
  return { address, turns, client: sentBy('client'), host: sentBy('host') };
}

/** The message in a sized envelope record of under 16 KiB. */
export const payloadOf = (record) => record.subarray(record[1] & 0x80 ? 3 : 2);
