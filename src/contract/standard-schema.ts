/** One problem that a validator found. */
export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** A validator's verdict. */
export interface StandardResult {
  readonly issues?: readonly StandardIssue[] | undefined;
}

/** A validator that follows Standard Schema, such as one from zod or valibot. Only its verdict is used. */
export interface StandardSchema {
  readonly '~standard': {
    readonly version: 1;
    readonly validate: (value: unknown) => StandardResult | Promise<StandardResult>;
  };
}
