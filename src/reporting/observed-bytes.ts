/** A message as it travels: after the encoder, and without the transport's framing or HTTP's content encoding. */
export interface ObservedBytes {
  readonly kind: 'request' | 'reply';
  /** Absent for a streamed message. They may hold credentials, and must not be changed. */
  readonly bytes: Uint8Array | undefined;
  /** Absent where a connection agrees on one for all its messages. */
  readonly contentType: string | undefined;
  /** Of an HTTP reply that was received. */
  readonly status: number | undefined;
}

/** A packet, as users are shown it. */
export function observedBytes(
  kind: ObservedBytes['kind'],
  packet: { body: unknown; contentType?: string | undefined; http?: { status?: number } | undefined },
): ObservedBytes {
  const { body, contentType, http } = packet;
  return {
    kind,
    bytes: ArrayBuffer.isView(body) ? (body as Uint8Array) : undefined,
    contentType,
    status: http?.status,
  };
}

/** Puts a reply that could not be read on its error. It may quote a secret, so it is not printed with the error. */
export function withReply<Failure extends object>(error: Failure, reply: ObservedBytes | undefined): Failure {
  return reply ? Object.defineProperty(error, 'reply', { value: reply, configurable: true }) : error;
}

/** The bytes as text, unless they are a stream or not text. */
export function textOf({ bytes, contentType }: ObservedBytes): string | undefined {
  if (bytes === undefined || !/^text\/|[+/](?:xml|json)\b/i.test(contentType ?? '')) return undefined;
  const charset = /;\s*charset="?([\w-]+)/i.exec(contentType!)?.[1];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}
