export { routesFromConfig } from './config.js';
export type { MessageFilter, RoutedMessage } from './filters.js';
export type { RouteTarget } from './forwarder.js';
export { Router, routingService, type Route, type RoutingOptions } from './service.js';
