// Runs a binding's `protocol`, the single pair of hooks that bindings had before they had layers, as a layer.
import type { ChannelProtocol } from '../protocol.js';
import type { Layer } from './layer.js';
import { clientHooks, hostHooks } from './protocol-hooks.js';

/** A layer that a binding also shows as its `protocol`. */
export interface ProtocolLayer extends Layer {
  readonly protocol: ChannelProtocol;
}

/** The layers, with `protocol` in the place of the one that it has replaced, if a program has done that. */
export function withProtocol(layers: readonly Layer[], protocol: ChannelProtocol | undefined): readonly Layer[] {
  const shown = layers.find((layer): layer is ProtocolLayer => 'protocol' in layer);
  if (protocol === shown?.protocol) return layers;
  const others = layers.filter((layer) => layer !== shown);
  if (protocol === undefined) return others;
  const layer: Layer = {
    name: 'protocol',
    provides: shown?.provides ?? {},
    client: (below, context) => clientHooks(protocol, below, context),
    host: (above, context) => hostHooks(protocol, above, context),
  };
  return [...others, layer];
}
