export type { CallOptions } from './caller.js';
export type { OperationContext, Session } from './context.js';
export { ExceptionDetail } from './exception-detail.js';
export { InstanceProvider, type InstanceRequest } from './instance-provider.js';
export type { Call, Interceptor, ObservedMessage } from './interceptor.js';
export type { ObservedBytes } from '../reporting/observed-bytes.js';
export { withOptions } from './proxy.js';
export { getBody, getHeaders, toMessage, type BodyOptions } from './typed-message.js';
