// The WebSocket transport and its binding, less what differs between Node and a browser.
import { withCallbacks } from '../../src/assembly/with-callbacks.js';
import { standardBinding, type BindingOptions, type MakeSecurityLayer } from '../../src/bindings/standard-binding.js';
import type { Binding } from '../../src/channel/binding.js';
import type { Transport } from '../../src/channel/transport.js';
import { binaryEncoding } from '../../src/encodings/binary/encoding.js';
import { mtomEncoding } from '../../src/encodings/mtom/encoding.js';
import { protobufEncoding } from '../../src/encodings/protobuf/encoding.js';
import { textEncoding } from '../../src/encodings/text/encoding.js';
import { refuseUnknownOptions, ServiceModelError } from '../../src/errors.js';
import { SOAP12_ADDRESSING10 } from '../../src/message/version.js';
import { BASIC_HTTP_SECURITY, checkSwitches, type CookieOptions } from '../web/binding-rules.js';

/** The options of `webSocketTransport`. */
export interface WebSocketTransportOptions extends CookieOptions {
  /**
   * The subprotocol that a client asks for and a host agrees to, or `''` for none. The default is `soap`, and a client
   * in Node then goes without if the host refuses that. A host also takes the clients that ask for none.
   */
  readonly subProtocol?: string;
  /** A host calls the operation that has `CONNECTION_OPENED_ACTION` when a client has connected. Default false. */
  readonly createNotificationOnConnection?: boolean;
}

/** The options of `webSocketBinding`. The default encoding is `binary`. */
export interface WebSocketBindingOptions extends BindingOptions, WebSocketTransportOptions {}

const OPTION_NAMES = ['allowCookies', 'subProtocol', 'createNotificationOnConnection'];
/** An HTTP token (RFC 6455, section 4.1), or nothing. */
const SUBPROTOCOL_FORM = /^[\w!#$%&'*+.^`|~-]*$/;

/** Checks a transport's options, and gives the part of it that is the same everywhere. */
export function describeTransport(
  options: WebSocketTransportOptions,
): Pick<Transport, 'name' | 'schemes' | 'shape' | 'createNotificationOnConnection'> {
  refuseUnknownOptions('webSocketTransport', options, OPTION_NAMES);
  const { subProtocol = '', ...switches } = options;
  checkSwitches('webSocketTransport', switches, OPTION_NAMES);
  if (typeof subProtocol !== 'string' || !SUBPROTOCOL_FORM.test(subProtocol)) {
    const message = `subProtocol must be one word, such as "soap", or "" for none, not ${String(subProtocol)}.`;
    throw new ServiceModelError('INVALID_CONFIGURATION', message);
  }
  const { createNotificationOnConnection } = options;
  return {
    name: 'websocket',
    schemes: ['ws', 'wss', 'http', 'https'],
    shape: 'duplex',
    createNotificationOnConnection,
  };
}

/** `webSocketBinding` over a transport. A browser's has only the client's half of `userNameLayer`. */
export function webSocketBindingOver(
  transport: (options: WebSocketTransportOptions) => Transport,
  userNameLayer: MakeSecurityLayer,
  options: WebSocketBindingOptions | undefined,
): Binding {
  const { allowCookies, subProtocol, createNotificationOnConnection } = options ?? {};
  const binding = standardBinding('webSocketBinding', options, {
    transport: () => transport({ allowCookies, subProtocol, createNotificationOnConnection }),
    version: SOAP12_ADDRESSING10,
    encodings: { binary: binaryEncoding, text: textEncoding, mtom: mtomEncoding, protobuf: protobufEncoding },
    security: BASIC_HTTP_SECURITY,
    securityLayer: userNameLayer,
    ownOptions: OPTION_NAMES,
  });
  return withCallbacks(binding);
}
