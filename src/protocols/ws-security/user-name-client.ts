// A client that sends its user name in every message. It is all of WS-Security that a browser needs.
import type { ClientProtocol } from '../../channel/protocol.js';
import type { BindingSecurity } from '../../channel/security-settings.js';
import type { ClientLayerContext } from '../../channel/stack/layer.js';
import { messageLayer } from '../../channel/stack/message-layer.js';
import type { Dial } from '../../channel/stack/port.js';
import { UserNameLogon } from './user-name.js';

/** The client's half of the layer. */
export function userNameClient(security: BindingSecurity, below: Dial, context: ClientLayerContext): Dial {
  const logon = new UserNameLogon(security, context.address, context.options);
  const layer = messageLayer({
    name: 'security',
    sending: (message) => logon.secure(message),
    received: (message) => (logon.check(message), message),
  });
  return layer.client(below, context);
}

/** The same in the shape of `Binding.protocol`. */
export function userNameHooks(
  security: BindingSecurity,
  { address, options }: Pick<ClientLayerContext, 'address' | 'options'>,
): ClientProtocol {
  const logon = new UserNameLogon(security, address, options);
  return {
    sending: (message) => void Object.assign(message, logon.secure(message)),
    received: (message) => logon.check(message),
  };
}
