import { NtlmAcceptor, verifyExchange } from '../../../src/authentication/windows/ntlm/acceptor.js';
import { NtlmInitiator } from '../../../src/authentication/windows/ntlm/initiator.js';
import { account, negotiation, ntlmExchange } from '../../security/support/recorded.js';

const exchangeOn = (name) => ntlmExchange(negotiation(name, 'client').tokens, negotiation(name, 'host').tokens);
const exchange = exchangeOn('nettcp-ntlm');
const policy = { passwordOf: () => account.password, channelBinding: {}, requiresMic: false };

export default {
  seeds: [...Object.values(exchange), exchangeOn('nettcp-ntlm-level-none').challenge],
  tokens: ['06000400', '07000800', '0a001000', '00000000', 'ffffffff'].map((hex) => Buffer.from(hex, 'hex')),
  /** The type of a message decides who reads it. */
  run(bytes) {
    if (bytes[8] === 1) return new NtlmAcceptor(policy).step(bytes);
    if (bytes[8] === 3) return verifyExchange({ ...exchange, authenticate: bytes }, policy);
    return new NtlmInitiator(account, { target: 'host/localhost', protectionLevel: 'encryptAndSign' }).step(bytes);
  },
};
