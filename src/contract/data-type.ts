/** Describes one kind of value on the wire. `T` is its TypeScript type. */
export interface DataType<T = unknown> {
  readonly kind: string;
  /** Carries `T` for inference. It has no value at run time. */
  readonly '~type'?: T;
}
