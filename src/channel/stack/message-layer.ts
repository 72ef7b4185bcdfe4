import { refuseUnknownOptions, ServiceModelError } from '../../errors.js';
import { attempt, isThenable } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { Layer, LayerContext } from './layer.js';
import type { Arrival, Cancel, Delivery } from './port.js';
import { Relay } from './relay.js';

/** A layer that treats each message by itself, and alike on a client and a host. */
export interface MessageLayerOptions extends Omit<Layer, 'client' | 'host' | 'provides'> {
  /** Gives the message to send in place of this one, at once. */
  sending?(message: OutgoingMessage, context: LayerContext): OutgoingMessage;
  /** Gives the message to pass up in place of this one, or throws to refuse it. A `FaultError` reaches the caller. */
  received?(message: IncomingMessage, context: LayerContext): IncomingMessage | Promise<IncomingMessage>;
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
      const replacement = sending?.(message, this.context) ?? message;
      if (!isThenable(replacement)) return super.send(replacement, delivery);
      replacement.then(undefined, () => {});
      const problem = `"sending" of the layer ${rest.name} gave a promise. To hold messages back, extend Relay.`;
      throw new ServiceModelError('INVALID_CONFIGURATION', problem);
    }

    override received(message: IncomingMessage, arrival: Arrival): void | PromiseLike<void> {
      return attempt(
        () => received?.(message, this.context),
        (replacement) => super.received(replacement ?? message, arrival),
        (error) => this.refuse(error, message, arrival),
      );
    }
  }

  return {
    ...rest,
    client: (below, context) => (above) => new Replacing(context).dial(below, above),
    host: (above, context) => (below, origin) => new Replacing(context).accept(above, below, origin),
  };
}
