import { createAcceptorFactory, createInitiator } from '../../../src/authentication/windows/provider.js';
import { readResponse } from '../../../src/authentication/windows/spnego-tokens.js';
import { account, negotiation } from '../../security/support/recorded.js';

const settings = {
  address: 'net.tcp://localhost/windows',
  security: { mode: 'transport', clientCredential: 'windows' },
  options: { credentials: account, passwordOf: () => account.password },
};
const [challenge, last] = negotiation('nettcp-ntlm', 'host').tokens;

export default {
  seeds: [
    negotiation('nettcp-ntlm', 'client').tokens[0],
    negotiation('nettcp-kerberos', 'client').tokens[0],
    challenge,
    last,
  ],
  tokens: ['a000', 'a1030a0102', '3080', '0484ffffffff', '0600'].map((hex) => Buffer.from(hex, 'hex')),
  async run(bytes) {
    if (bytes[0] !== 0xa1) return (await createAcceptorFactory(settings, 'sign'))().step(bytes);
    // A mechListMIC fits only its own logon.
    if (readResponse(bytes).mic) return undefined;
    return (await createInitiator(settings, { service: 'host', spnego: true, protectionLevel: 'sign' })).step(bytes);
  },
};
