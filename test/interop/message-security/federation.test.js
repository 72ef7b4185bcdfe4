import { fileURLToPath } from 'node:url';
import { wsHttpBinding } from 'channel-factory/http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { federated, issuerOf, MIXED, serviceOf } from '../../message-security/federation/support.js';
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
    const issuer = await issuerOf(wsHttpBinding({ security: { ...MIXED, trustVersion } }), { encrypts });
    const security = federated({ ...MIXED, trustVersion, establishSecurityContext }, { tokenType, keyType });
    const service = await serviceOf(wsHttpBinding({ security }));
    const addresses = { issuer: issuer.address, service: service.address };
    const answer = await client.ask({ ...addresses, trustVersion, tokenType, keyType, establishSecurityContext });
    expect([answer, service.refusals]).toEqual([{ result: ['alice', 'alice'] }, []]);
  });
});
