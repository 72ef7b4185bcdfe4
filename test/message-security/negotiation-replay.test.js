// Each end takes .NET Framework's place in a recorded negotiation. NTLM's MIC covers the flags and names that its
// recorded messages have, and ours have others, so the recorded tokens are sent; all that follows from them is ours.
import { expect, onTestFinished, test, vi } from 'vitest';
import { verifyExchange } from '../../src/authentication/windows/ntlm/acceptor.js';
import { readAuthenticate } from '../../src/authentication/windows/ntlm/messages.js';
import { NtlmProtection } from '../../src/authentication/windows/ntlm/protection.js';
import { readOffer, readResponse } from '../../src/authentication/windows/spnego-tokens.js';
import { parseSecurityXml } from '../../src/protocols/ws-security/header.js';
import { TRUST_VERSIONS } from '../../src/protocols/ws-security/names.js';
import { Legs, readClientLeg } from '../../src/protocols/ws-security/negotiation/legs.js';
import { canonicalXml } from '../../src/protocols/ws-security/xml/canonical-xml.js';
import { ntlmExchange } from '../security/support/recorded.js';
import { bodies, correlation, identifier, key, password, sessionKey, textOf } from './recorded-legs.js';

const version = TRUST_VERSIONS.february2005;
const tokens = bodies.map((body) => Buffer.from(textOf('BinaryExchange', body), 'base64'));
const { list } = readOffer(tokens[0]);
const exchange = ntlmExchange([tokens[0], tokens[2]], [tokens[1]]);
const canonical = (xml) => canonicalXml(parseSecurityXml(xml));
const expectLeg = (message, index) => expect(canonical(message.body.xml)).toBe(canonical(bodies[index]));

test("our client writes the same legs, unwraps the key, and accepts the host's CombinedHash", () => {
  const legs = new Legs(version, 'spnego', correlation);
  expectLeg(legs.writeRequest(tokens[0], 32), 0);
  expect(legs.readAnswer(bodies[1])).toEqual({ token: tokens[1] });
  expectLeg(legs.writeResponse(tokens[2]), 2);
  const { token, grant } = legs.readAnswer(bodies[3]);

  const protection = new NtlmProtection(sessionKey, readAuthenticate(exchange.authenticate).flags, 'client');
  protection.verifyMechanisms(list, readResponse(token).mic);
  const secret = Buffer.from(protection.unwrap(grant.wrappedKey));
  expect(grant.contextWith(secret)).toMatchObject({ identifier, secret: key, lifetimeMs: 15 * 60_000 });
});

test('our host accepts the logon, and writes the same wrapped key and CombinedHash', async () => {
  const legs = new Legs(version, 'spnego', correlation);
  expect(legs.readToken(readClientLeg(version, bodies[0], true))).toEqual(tokens[0]);
  expectLeg(legs.writeResponse(tokens[1]), 1);
  expect(legs.readToken(readClientLeg(version, bodies[2], false))).toEqual(tokens[2]);

  const policy = { passwordOf: () => password, channelBinding: {}, requiresMic: true };
  const { protection } = await verifyExchange(exchange, policy);
  expect(Buffer.from(protection.signMechanisms(list))).toEqual(Buffer.from(readResponse(tokens[3]).mic));
  const randomUuid = vi.spyOn(crypto, 'randomUUID').mockReturnValue(/u:Id="uuid-(.*?)-1"/.exec(bodies[3])[1]);
  onTestFinished(() => randomUuid.mockRestore());
  const [createdAt, expiresAt] = ['Created', 'Expires'].map((name) => Date.parse(textOf(name, bodies[3])));
  expectLeg(legs.writeGrant({ identifier, secret: key, createdAt, expiresAt }, protection.wrap(key), tokens[3]), 3);
});
