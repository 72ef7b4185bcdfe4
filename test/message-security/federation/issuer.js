// A WS-Trust issuer and a service that trusts it. Nothing here needs the test runner, so a worker can host them.
import { createHmac, randomBytes, randomUUID } from 'node:crypto';
import { DOMParser, XMLSerializer } from '@xmldom/xmldom';
import { ServiceHost, operation, param, serviceContract, t } from 'channel-factory';
import { encrypted, ISSUER, keyFile, referenceTo, signed, unsigned, wrapped } from './assertions.js';

const WSU = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';

export const Who = serviceContract({
  name: 'IWho',
  operations: { whoAmI: operation({ name: 'WhoAmI', returns: t.string }) },
});

const Trust = serviceContract({
  name: 'ITrust',
  operations: {
    issue: operation({ action: '*', replyAction: '*', params: [param('message', t.message)], returns: t.message }),
  },
});

/** P_SHA1 of RFC 2246, section 5. */
function pSha1(secret, seed, length) {
  const hmac = (...parts) => createHmac('sha1', secret).update(Buffer.concat(parts)).digest();
  let output = Buffer.alloc(0);
  for (let a = hmac(seed); output.length < length; a = hmac(a)) output = Buffer.concat([output, hmac(a, seed)]);
  return output.subarray(0, length);
}

function answer(body, name, { encrypts, lifetimeMs = 3_600_000, picksKey }) {
  const request = new DOMParser().parseFromString(body, 'text/xml').documentElement;
  const trust = request.namespaceURI;
  const find = (localName) => request.getElementsByTagNameNS('*', localName)[0];
  const text = (localName) => find(localName)?.textContent;
  const tokenType = text('TokenType')?.endsWith('V1.1') ? 'saml1.1' : 'saml2.0';
  let [keyInfo, proof] = [find('UseKey') && new XMLSerializer().serializeToString(find('UseKey').firstChild), ''];
  if (text('KeyType') === `${trust}/SymmetricKey`) {
    const own = randomBytes(text('KeySize') / 8);
    const secret = `<BinarySecret>${own.toString('base64')}</BinarySecret>`;
    keyInfo = wrapped(picksKey ? own : pSha1(Buffer.from(text('BinarySecret'), 'base64'), own, own.length));
    proof = picksKey
      ? `<RequestedProofToken>${secret}</RequestedProofToken>`
      : `<Entropy>${secret}</Entropy><RequestedProofToken><ComputedKey>${trust}/CK/PSHA1</ComputedKey></RequestedProofToken>`;
  }
  const [id, until] = [`_${randomUUID()}`, Date.now() + lifetimeMs];
  const token = signed(unsigned({ tokenType, id, name, audience: text('Address'), until, keyInfo }));
  const content =
    `<Lifetime><Expires xmlns="${WSU}">${new Date(until).toISOString()}</Expires></Lifetime>${proof}` +
    `<RequestedSecurityToken>${encrypts ? encrypted(token) : token}</RequestedSecurityToken>` +
    `<RequestedAttachedReference>${referenceTo(id, tokenType)}</RequestedAttachedReference>`;
  const response = `<RequestSecurityTokenResponse xmlns="${trust}">${content}</RequestSecurityTokenResponse>`;
  if (trust.includes('2005/02')) return { action: `${trust}/RSTR/Issue`, body: response };
  const collection = `<RequestSecurityTokenResponseCollection xmlns="${trust}">${response}</RequestSecurityTokenResponseCollection>`;
  return { action: `${trust}/RSTRC/IssueFinal`, body: collection };
}

async function open(host, binding, path) {
  const { mode, allowInsecureTransport } = binding.security;
  const hasTls = mode.startsWith('transport') && !allowInsecureTransport;
  const scheme = binding.transport.schemes[0].replace(/^https?$/, hasTls ? 'https' : 'http');
  const endpoint = host.addEndpoint(binding, `${scheme}://localhost:0/${path}`);
  await host.open();
  return endpoint.address;
}

const tlsOf = (name) => ({ cert: keyFile(`${name}.pem`), key: keyFile(`${name}.key`) });
const trustedIssuers = [{ name: ISSUER, certificate: keyFile('sts.pem') }];

/** `requests` gathers the bodies that it is sent. `settings` may be changed while it runs. */
export async function startIssuer(binding, settings = {}) {
  const requests = [];
  const issue = async ({ body }, { identity }) => {
    requests.push(body);
    return (await settings.instead?.(body)) ?? answer(body, identity?.name ?? 'alice', settings);
  };
  const authenticate = ({ userName, password }) => password === 'Test-Passw0rd' && { name: userName };
  const checks = { userName: { authenticate }, issuedToken: { trustedIssuers } }[binding.security.clientCredential];
  const host = new ServiceHost(Trust, { issue }, { tls: tlsOf('service'), ...checks });
  return { host, requests, settings, address: await open(host, binding, 'sts') };
}

/** `callers` gathers the identities that its handler sees, and `refusals` the causes for which it turns others away. */
export async function startService(binding, options) {
  const [callers, refusals] = [[], []];
  const whoAmI = ({ identity }) => (callers.push(identity), identity.name);
  const onAuthenticationFailure = (error) => refusals.push(error.message);
  const host = new ServiceHost(
    Who,
    { whoAmI },
    { tls: tlsOf('service'), trustedIssuers, onAuthenticationFailure, ...options },
  );
  return { host, callers, refusals, address: await open(host, binding, 'service') };
}
