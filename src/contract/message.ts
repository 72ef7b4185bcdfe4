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
      /** Who it is for, if not the service itself: SOAP 1.1's `actor`, and SOAP 1.2's `role`. */
      readonly actor?: string;
      /** In SOAP 1.2, an intermediary that does not act on it passes it on. */
      readonly relay?: boolean;
    }
  | { readonly xml: string };

/** A MIME part that travels beside the SOAP envelope. */
export interface Attachment {
  readonly bytes: Uint8Array;
  /** Default: `application/octet-stream`. */
  readonly contentType?: string;
  /** Its Content-ID, without `<>` or `cid:`. Default: a new one. */
  readonly id?: string;
  /** Its other MIME headers, such as `content-disposition`. Received ones have lower-case names. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** A whole SOAP message with no contract for its body: the value of `t.message`. */
export interface Message {
  action?: string;
  /** The content of the SOAP body as XML text. It may be empty. */
  body: string;
  headers?: readonly MessageHeader[];
  isFault?: boolean;
  attachments?: readonly Attachment[];
}

/** The type of `t.message`. */
export interface UntypedMessage extends Typed<Message> {
  readonly kind: 'message';
}
