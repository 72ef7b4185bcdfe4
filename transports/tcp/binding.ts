import { withCallbacks } from '../../src/assembly/with-callbacks.js';
import { standardBinding, type BindingOptions } from '../../src/bindings/standard-binding.js';
import type { Binding } from '../../src/channel/binding.js';
import { binaryEncoding } from '../../src/encodings/binary/encoding.js';
import { protobufEncoding } from '../../src/encodings/protobuf/encoding.js';
import { textEncoding } from '../../src/encodings/text/encoding.js';
import { securityLayer } from '../../src/protocols/ws-security/layer.js';
import { MESSAGE_CREDENTIALS, messageSecurityRules } from '../../src/protocols/ws-security/options.js';
import type { SecurityOption } from '../../src/authentication/binding-security.js';
import { tcpTransport } from './transport.js';

/** The options of `netTcpBinding`. */
export interface NetTcpBindingOptions extends BindingOptions<'binary' | 'text' | 'protobuf'> {
  /** Required, because .NET's default is Windows security: `{ mode: 'transport', clientCredential: 'windows' }`. */
  readonly security: SecurityOption;
}

/** WCF's NetTcpBinding: SOAP 1.2 with WS-Addressing, as binary XML on TCP. */
export function netTcpBinding(options: NetTcpBindingOptions): Binding {
  const binding = standardBinding('netTcpBinding', options, {
    transport: (transferMode) => tcpTransport({ transferMode }),
    version: { envelope: 'soap12', addressing: 'addressing10' },
    encodings: { binary: binaryEncoding, text: textEncoding, protobuf: protobufEncoding },
    security: {
      required: true,
      credentials: { transport: ['windows', 'none', 'certificate'], ...MESSAGE_CREDENTIALS },
      messages: messageSecurityRules('always'),
    },
    securityLayer,
  });
  return withCallbacks(binding);
}
