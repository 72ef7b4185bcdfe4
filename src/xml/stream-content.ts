/** Turns the successive pieces of a binary value into an element's content. */
export interface ContentEncoder {
  /** What follows the start tag at once. */
  readonly opening: Uint8Array;
  /** The result shares no memory with `piece`, which its source may use again. */
  encode(piece: Uint8Array): Uint8Array;
  /** What was held back. */
  finish(): Uint8Array;
}

/** The bytes that one piece of content stands for. */
export interface DecodedContent {
  readonly bytes: Uint8Array;
  /**
   * Set once the decoder has met anything but plain binary content, which is usually the element's end: the document
   * as it goes on from there, for a reader to make sense of.
   */
  readonly rest?: Uint8Array | undefined;
}

/** Turns an element's content, cut anywhere, back into bytes. */
export interface ContentDecoder {
  decode(piece: Uint8Array): DecodedContent;
}

/** How a form of XML carries a binary value that is too large to hold. */
export interface StreamContent {
  createEncoder(): ContentEncoder;
  createDecoder(): ContentDecoder;
}
