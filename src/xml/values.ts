/** .NET's DateTime with nothing lost. */
export interface XmlDateTime {
  /** Whole milliseconds since 1970 UTC. A value with no zone counts as UTC. */
  readonly epochMs: number;
  /** The 100 ns ticks beyond those, 0 to 9999. */
  readonly ticks: number;
  readonly kind: 'unspecified' | 'utc' | 'local';
  /** The offset of a local value's text. Binary XML has none, and gives 0. */
  readonly offsetMinutes: number;
}

/** The item types for which .NET's serializer writes array records, and their values. */
export interface ArrayItems {
  boolean: boolean;
  int32: number;
  int64: bigint;
  float: number;
  double: number;
  decimal: string;
  dateTime: XmlDateTime;
}

/** An item type of array records. */
export type ArrayItemType = keyof ArrayItems;
