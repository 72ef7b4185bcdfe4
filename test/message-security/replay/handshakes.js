// The handshakes inside a negotiation. NTLM runs for real. Node's TLS takes no entropy from outside, and Kerberos reads
// the system's clock, so for those a stand-in says the recorded tokens and knows the recorded key.
import crypto from 'node:crypto';
import { onTestFinished, vi } from 'vitest';
import * as ntlmMessages from '../../../src/authentication/windows/ntlm/messages.js';
import * as ntlmKeys from '../../../src/authentication/windows/ntlm/protection.js';
import { readResponse } from '../../../src/authentication/windows/spnego-tokens.js';
import * as handshakes from '../../../src/protocols/ws-security/negotiation/handshakes.js';
import * as legs from '../../../src/protocols/ws-security/negotiation/legs.js';
import { grantIn, replace } from './entropy.js';
import { bytesIn, child, first } from './oracle.js';

const tokenIn = ({ root }) => bytesIn(first(root, 'BinaryExchange'));
const ticketIn = ({ root }) => bytesIn(first(root, 'BinarySecurityToken'));
const usesNtlm = ({ words }) => words.includes('ntlm') || words.includes('sspi');

/** Each ticket has the next of the recording's session keys. */
function ticketKeyOf(exchange, { exchanges, sessionKeys }) {
  return Buffer.from(sessionKeys[exchanges.filter(({ request }) => ticketIn(request)).indexOf(exchange)], 'hex');
}

/** `identity` is the caller's, for a handshake that would have proved it. */
export function fixAcceptors(recording, current, identity) {
  replace(crypto, 'randomBytes', (random, length) => {
    const key = tokenIn(current().request) && grantIn(current(), recording)?.secret;
    return key?.length === length ? key : random(length);
  });
  if (usesNtlm(recording)) {
    replace(ntlmMessages, 'writeChallenge', () => Buffer.from(readResponse(tokenIn(current().reply)).token));
    return;
  }
  const acceptor = (kind) => ({
    identity: kind === 'spnego' || recording.words.includes('certificate') ? identity : undefined,
    get isComplete() {
      return grantIn(current(), recording) !== undefined;
    },
    step: async () => tokenIn(current().reply),
    wrapKey: async () => bytesIn(child(first(current().reply.root, 'EncryptedKey'), 'CipherData')),
    dispose() {},
  });
  replace(handshakes, 'prepareAcceptors', async (_, kind) => () => acceptor(kind));
  replace(handshakes, 'prepareTicketAcceptor', async () => async () => ({
    key: ticketKeyOf(current(), recording),
    identity,
  }));
}

/** The host's CombinedHash covers the client's legs, so ours must have the recorded tokens, and the recorded Context. */
export function fixInitiators(recording, current) {
  const { exchanges } = recording;
  const last = () => exchanges[exchanges.indexOf(current()) - 1];
  replaceArguments(legs, 'Legs', (version, kind) => [
    version,
    kind,
    first(current().request.root, 'RequestSecurityToken').getAttribute('Context'),
  ]);
  replace(handshakes, 'requestTicket', async () => ({
    request: ticketIn(current().request),
    key: ticketKeyOf(current(), recording),
  }));
  replace(handshakes, 'startInitiator', async (start, ...args) => {
    const real = usesNtlm(recording) ? await start(...args) : undefined;
    return {
      step: async (token) => (await real?.step(token), tokenIn(current().request)),
      unwrapKey: async (wrapped) => real?.unwrapKey(wrapped) ?? grantIn(last(), recording).secret,
      dispose: () => real?.dispose(),
    };
  });
  const sessionKeys = recording.sessionKeys?.map((hex) => Buffer.from(hex, 'hex'));
  replaceArguments(ntlmKeys, 'NtlmProtection', (key, ...rest) => [sessionKeys?.shift() ?? key, ...rest]);
}

/** Until the test ends, a class is given other arguments. */
function replaceArguments(module, name, change) {
  const Original = module[name];
  const spy = vi.spyOn(module, name).mockImplementation(function (...args) {
    return new Original(...change(...args));
  });
  onTestFinished(() => spy.mockRestore());
}
