// `channel-factory/http` as a browser's bundler sees it.
import type { Binding } from '../../src/channel/binding.js';
import type { Transport } from '../../src/channel/transport.js';
import { browserUserNameLayer, cannotListen } from '../web/browser.js';
import {
  basicHttpBindingOver,
  describeTransport,
  wsHttpBindingOver,
  type BasicHttpBindingOptions,
  type HttpTransportOptions,
  type WsHttpBindingOptions,
} from './definition.js';
import { createFetchConnector } from './fetch-connector.js';

export type { BasicHttpBindingOptions, HttpTransportOptions, WsHttpBindingOptions };

/** HTTP and HTTPS through `fetch`, for `customBinding`. */
export function httpTransport(options: HttpTransportOptions = {}): Transport {
  return {
    ...describeTransport(options),
    createConnector: (settings) => createFetchConnector(settings, options),
    listen: cannotListen,
  };
}

/** WCF's BasicHttpBinding: SOAP 1.1 over HTTP. */
export function basicHttpBinding(options?: BasicHttpBindingOptions): Binding {
  return basicHttpBindingOver(httpTransport, browserUserNameLayer, options);
}

/** WCF's WSHttpBinding: SOAP 1.2 with WS-Addressing over HTTP. With binary encoding, NetHttpBinding's plain HTTP. */
export function wsHttpBinding(options: WsHttpBindingOptions): Binding {
  return wsHttpBindingOver(httpTransport, options);
}
