import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { wsHttpBinding } from 'channel-factory/http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { encrypted, referenceTo, signed, unsigned, wrapped } from '../../message-security/federation/assertions.js';
import { federated, MIXED, serviceOf } from '../../message-security/federation/support.js';
import { buildDotnet } from '../support/csharp.js';

let client;

beforeAll(async () => {
  const program = await buildDotnet(new URL('./federation-client/', import.meta.url));
  const SSL_CERT_FILE = fileURLToPath(new URL('../../captures/recordings/ws/keys/ca.pem', import.meta.url));
  client = await program.start([], { env: { SSL_CERT_FILE, no_proxy: 'localhost,127.0.0.1' } });
});
afterAll(() => client?.stop());

describe.each([false, true])("Microsoft's client with an issued token (context: %s)", (establishSecurityContext) => {
  test.each([
    ['1.3', 'saml2.0', 'bearer', false],
    ['1.3', 'saml1.1', 'bearer', false],
    ['1.3', 'saml2.0', 'symmetric', false],
    ['1.3', 'saml2.0', 'symmetric', true],
    ['february2005', 'saml1.1', 'symmetric', false],
    ['february2005', 'saml1.1', 'symmetric', true],
  ])('WS-Trust %s, %s, %s, encrypted: %s', async (trustVersion, tokenType, keyType, encrypts) => {
    const security = federated({ ...MIXED, trustVersion, establishSecurityContext }, { tokenType, keyType });
    const { address, refusals } = await serviceOf(wsHttpBinding({ security }));
    const key = randomBytes(32);
    const keyInfo = keyType === 'bearer' ? '' : wrapped(key);
    const xml = signed(unsigned({ tokenType, id: '_a', audience: address, keyInfo }));
    const token = {
      xml: encrypts ? encrypted(xml) : xml,
      proofKey: key.toString('base64'),
      referenceXml: referenceTo('_a', tokenType),
    };
    const answer = await client.ask({ ...token, address, trustVersion, keyType, establishSecurityContext });
    expect([answer, refusals]).toEqual([{ result: ['alice', 'alice'] }, []]);
  });
});
