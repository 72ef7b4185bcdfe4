type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles only when the two types are identical. */
export declare function same<Actual, Expected>(...proof: Same<Actual, Expected> extends true ? [] : [never]): void;
