import type { Binding } from '../../src/channel/binding.js';
import type { Transport } from '../../src/channel/transport.js';
import { securityLayer } from '../../src/protocols/ws-security/layer.js';
import { OPTION_NAMES } from '../web/binding-rules.js';
import { HttpConnector } from './connector.js';
import {
  basicHttpBindingOver,
  describeTransport,
  wsHttpBindingOver,
  type BasicHttpBindingOptions,
  type HttpTransportOptions,
  type WsHttpBindingOptions,
} from './definition.js';

export type { BasicHttpBindingOptions, HttpTransportOptions, WsHttpBindingOptions };
export type { HttpMiddleware } from '../../src/channel/transport-options.js';
export { httpMiddleware } from '../web/server/middleware.js';

/** HTTP and HTTPS, for `customBinding`. */
export function httpTransport(options: HttpTransportOptions = {}): Transport {
  return {
    ...describeTransport(options),
    optionNames: OPTION_NAMES,
    recipe: { module: 'channel-factory/http', exportName: 'httpTransport', options },
    createConnector: (settings) => new HttpConnector(settings, options),
    listen: async (settings, acceptor) => (await import('./listener.js')).listenHttp(settings, acceptor),
  };
}

/** WCF's BasicHttpBinding: SOAP 1.1 over HTTP. */
export function basicHttpBinding(options?: BasicHttpBindingOptions): Binding {
  return basicHttpBindingOver(httpTransport, securityLayer, options);
}

/** WCF's WSHttpBinding: SOAP 1.2 with WS-Addressing over HTTP. With binary encoding, NetHttpBinding's plain HTTP. */
export function wsHttpBinding(options: WsHttpBindingOptions): Binding {
  return wsHttpBindingOver(httpTransport, options);
}
