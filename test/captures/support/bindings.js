import { customBinding } from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';

const bindings = {
  'basic-http': basicHttpBinding,
  'soap12-http': (options) => customBinding({ transport: httpTransport(), addressing: 'none', ...options }),
  'ws-http': (options) => wsHttpBinding({ security: 'none', ...options }),
  'binary-http': (options) => wsHttpBinding({ security: 'none', encoding: 'binary', ...options }),
  'net-tcp': (options) => netTcpBinding({ security: 'none', ...options }),
  'websocket-binary': (options) => webSocketBinding({ encoding: 'binary', ...options }),
  'websocket-text': (options) => webSocketBinding({ encoding: 'text', ...options }),
};

const suffixes = {
  mtom: { encoding: 'mtom' },
  gzip: { compression: 'gzip' },
  deflate: { compression: 'deflate' },
  streamed: { transferMode: 'streamed' },
  request: { transferMode: 'streamedRequest' },
  response: { transferMode: 'streamedResponse' },
};

/** Our binding for a name that the recordings use, such as `net-tcp` or `basic-http-mtom-streamed`. */
export function bindingNamed(name, options) {
  const [first, second, ...rest] = name.split('-');
  return bindings[`${first}-${second}`](Object.assign({}, ...rest.map((suffix) => suffixes[suffix]), options));
}
