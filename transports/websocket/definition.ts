// The WebSocket transport and its binding, less what differs between Node and a browser.
import { withCallbacks } from '../../src/assembly/with-callbacks.js';
import { standardBinding, type BindingOptions, type MakeSecurityLayer } from '../../src/bindings/standard-binding.js';
import type { Binding } from '../../src/channel/binding.js';
import type { Transport } from '../../src/channel/transport.js';
import { binaryEncoding } from '../../src/encodings/binary/encoding.js';
import { mtomEncoding } from '../../src/encodings/mtom/encoding.js';
import { protobufEncoding } from '../../src/encodings/protobuf/encoding.js';
import { textEncoding } from '../../src/encodings/text/encoding.js';
import { SOAP12_ADDRESSING10 } from '../../src/message/version.js';
import { BASIC_HTTP_SECURITY, checkSwitches, type CookieOptions } from '../web/binding-rules.js';

/** The options of `webSocketTransport`. */
export type WebSocketTransportOptions = CookieOptions;

/** The options of `webSocketBinding`. The default encoding is `binary`. */
export interface WebSocketBindingOptions extends BindingOptions, CookieOptions {}

/** Checks a transport's options, and gives the part of it that is the same everywhere. */
export function describeTransport(options: WebSocketTransportOptions): Pick<Transport, 'name' | 'schemes' | 'shape'> {
  checkSwitches('webSocketTransport', options, ['allowCookies']);
  return { name: 'websocket', schemes: ['ws', 'wss', 'http', 'https'], shape: 'duplex' };
}

/** `webSocketBinding` over a transport. A browser's has only the client's half of `userNameLayer`. */
export function webSocketBindingOver(
  transport: (options: WebSocketTransportOptions) => Transport,
  userNameLayer: MakeSecurityLayer,
  options: WebSocketBindingOptions | undefined,
): Binding {
  const binding = standardBinding('webSocketBinding', options, {
    transport: () => transport({ allowCookies: options?.allowCookies }),
    version: SOAP12_ADDRESSING10,
    encodings: { binary: binaryEncoding, text: textEncoding, mtom: mtomEncoding, protobuf: protobufEncoding },
    security: BASIC_HTTP_SECURITY,
    securityLayer: userNameLayer,
    ownOptions: ['allowCookies'],
  });
  return withCallbacks(binding);
}
