import { refuseUnknownOptions } from '../../errors.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { Layer, LayerContext } from './layer.js';
import type { Arrival, Cancel, Delivery } from './port.js';
import { Relay } from './relay.js';

/** A layer that treats each message by itself, and alike on a client and a host. Neither function may wait. */
export interface MessageLayerOptions extends Omit<Layer, 'client' | 'host' | 'provides'> {
  /** Gives the message to send in place of this one. */
  sending?(message: OutgoingMessage, context: LayerContext): OutgoingMessage;
  /** Gives the message to pass up in place of this one, or throws to refuse it. A `FaultError` reaches the caller. */
  received?(message: IncomingMessage, context: LayerContext): IncomingMessage;
}

/** Makes a layer from a function for each direction. */
export function messageLayer(options: MessageLayerOptions): Layer {
  refuseUnknownOptions('messageLayer', options, [
    'name',
    'sending',
    'received',
    'checkBinding',
    'optionNames',
    'checkOptions',
    'policyXml',
  ]);
  const { sending, received, ...rest } = options;

  class Replacing extends Relay {
    override send(message: OutgoingMessage, delivery: Delivery): Cancel | void {
      return super.send(sending?.(message, this.context) ?? message, delivery);
    }

    override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
      let replacement;
      try {
        replacement = received?.(message, this.context) ?? message;
      } catch (error) {
        return this.refuse(error, message, arrival);
      }
      return super.received(replacement, arrival);
    }
  }

  return {
    ...rest,
    client: (below, context) => (above) => new Replacing(context).dial(below, above),
    host: (above, context) => (below, origin) => new Replacing(context).accept(above, below, origin),
  };
}
