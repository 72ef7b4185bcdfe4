// A client that sends its user name in every message. It is all of WS-Security that a browser needs.
import type { ClientProtocol } from '../../channel/protocol.js';
import type { BindingSecurity } from '../../channel/security-settings.js';
import type { ClientLayerContext } from '../../channel/stack/layer.js';
import { messageLayer } from '../../channel/stack/message-layer.js';
import type { Dial } from '../../channel/stack/port.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { timestampXml, withSecurityHeader } from './header.js';
import { SecurityFaults } from './security-faults.js';
import { userNameToken } from './tokens/user-name.js';

type Settings = Pick<ClientLayerContext, 'address' | 'options'>;

function userNameSteps(security: BindingSecurity, { address, options }: Settings) {
  const { xml } = userNameToken(options);
  const faults = new SecurityFaults(security, address, options);
  return {
    sending: (message: OutgoingMessage) =>
      withSecurityHeader(message, (security.includeTimestamp === false ? '' : timestampXml(security)) + xml, security),
    received(message: IncomingMessage) {
      const fault = faults.overTransport(message);
      if (fault !== undefined) throw faults.refusal(fault);
      return message;
    },
  };
}

/** The client's half of the layer. */
export function userNameClient(security: BindingSecurity, below: Dial, context: ClientLayerContext): Dial {
  return messageLayer({ name: 'security', ...userNameSteps(security, context) }).client(below, context);
}

/** The same in the shape of `Binding.protocol`. */
export function userNameHooks(security: BindingSecurity, settings: Settings): ClientProtocol {
  const { sending, received } = userNameSteps(security, settings);
  return {
    sending: (message) => void Object.assign(message, sending(message)),
    received: (message) => void received(message),
  };
}
