// Puts a binding's layers together. The first is nearest to the application, and the last to the encoder.
import type { Binding } from '../binding.js';
import type { ChannelShape, ClientLayerContext, HostLayerContext, Layer } from './layer.js';
import type { Accept, Dial } from './port.js';
import { withProtocol } from './protocol-layer.js';

/** The layers of a binding. */
export function layersOf(binding: Binding): readonly Layer[] {
  return withProtocol(binding.layers ?? [], binding.protocol);
}

/** What a binding can do with these layers on its transport. */
export function shapeOf(binding: Binding, layers: readonly Layer[] = layersOf(binding)): ChannelShape {
  const duplex = binding.transport.shape === 'duplex';
  return {
    session: duplex || layers.some(({ provides }) => provides?.session),
    duplex: duplex || layers.some(({ provides }) => provides?.duplex),
  };
}

/** Lets each layer check the binding that it is in. */
export function checkLayers(binding: Binding): void {
  const layers = layersOf(binding);
  layers.forEach((layer, index) => layer.checkBinding?.(binding, shapeOf(binding, layers.slice(index + 1))));
}

/** A client's way to dial through the layers, given that of the transport. */
export function clientStack(bottom: Dial, context: Omit<ClientLayerContext, 'below'>): Dial {
  const layers = layersOf(context.binding);
  return layers.reduceRight(
    (below, layer, index) =>
      layer.client(below, { ...context, below: shapeOf(context.binding, layers.slice(index + 1)) }),
    bottom,
  );
}

/** Where a host's transport offers its ports, given where they end up. */
export function hostStack(top: Accept, context: Omit<HostLayerContext, 'below'>): Accept {
  const layers = layersOf(context.binding);
  return layers.reduce(
    (above, layer, index) =>
      layer.host(above, { ...context, below: shapeOf(context.binding, layers.slice(index + 1)) }),
    top,
  );
}
