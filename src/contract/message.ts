import type { DataType, Typed } from './data-type.js';

/** A SOAP header: a value with its descriptor, or the whole element as XML text. */
export type MessageHeader =
  | {
      readonly name: string;
      readonly namespace: string;
      readonly value: unknown;
      /** Default: `t.string`. */
      readonly type?: DataType;
      readonly mustUnderstand?: boolean;
    }
  | { readonly xml: string };

/** A whole SOAP message with no contract for its body: the value of `t.message`. */
export interface Message {
  action?: string;
  /** The content of the SOAP body as XML text. It may be empty. */
  body: string;
  headers?: readonly MessageHeader[];
  isFault?: boolean;
}

/** The type of `t.message`. */
export interface UntypedMessage extends Typed<Message> {
  readonly kind: 'message';
}
