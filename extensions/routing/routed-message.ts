import type { Message, OperationContext } from '../../src/index.js';

/** What a filter decides on. */
export interface RoutedMessage {
  readonly message: Message;
  readonly context: OperationContext;
}
