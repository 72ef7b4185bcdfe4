import {
  standardBinding,
  type BindingOptions,
  type EncodingName,
  type SecurityRules,
} from '../bindings/standard-binding.js';
import type { Binding } from '../channel/binding.js';
import type { BindingLimits, Compression, TransferMode } from '../channel/settings.js';
import type { Layer } from '../channel/stack/layer.js';
import type { Transport } from '../channel/transport.js';
import { binaryEncoding } from '../encodings/binary/encoding.js';
import type { MessageEncoding } from '../packet/encoding.js';
import { mtomEncoding } from '../encodings/mtom/encoding.js';
import { protobufEncoding } from '../encodings/protobuf/encoding.js';
import { textEncoding } from '../encodings/text/encoding.js';
import { ServiceModelError, refuseUnknownOptions } from '../errors.js';
import { SOAP12_ADDRESSING10, type MessageVersion } from '../message/version.js';
import { securityLayer } from '../protocols/ws-security/layer.js';
import { MESSAGE_CREDENTIALS, messageSecurityRules } from '../protocols/ws-security/options.js';
import type { SecurityOption } from '../authentication/binding-security.js';
import { withCallbacks } from './with-callbacks.js';

/** The options of `customBinding`. */
export interface CustomBindingOptions extends Partial<BindingLimits> {
  readonly transport: Transport;
  /** A built-in encoding's name, or an encoding of your own. Default `text`. */
  readonly encoding?: EncodingName | MessageEncoding;
  /** For a built-in encoding. Default `soap12`. */
  readonly envelope?: MessageVersion['envelope'];
  /** For a built-in encoding. Default `addressing10`. */
  readonly addressing?: MessageVersion['addressing'];
  readonly transferMode?: TransferMode;
  readonly compression?: Compression;
  /** Default `none`. */
  readonly security?: SecurityOption;
  /** Layers of your own, from the application down. They lie above the binding's security. */
  readonly layers?: readonly Layer[];
  /** Makes a host's metadata tell clients to send back a context, as WCF's context bindings do. */
  readonly contextExchange?: Binding['contextExchange'];
}

const ANY_SECURITY: SecurityRules = {
  required: false,
  credentials: {
    transport: ['none', 'basic', 'digest', 'bearer', 'ntlm', 'windows', 'certificate'],
    ...MESSAGE_CREDENTIALS,
    transportCredentialOnly: ['basic', 'digest', 'bearer', 'ntlm', 'windows'],
  },
  messages: messageSecurityRules('default'),
};

/** Makes a binding from any transport and any encoding. */
export function customBinding(options: CustomBindingOptions): Binding {
  if (typeof options?.transport?.createConnector !== 'function') {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'customBinding needs a transport, such as httpTransport().');
  }
  const { transport, envelope, addressing, encoding, ...rest } = options;
  if (typeof encoding === 'object')
    refuseUnknownOptions('customBinding with its own encoding', { envelope, addressing }, []);
  const binding = standardBinding('customBinding', { ...rest, encoding } as BindingOptions, {
    transport: () => transport,
    version: {
      envelope: envelope ?? SOAP12_ADDRESSING10.envelope,
      addressing: addressing ?? SOAP12_ADDRESSING10.addressing,
    },
    encodings: { text: textEncoding, binary: binaryEncoding, mtom: mtomEncoding, protobuf: protobufEncoding },
    security: ANY_SECURITY,
    securityLayer,
  });
  return withCallbacks(binding);
}
