// The HTTP transport and its bindings, less what differs between Node and a browser.
import { withCallbacks } from '../../src/assembly/with-callbacks.js';
import { standardBinding, type BindingOptions, type MakeSecurityLayer } from '../../src/bindings/standard-binding.js';
import type { Binding } from '../../src/channel/binding.js';
import type { Transport } from '../../src/channel/transport.js';
import { binaryEncoding } from '../../src/encodings/binary/encoding.js';
import { mtomEncoding } from '../../src/encodings/mtom/encoding.js';
import { protobufEncoding } from '../../src/encodings/protobuf/encoding.js';
import { textEncoding } from '../../src/encodings/text/encoding.js';
import { SOAP11, SOAP12_ADDRESSING10 } from '../../src/message/version.js';
import { securityLayer } from '../../src/protocols/ws-security/layer.js';
import { MESSAGE_CREDENTIALS, messageSecurityRules } from '../../src/protocols/ws-security/options.js';
import { BASIC_HTTP_SECURITY, checkSwitches, type CookieOptions } from '../web/binding-rules.js';

/** The options of `httpTransport`. */
export interface HttpTransportOptions extends CookieOptions {
  /** Hands every response up as a packet, whatever its status and content type, for protocols other than SOAP. */
  readonly rawResponses?: boolean;
}

/** The options of `basicHttpBinding`. The default encoding is `text`. */
export interface BasicHttpBindingOptions extends BindingOptions<'text' | 'mtom' | 'protobuf'>, CookieOptions {}

/** The options of `wsHttpBinding`. The default encoding is `text`. */
export interface WsHttpBindingOptions extends BindingOptions, CookieOptions {
  /** Required, since .NET's default for this binding is a secured mode. */
  readonly security: NonNullable<BindingOptions['security']>;
}

type MakeTransport = (options: HttpTransportOptions) => Transport;

/** Checks a transport's options, and gives the part of it that is the same everywhere. */
export function describeTransport(options: HttpTransportOptions): Pick<Transport, 'name' | 'schemes' | 'shape'> {
  checkSwitches('httpTransport', options, ['allowCookies', 'rawResponses']);
  return { name: 'http', schemes: ['http', 'https'], shape: 'request' };
}

/** `basicHttpBinding` over a transport. A browser's has only the client's half of `userNameLayer`. */
export function basicHttpBindingOver(
  transport: MakeTransport,
  userNameLayer: MakeSecurityLayer,
  options: BasicHttpBindingOptions | undefined,
): Binding {
  return standardBinding('basicHttpBinding', options, {
    transport: () => transport({ allowCookies: options?.allowCookies }),
    version: SOAP11,
    encodings: { text: textEncoding, mtom: mtomEncoding, protobuf: protobufEncoding },
    security: BASIC_HTTP_SECURITY,
    securityLayer: userNameLayer,
    ownOptions: ['allowCookies'],
  });
}

/** `wsHttpBinding` over a transport. */
export function wsHttpBindingOver(transport: MakeTransport, options: WsHttpBindingOptions | undefined): Binding {
  const binding = standardBinding('wsHttpBinding', options, {
    transport: () => transport({ allowCookies: options?.allowCookies }),
    version: SOAP12_ADDRESSING10,
    encodings: { text: textEncoding, binary: binaryEncoding, mtom: mtomEncoding, protobuf: protobufEncoding },
    security: {
      required: true,
      credentials: {
        ...BASIC_HTTP_SECURITY.credentials,
        ...MESSAGE_CREDENTIALS,
        transport: ['windows', 'none', 'basic', 'digest', 'bearer', 'ntlm', 'certificate'],
      },
      messages: messageSecurityRules('default'),
    },
    securityLayer,
    ownOptions: ['allowCookies'],
  });
  return withCallbacks(binding);
}
