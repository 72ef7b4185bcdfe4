import { TRUST_VERSIONS } from '../../../src/protocols/ws-security/names.js';
import { Legs, readClientLeg } from '../../../src/protocols/ws-security/negotiation/legs.js';
import { bodies, correlation, key } from '../../message-security/recorded-legs.js';

const version = TRUST_VERSIONS.february2005;
const earlier = bodies.slice(0, 3).map((body, index) => readClientLeg(version, body, index === 0));

export default {
  seeds: bodies,
  tokens: [
    '<t:BinaryExchange/>',
    '<t:RequestSecurityTokenResponse/>',
    '<t:RequestedSecurityToken/>',
    '<t:KeySize>-8</t:KeySize>',
    ' Context=""',
  ],
  run(bytes) {
    const xml = Buffer.from(bytes).toString();
    const legs = new Legs(version, 'spnego', correlation);
    if (xml.includes('RequestType')) {
      const leg = readClientLeg(version, xml, true);
      return [legs.keyBytesIn(leg), legs.writeResponse(legs.readToken(leg))];
    }
    // The last answer's hash covers these.
    for (const leg of earlier) legs.readToken(leg);
    return legs.readAnswer(xml).grant?.contextWith(key);
  },
};
