// Puts a binding's layers together. The first is nearest to the application, and the last to the encoder.
import type { Binding } from '../binding.js';
import { BottomGuard, TopGuard } from './guards.js';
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

/** What the layers of one stack share. */
type Shared<Context> = Omit<Context, 'below'> & { readonly binding: Binding };

const guardOf = (Guard: typeof TopGuard | typeof BottomGuard): Layer => ({
  name: 'guard',
  client: (below, context) => (above) => new Guard(context).dial(below, above),
  host: (above, context) => (below, origin) => new Guard(context).accept(above, below, origin),
});

/** Each layer with the shape below it. A binding without layers has no guards either, and pays for nothing. */
function stackOf(binding: Binding): { layer: Layer; below: ChannelShape }[] {
  const own = layersOf(binding);
  const layers = own.length === 0 ? own : [guardOf(TopGuard), ...own, guardOf(BottomGuard)];
  return layers.map((layer, index) => ({ layer, below: shapeOf(binding, layers.slice(index + 1)) }));
}

/** A client's way to dial through the layers, given that of the transport. */
export function clientStack(bottom: Dial, context: Shared<ClientLayerContext>): Dial {
  return stackOf(context.binding).reduceRight(
    (dial, { layer, below }) => layer.client(dial, { ...context, below }),
    bottom,
  );
}

/** Where a host's transport offers its ports, given where they end up. */
export function hostStack(top: Accept, context: Shared<HostLayerContext>): Accept {
  return stackOf(context.binding).reduce((accept, { layer, below }) => layer.host(accept, { ...context, below }), top);
}
