// What a page of plain HTTP requests tells its script, as JSON. The host and the script are checked against these types.

/** A value that goes in the URI. */
export interface UriVariable {
  readonly name: string;
  readonly sample: string;
  readonly typeName: string;
  /** All the texts that it may have, if they are few. */
  readonly options?: readonly string[] | undefined;
  /** Whether an empty control leaves it out. */
  readonly isOptional: boolean;
}

/** One segment of a path: variables, with text around each. */
export interface PathSegment {
  readonly literals: readonly string[];
  readonly names: readonly string[];
  /** It is the rest of the path, so it may be empty and may hold slashes. */
  readonly isWildcard: boolean;
  /** What it is when the path ends before it. Null is no value. Absent if the path cannot end there. */
  readonly fallback?: string | null | undefined;
}

/** The form for one kind of request. */
export interface RequestForm {
  readonly method: string;
  readonly segments: readonly PathSegment[];
  readonly endsInSlash: boolean;
  /** Each pair has either the name of a variable or a fixed text. */
  readonly query: readonly { readonly key: string; readonly name?: string; readonly literal?: string }[];
  readonly variables: readonly UriVariable[];
  readonly body?: { readonly kind: 'json' | 'stream'; readonly sample: string } | undefined;
  readonly repliesWithStream: boolean;
}

/** All that the script needs to make the forms and their curl lines. */
export interface RequestModel {
  /** The options by which curl logs on, as they stand in a shell. */
  readonly curlLogOn?: string | undefined;
  readonly forms: readonly RequestForm[];
}
