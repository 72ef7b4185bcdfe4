// A recording of message security, read as a list of exchanges.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EnvelopeDecoder } from '../../captures/support/envelopes.js';
import { createSplitter } from '../../captures/support/splitter.js';
import { first, Oracle } from './oracle.js';

/** The record by which a net.tcp client asks for TLS, and the host's answer. */
export const UPGRADE = Buffer.from('\x09\x13application/ssl-tls');
export const UPGRADED = Buffer.of(0x0a);

/** The units of one socket, without TLS's upgrade and HTTP's 100 Continue. */
function unitsIn(chunks, address) {
  const split = { client: createSplitter(address), host: createSplitter(address) };
  return chunks.flatMap(({ from, base64, order }) => {
    const bytes = Buffer.from(base64, 'base64');
    if (address.startsWith('net.tcp:') && bytes.equals(UPGRADED)) return [];
    const plain = Buffer.from(bytes.toString('latin1').replace(UPGRADE.toString('latin1'), ''), 'latin1');
    return split[from](plain).flatMap((unit) => (unit.status === 100 ? [] : { ...unit, from, order }));
  });
}

/** Gives a function that turns one side's envelopes into text, in the conversation that `opening` begins. */
export function decoderOf(opening, from) {
  const decoder = new EnvelopeDecoder(opening, from);
  return (unit) => decoder.xmlOf(unit);
}

function exchangesIn(units, socket) {
  const exchanges = [];
  let opening, decode;
  for (const unit of units) {
    if (unit.opens) [opening, decode] = [unit, { client: decoderOf(unit, 'client'), host: decoderOf(unit, 'host') }];
    if (unit.payload === undefined) continue;
    const message = { ...unit, xml: decode[unit.from](unit) };
    if (unit.from === 'client') exchanges.push({ socket, opening, request: message });
    else exchanges.at(-1).reply = message;
  }
  return exchanges;
}

/**
 * Reads `name`, such as `message/wshttp-ntlm`. Each of its `exchanges` has a `request` and a `reply`, as units with
 * what the oracle finds in them; its `time`; the `socket` and the `opening` unit of its conversation; and whether it is
 * with the issuer of tokens.
 */
export function readRecording(folder, name) {
  const { connections, ...facts } = JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8'));
  const oracle = new Oracle([...Object.values(facts.contextKeys ?? {}), ...(facts.sessionKeys ?? [])]);
  const exchanges = connections
    .flatMap((chunks, socket) => exchangesIn(unitsIn(chunks, facts.address), socket))
    .sort((one, other) => (one.request.order ?? 0) - (other.request.order ?? 0));
  for (const exchange of exchanges) {
    for (const message of [exchange.request, exchange.reply]) Object.assign(message, oracle.open(message.xml));
    const created = first(exchange.request.root, 'Created') ?? first(exchange.reply.root, 'Created');
    exchange.time = created && Date.parse(created.textContent);
    exchange.isWithIssuer = facts.sockets?.[exchange.socket] === 'issuer';
  }
  // The first legs of a negotiation do not tell the time.
  for (const [index, exchange] of exchanges.entries()) {
    exchange.time ??= exchanges.slice(index).find(({ time }) => time)?.time ?? Date.now();
  }
  const [client, host] = name.split('.')[1]?.split('-') ?? ['framework', 'framework'];
  return { ...facts, name, oracle, exchanges, peers: { client, host }, words: name.split('.')[0].split(/[/-]/) };
}
