// Gives our client or host the clock, ids and secrets that the recorded one had. `current()` is the exchange in hand.
import crypto from 'node:crypto';
import { onTestFinished, vi } from 'vitest';
import * as messageIds from '../../../src/channel/message-ids.js';
import { OwnRequests } from '../../../src/channel/stack/own-requests.js';
import { Conversation } from '../../../src/protocols/ws-security/client/conversation.js';
import { Contexts } from '../../../src/protocols/ws-security/host/contexts.js';
import * as encryptedKeys from '../../../src/protocols/ws-security/tokens/encrypted-key.js';
import * as trust from '../../../src/protocols/ws-security/trust.js';
import * as signatures from '../../../src/protocols/ws-security/xml/signature.js';
import { UniqueId } from '../../../src/xml/index.js';
import { keys } from '../support.js';
import { bytesIn, child, first, unwrap } from './oracle.js';

/** Until the test ends, `change(original, ...args)` runs in place of a function. */
export function replace(owner, name, change) {
  const original = owner[name];
  const spy = vi.spyOn(owner, name).mockImplementation(function (...args) {
    return change(original.bind(this), ...args);
  });
  onTestFinished(() => spy.mockRestore());
}

/** Runs `action`, during which a function gives this value. */
function giving(owner, name, value, action) {
  const spy = vi.spyOn(owner, name).mockReturnValue(value);
  try {
    return action();
  } finally {
    spy.mockRestore();
  }
}

export function setClock({ time }) {
  if (!vi.isFakeTimers()) vi.useFakeTimers({ toFake: ['Date'] });
  vi.setSystemTime(time);
}

const entropyIn = ({ root }) => bytesIn(first(first(root, 'Entropy'), 'BinarySecret'));
const securityIn = ({ root }) => child(child(root, 'Header'), 'Security');

/** Whether the exchange is a call of the contract. */
const isCall = ({ request }) => first(request.root, 'POW') !== undefined;

/** The context that a reply grants, with its key. */
export function grantIn({ reply }, { contextKeys }) {
  const token = first(first(reply.root, 'RequestedSecurityToken'), 'SecurityContextToken');
  if (token === undefined) return undefined;
  const [identifier, instance] = ['Identifier', 'Instance'].map((name) => child(token, name)?.textContent);
  const secret = Buffer.from(contextKeys[instance ? `${identifier}#${instance}` : identifier], 'hex');
  return { identifier, instance, secret };
}

export function fixHost(recording, current) {
  onTestFinished(() => vi.useRealTimers());
  replace(trust, 'newEntropy', () => entropyIn(current().reply));
  replace(Contexts.prototype, 'issue', (issue, ...args) => {
    const { identifier, instance } = grantIn(current(), recording);
    const uuid = (instance ?? identifier).replace('urn:uuid:', '');
    return giving(globalThis.crypto, 'randomUUID', uuid, () => issue(...args));
  });
}

export function fixClient(exchanges, current) {
  onTestFinished(() => vi.useRealTimers());
  const upcoming = () => exchanges.slice(exchanges.indexOf(current()));
  // A request for a context is written before the exchanges that get the tokens to secure it with.
  let asksForContext = false;
  replace(Conversation.prototype, 'establish', (establish, ...args) => ((asksForContext = true), establish(...args)));
  replace(trust, 'newEntropy', () => {
    const exchange = asksForContext
      ? upcoming().find(({ request }) => request.outline.action.includes('/SCT'))
      : current();
    asksForContext = false;
    return exchange ? entropyIn(exchange.request) : crypto.randomBytes(32);
  });
  fixMessageIds(exchanges, current);

  // A reply names the key by the hash of its cipher bytes, which RSA pads at random.
  replace(encryptedKeys, 'newEncryptedKey', (make, ...args) => {
    const isForIssuer = args[0].certificate.raw.equals(new crypto.X509Certificate(keys.sts.cert).raw);
    const { request } = upcoming().find(({ isWithIssuer }) => isWithIssuer === isForIssuer) ?? current();
    const { secret, wrapped } = unwrap(child(securityIn(request), 'EncryptedKey'));
    return giving(crypto, 'randomBytes', secret, () => giving(crypto, 'publicEncrypt', wrapped, () => make(...args)));
  });

  // A reply confirms the recorded signatures. Ours are sent as they are, but differ from those in their elements' ids.
  const unconfirmed = new Map(exchanges.map((exchange) => [exchange, [...exchange.request.signatureValues]]));
  replace(signatures, 'writeSignature', (write, ...args) => {
    const { xml, value } = write(...args);
    return { xml, value: unconfirmed.get(current())?.shift() ?? value };
  });

  // The recorded client was set to renew its key after two seconds.
  const renewal = exchanges.findIndex(({ request }) => request.outline.action?.endsWith('/Renew'));
  if (renewal < 0) return;
  const isReady = Object.getOwnPropertyDescriptor(Conversation.prototype, 'isReady').get;
  const spy = vi.spyOn(Conversation.prototype, 'isReady', 'get').mockImplementation(function () {
    return isReady.call(this) && isCall(current());
  });
  onTestFinished(() => spy.mockRestore());
}

/** A call has its id before the requests that log on for it have theirs. */
function fixMessageIds(exchanges, current) {
  const calls = exchanges.filter(isCall);
  // The first call leads to a call of the issuer.
  calls.splice(1, 0, ...exchanges.filter(({ isWithIssuer }) => isWithIssuer));
  let isOwnRequest = false;
  replace(OwnRequests.prototype, 'send', (send, ...args) => {
    isOwnRequest = true;
    try {
      return send(...args);
    } finally {
      isOwnRequest = false;
    }
  });
  replace(messageIds, 'nextMessageId', (next) => {
    const id = first((isOwnRequest ? current() : calls.shift())?.request.root, 'MessageID');
    return id ? UniqueId.parse(id.textContent) : next();
  });
}
