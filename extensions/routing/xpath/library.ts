// The parts of the `xpath` package that we use, which its own typings leave out.
import xpath from '#xpath';
import type { TreeNode } from './tree.js';

/** Where an expression is evaluated. */
export interface Context {
  /** The document. */
  readonly expressionContextNode: TreeNode;
  contextNode: TreeNode;
  contextPosition: number;
  contextSize: number;
  clone(): Context;
}

/** A node of a parsed expression. */
export interface Expression {
  evaluate(context: Context): Value;
}

/** A string, number, boolean or node-set. As an expression, it gives itself. */
export interface Value extends Expression {
  stringValue(): string;
}

/** A node-set. */
export interface NodeSet extends Value {
  nodes: readonly TreeNode[];
  size: number;
  first(): TreeNode | undefined;
  toArray(): readonly TreeNode[];
  toUnsortedArray(): readonly TreeNode[];
}

/** `axis::nodeTest[predicate]` */
export interface Step {
  readonly axis: number;
  readonly nodeTest: { readonly prefix?: string | null; matches(node: TreeNode, context: Context): boolean };
  readonly predicates: readonly Expression[];
}

/** `filter[predicate]/step/step`, of which any part may be missing. */
export interface Path extends Expression {
  readonly filter?: Expression;
  readonly filterPredicates?: readonly Expression[];
  readonly locationPath?: { readonly absolute: boolean; steps: readonly Step[] };
}

/** `functionName(arguments)` */
export interface FunctionCall extends Expression {
  readonly functionName: string;
  readonly arguments: readonly Expression[];
}

/** An operator. Unary minus has no `lhs`. */
export interface Operation extends Expression {
  readonly lhs?: Expression;
  readonly rhs?: Expression;
}

/** One of XPath's functions. */
export type XPathFunction = (context: Context, ...args: Value[]) => Value;

/** The package's exports. */
export interface Library {
  parse(text: string): {
    readonly expression: { readonly expression: Expression };
    evaluateBoolean(options: { node: TreeNode; namespaces(prefix: string): string | undefined }): boolean;
  };
  readonly PathExpr: (new () => Path) & {
    applyStep(step: Step, context: Context, node: TreeNode): TreeNode[];
    predicateMatches(predicate: Expression, context: Context): boolean;
  };
  readonly Step: Record<'ATTRIBUTE' | 'CHILD' | 'DESCENDANT' | 'DESCENDANTORSELF' | 'NAMESPACE' | 'PRECEDING', number>;
  readonly FunctionCall: new () => FunctionCall;
  readonly BarOperation: new () => Required<Operation>;
  readonly VariableReference: new () => Expression & { readonly variable: string };
  readonly FunctionResolver: new () => { getFunction(name: string, namespace: ''): XPathFunction | undefined };
  readonly XPathContext: new (variables: undefined, namespaces: { getNamespace(prefix: string): string }) => Context;
  readonly XNodeSet: new () => NodeSet;
  readonly NodeTest: { readonly nodeTest: Step['nodeTest'] };
  readonly XNumber: new () => Value;
  readonly XString: new (text: string) => Value;
}

/** The package itself. */
export const library = xpath as Library;
