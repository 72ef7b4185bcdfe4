import { parseSecurityXml } from '../../../src/protocols/ws-security/header.js';
import { userNameAuthenticator } from '../../../src/protocols/ws-security/host/user-names.js';
import { TRUST_VERSIONS, WSU } from '../../../src/protocols/ws-security/names.js';
import { checkEndorsement } from '../../../src/protocols/ws-security/protection/endorsement.js';
import { ProtectionRules } from '../../../src/protocols/ws-security/protection/rules.js';
import { contextNameOf, readIssuedContext, readTrustRequest } from '../../../src/protocols/ws-security/trust.js';
import { recorded } from '../../security/support/recorded.js';

const version = TRUST_VERSIONS.february2005;
const { sent, contextKey } = recorded('wshttp-conversation');
const text = Buffer.concat([...sent('client'), ...sent('host')]).toString();
const outerPrefixes = ` xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:u="${WSU}"`;
const parts = text.match(/<o:Security .*?<\/o:Security>|<(t:RequestSecurityToken(?:Response)?) .*?<\/\1>/g);

const rules = new ProtectionRules({ mode: 'transportWithMessageCredential', maxClockSkewMs: Infinity }, {});
const secret = Buffer.from(contextKey, 'hex');
const readers = [userNameAuthenticator({}), { read: (element) => contextNameOf(version, element) && { secret } }];

export default {
  seeds: parts
    .filter((xml) => !xml.includes('Cancel'))
    .map((xml) => Buffer.from(xml.replace(' ', `${outerPrefixes} `))),
  tokens: [
    '<u:Created>9999-99-99T00:00:00Z</u:Created>',
    ' u:Id="_0"',
    '<t:KeySize>1e9</t:KeySize>',
    '<Reference/>',
  ].map((xml) => Buffer.from(xml)),
  run(bytes) {
    const xml = Buffer.from(bytes).toString();
    const root = parseSecurityXml(xml);
    if (root.localName === 'RequestSecurityToken') return readTrustRequest(version, 'Issue', xml);
    if (root.localName === 'RequestSecurityTokenResponse') return readIssuedContext(version, xml, Buffer.alloc(32));
    return checkEndorsement({}, root, rules, readers);
  },
};
