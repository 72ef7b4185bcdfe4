import assert from 'node:assert/strict';
import { readDatagram, writeDatagram } from '../../../extensions/discovery/datagram.js';
import { MATCHING_RULES, matchesOf, scopeKey } from '../../../extensions/discovery/matching.js';
import { checkDescribable } from '../../../extensions/discovery/messages.js';
import { V11, V2005, envelope, reference, replyTo, sequence } from '../../discovery/messages.js';

const id = 'urn:uuid:98190dc2-0890-4ef8-ac9a-5940995e6119';
const scopes = ['http://a/b;c/%41', 'ldap://h/a=1+b=%5C,c=us', id];
const wanted = (rule = '') => `<wsd:Types>my:A B</wsd:Types><wsd:Scopes ${rule}>${scopes.join(' ')}</wsd:Scopes>`;
const described = `${reference(id)}${wanted()}<wsd:XAddrs>http://a/</wsd:XAddrs><my:More a="1">b</my:More>`;
const known = [{ address: id, types: [], scopes }];

export default {
  seeds: [
    envelope('Probe', wanted(`MatchBy="${V11.d}/ldap"`), { id, headers: replyTo(V11.anonymous) }),
    envelope('Resolve', reference(id), { id, names: V2005 }),
    envelope('Hello', `${described}<wsd:MetadataVersion>7</wsd:MetadataVersion>`, { id, headers: sequence(1, 2) }),
    envelope('ProbeMatches', `<wsd:ProbeMatch>${described}</wsd:ProbeMatch>`, { id, names: V2005 }),
  ],
  tokens: ['%', '%ff', '&amp;', '&#0;', ' xml:a ', '<wsd:Types/>', '<a/>', '__proto__', reference('')],
  run(bytes) {
    const { dialect, message } = readDatagram(bytes);
    if (message.kind === 'Probe' || message.kind === 'Resolve') matchesOf(message, known);
    for (const scope of (message.probe ?? message.endpoint)?.scopes ?? []) {
      for (const rule of MATCHING_RULES) scopeKey(scope, rule);
    }
    if (!message.endpoint) return;
    // A proxy passes on what it has been told.
    checkDescribable(message.endpoint);
    const { endpoint } = readDatagram(writeDatagram(dialect, message).bytes).message;
    assert.deepEqual({ ...endpoint, extensions: [] }, { ...message.endpoint, extensions: [] });
  },
};
