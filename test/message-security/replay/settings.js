// The binding and the options that a recording's name stands for.
import { customBinding } from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { account, direct, keys } from '../support.js';
import { first, serialize, unwrap } from './oracle.js';

const noContext = { establishSecurityContext: false };
const isDirect = { negotiateServiceCredential: false };
const weak = (algorithmSuite) => ({ algorithmSuite, allowWeakAlgorithms: true });
const issued = (tokenType) => ({ clientCredential: 'issuedToken', issuedToken: { tokenType } });

/** What each word adds to the security. Later words win. */
const WORDS = {
  mixed: { mode: 'transportWithMessageCredential' },
  ws2007: { trustVersion: '1.3' },
  custom: { ...isDirect, ...noContext },
  anonymous: { clientCredential: 'none' },
  username: { clientCredential: 'userName' },
  certificate: { clientCredential: 'certificate' },
  mutual: { clientCredential: 'certificate' },
  ntlm: { clientCredential: 'windows' },
  kerberos: { clientCredential: 'windows' },
  sspi: { clientCredential: 'windows', negotiateServiceCredential: true },
  saml11: issued('saml1.1'),
  saml20: issued('saml2.0'),
  wss10: { securityVersion: '1.0' },
  direct: isDirect,
  sign: { protectionLevel: 'sign' },
  plainsignature: { protectionOrder: 'signBeforeEncrypt' },
  encryptfirst: { protectionOrder: 'encryptBeforeSign' },
  sha256: { algorithmSuite: 'basic256Sha256' },
  rsa15: weak('basic256Rsa15'),
  '3des': weak('tripleDesRsa15'),
};

/** The names that say what went wrong, rather than which binding it was. */
const REFUSED = ['cancelled', 'replay', 'service'];

function securityOf({ words, binding }) {
  const own = words.includes('for') ? words.slice(0, words.indexOf('for')) : words;
  const security = words.some((word) => REFUSED.includes(word))
    ? direct('userName')
    : Object.assign({ mode: 'message' }, ...own.map((word) => WORDS[word]));
  if (binding.includes('establishSecurityContext=false')) Object.assign(security, noContext);
  if (words.includes('bearer')) security.issuedToken = { ...security.issuedToken, keyType: 'bearer' };
  return security;
}

export function bindingOf(recording) {
  const { words } = recording;
  const security = securityOf(recording);
  if (words.includes('basichttp')) return basicHttpBinding({ security });
  if (words.includes('nettcp')) return netTcpBinding({ security });
  if (words.includes('custom')) return customBinding({ transport: httpTransport(), security });
  return wsHttpBinding({ security, encoding: words.includes('mtom') ? 'mtom' : 'text' });
}

/** Who the recorded caller is, by a word in the recording's name. */
const CALLERS = [
  [/anonymous/, undefined],
  [/kerberos/, 'alice@EXAMPLE.TEST'],
  [/ntlm|sspi/, 'TESTDOM\\alice'],
  [/username|saml/, 'alice'],
  [/certificate|mutual/, 'CN=client.example.test'],
];

export const callerOf = ({ name }) => CALLERS.find(([word]) => word.test(name))?.[1];

/** The options of a host that knows the recorded caller. */
export function hostOptionsOf({ address, words }, { security }) {
  const own = {
    windows: words.includes('kerberos') ? { kerberos: {} } : { passwordOf: () => account.password },
    issuedToken: { trustedIssuers: [{ certificate: keys.sts.cert }], audiences: [address] },
  };
  return own[security.clientCredential];
}

/** The options of a client that is the recorded one. Its issuer, if it has one, is at `address` too. */
export function clientOptionsOf(recording, { security }, address) {
  const { words, credentials: recorded, exchanges } = recording;
  const { clientCredential, mode } = security;
  const knowsService = mode === 'message' && !security.negotiateServiceCredential && clientCredential !== 'windows';
  const logon = exchanges.find(({ isWithIssuer }) => !isWithIssuer).request.root;
  const service = (first(logon, 'EncryptedKey') && unwrap(first(logon, 'EncryptedKey'))?.owner) ?? 'service';
  const credentials = recorded && { userName: recorded.user, password: recorded.password };
  if (clientCredential === 'windows') credentials.domain = recorded.domain;
  return {
    tls: { ca: keys.ca, ...(clientCredential === 'certificate' && keys.client) },
    identity: knowsService ? { certificate: keys[service].cert } : { dns: 'localhost' },
    credentials: words[0] === 'federation' ? federated(credentials, recording, security, address) : credentials,
  };
}

function federated(credentials, { exchanges, address: appliesTo }, { trustVersion }, address) {
  if (exchanges.some(({ isWithIssuer }) => isWithIssuer)) {
    const binding = wsHttpBinding({ security: direct('userName', { ...noContext, trustVersion }) });
    return { ...credentials, issuer: { address, appliesTo, binding, identity: { certificate: keys.sts.cert } } };
  }
  const assertion = first(exchanges[0].request.root, 'Assertion');
  const key = first(assertion, 'EncryptedKey');
  return { issuedToken: { xml: serialize(assertion), proofKey: key && unwrap(key).secret } };
}
