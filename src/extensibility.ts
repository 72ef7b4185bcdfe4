// `channel-factory/extensibility`: what it takes to write a layer or an encoding. docs/extending.md is the manual.
export type { CustomOptions, OptionsCheck } from './channel/option-owner.js';
export type { SchemeSecurity } from './channel/scheme-security.js';
export type { ChannelShape, ClientLayerContext, HostLayerContext, Layer, LayerContext } from './channel/stack/layer.js';
export { messageLayer, type MessageLayerOptions } from './channel/stack/message-layer.js';
export { OwnRequests, type OwnRequest } from './channel/stack/own-requests.js';
export type {
  Accept,
  Arrival,
  BackChannel,
  Cancel,
  Delivery,
  Dial,
  Origin,
  Port,
  PortEvents,
} from './channel/stack/port.js';
export { Relay } from './channel/stack/relay.js';
export { envelopeFromXml, envelopeToXml, headerOf, withHeader, type EnvelopeOptions } from './message/envelope-text.js';
export { createMessage } from './message/message.js';
