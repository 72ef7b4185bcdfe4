import { createPrivateKey } from 'node:crypto';
import { readAssertion, versionOf } from '../../../src/protocols/ws-security/federation/assertion.js';
import { IssuedTokenAuthenticator } from '../../../src/protocols/ws-security/federation/authenticator.js';
import { tokenRequest } from '../../../src/protocols/ws-security/federation/request.js';
import { parseSecurityXml } from '../../../src/protocols/ws-security/header.js';
import { TRUST_VERSIONS } from '../../../src/protocols/ws-security/names.js';
import { ProtectionRules } from '../../../src/protocols/ws-security/protection/rules.js';
import {
  encrypted,
  keyFile,
  referenceTo,
  signed,
  unsigned,
  wrapped,
} from '../../message-security/federation/assertions.js';

const version = TRUST_VERSIONS['1.3'];
const security = { mode: 'message', clientCredential: 'issuedToken', maxClockSkewMs: Infinity };
const options = { trustedIssuers: [{ certificate: keyFile('sts.pem') }], audiences: ['urn:shop'] };
const own = () => ({ privateKey: createPrivateKey(keyFile('service.key')), names: [] });
const authenticator = new IssuedTokenAuthenticator(new ProtectionRules(security, {}), { options }, own);
const request = tokenRequest({ security, version, appliesTo: 'urn:shop' });

const keyInfo = wrapped(Buffer.alloc(32));
const assertions = ['saml1.1', 'saml2.0'].map((tokenType) =>
  signed(unsigned({ tokenType, id: '_a', audience: 'urn:shop', from: 0, keyInfo })),
);
const response =
  `<RequestSecurityTokenResponse xmlns="${version.trust}"><KeySize>256</KeySize><Entropy><BinarySecret>${'A'.repeat(44)}</BinarySecret></Entropy>` +
  `<RequestedSecurityToken>${assertions[1]}</RequestedSecurityToken><RequestedAttachedReference>${referenceTo('_a')}</RequestedAttachedReference>` +
  `<RequestedProofToken><ComputedKey>${version.trust}/CK/PSHA1</ComputedKey></RequestedProofToken></RequestSecurityTokenResponse>`;

export default {
  seeds: [...assertions, encrypted(assertions[1]), response].map((xml) => Buffer.from(xml)),
  tokens: [
    ' ID="_a"',
    '<Subject/>',
    '<Conditions/>',
    '<!---->',
    '<Attribute Name="__proto__"><AttributeValue/></Attribute>',
  ].map((xml) => Buffer.from(xml)),
  run(bytes) {
    const xml = Buffer.from(bytes).toString();
    const root = parseSecurityXml(xml);
    if (root.namespace === version.trust) return request.read(xml);
    // Apart from the authenticator, which reads only what is rightly signed, and turns every error into a fault.
    if (versionOf(root)) readAssertion(root, versionOf(root));
    const name = authenticator.read(root)?.caller.identity.name;
    if ((name ?? 'alice') !== 'alice') throw new Error(`A changed assertion was accepted, for ${name}.`);
    return name;
  },
};
