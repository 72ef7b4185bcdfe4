export type { HttpRequest } from '../message/http-exchange.js';
export type { Binding } from './binding.js';
export type { BindingLimits, Compression, TransferMode } from './settings.js';
export type { CommunicationState } from './state.js';
export type {
  Acceptor,
  Connection,
  ConnectionEvents,
  ConnectorSettings,
  DuplexConnector,
  Exchange,
  Listener,
  ListenerSettings,
  Peer,
  ReplyHandler,
  RequestConnector,
  Transport,
} from './transport.js';
