export { routesFromConfig } from './config.js';
export type { MessageFilter } from './filters.js';
export type { RoutedMessage } from './routed-message.js';
export type { RouteTarget } from './forwarder.js';
export { Router, routingService, type Route, type RoutingOptions } from './service.js';
