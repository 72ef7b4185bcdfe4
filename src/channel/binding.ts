import type { BindingSettings } from './binding-settings.js';
import type { ChannelProtocol } from './protocol.js';
import { transportSecurityOf } from './security-settings.js';
import type { Layer } from './stack/layer.js';
import type { TransportSettings } from './transport.js';

/** How messages travel: layers, an encoding, a transport and their settings. It holds no secret and no connection. */
export interface Binding extends BindingSettings {
  /** From the application down to the encoder. */
  readonly layers?: readonly Layer[];
  /** How metadata tells clients to send back a context, as WCF's context bindings do. */
  readonly contextExchange?: 'soapHeader' | 'httpCookie';
  /** @deprecated Use `layers`. This shows the security layer as one pair of hooks, and another pair replaces it. */
  readonly protocol: ChannelProtocol | undefined;
}

/** What the binding's transport needs to know for one address. */
export function transportSettings(binding: Binding, address: string): TransportSettings {
  const { name, transport, encoding, layers, contextExchange, protocol, compression, ...plain } = binding;
  return {
    ...plain,
    address,
    security: transportSecurityOf(binding.security),
    contentType: encoding.contentType(transport.shape === 'duplex'),
    compression: encoding.compresses ? 'none' : compression,
  };
}
