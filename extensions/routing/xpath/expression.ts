// Checks a parsed expression, and makes its parts count their work. Only this expression changes, and not the package,
// which the application may use too.
import { messageOf } from '../../../src/extension-surface.js';
import { ServiceModelError } from '../../../src/index.js';
import {
  library,
  type FunctionCall,
  type Expression,
  type Operation,
  type Path,
  type Step,
  type Value,
  type XPathFunction,
} from './library.js';
import { Paths } from './paths.js';
import type { Tree, TreeNode } from './tree.js';

/** What evaluating one part of an expression costs in steps. */
const PART_STEPS = 2;

/** V8 seeks a pattern that is longer than this in time that can grow with both lengths. */
const MAX_QUICK_PATTERN = 250;
const searchSteps = ([text = 0, pattern = 0]: number[]): number =>
  (text / 4) * (1 + Math.max(pattern - MAX_QUICK_PATTERN, 0) / 4);
const sum = (lengths: number[]): number => lengths.reduce((a, b) => a + b, 0);

/** The steps of the functions that do more than pass over their arguments, by the lengths of those. */
const TEXT_STEPS: ReadonlyMap<string, (lengths: number[]) => number> = new Map([
  ['contains', searchSteps],
  ['substring-before', searchSteps],
  ['substring-after', searchSteps],
  ['normalize-space', (lengths) => 4 + 2 * sum(lengths)],
  ['translate', (lengths) => 20 + 4 * sum(lengths)],
]);

/** Functions beside XPath's own. */
export interface Extensions {
  readonly namespace: string;
  readonly functions: ReadonlyMap<string, (tree: Tree) => string | TreeNode>;
  /** A document that they work on. */
  readonly sample: Tree;
}

/** Gives the test for an XPath 1.0 expression, or throws for anything in it that could fail on a message. */
export function compileExpression(
  text: string,
  prefixes: ReadonlyMap<string, string>,
  extensions: Extensions,
): (tree: Tree) => boolean {
  const paths = new Paths(library);
  const standard = new library.FunctionResolver();
  const sample = new library.XPathContext(undefined, { getNamespace: namespaceOf });
  Object.assign(sample, { expressionContextNode: extensions.sample.document, contextNode: extensions.sample.document });
  const countsPositions = /\b(?:position|last)\b/.test(text);
  const invalid = (problem: string, cause?: unknown): Error =>
    new ServiceModelError('INVALID_CONFIGURATION', `The XPath "${text}" ${problem}.`, { cause });

  function namespaceOf(prefix: string): string {
    const namespace = prefixes.get(prefix);
    if (namespace === undefined) throw invalid(`has the prefix "${prefix}", which is not in namespaces`);
    return namespace;
  }

  function functionOf({ functionName }: FunctionCall): XPathFunction {
    const [name, prefix] = functionName.split(':').reverse() as [string, string?];
    const found = prefix === undefined ? standard.getFunction(name, '') : extensionOf(namespaceOf(prefix), name);
    if (!found) {
      const others = [...extensions.functions.keys()].map((each) => `sm:${each}()`).join(', ');
      throw invalid(`calls ${functionName}(), which is not supported. There are those of XPath 1.0, and ${others}`);
    }
    const stepsOf = TEXT_STEPS.get(functionName);
    if (!stepsOf) return found;
    return (context, ...values) => {
      const texts = (values.length > 0 ? values : [paths.setOf([context.contextNode])]).map((each) =>
        each.stringValue(),
      );
      context.expressionContextNode.tree.spend(Math.ceil(stepsOf(texts.map(({ length }) => length))));
      return found(context, ...texts.map((each) => new library.XString(each)));
    };
  }

  function extensionOf(namespace: string, name: string): XPathFunction | undefined {
    const extension = namespace === extensions.namespace ? extensions.functions.get(name) : undefined;
    if (!extension) return undefined;
    return ({ expressionContextNode: { tree } }) => {
      const result = extension(tree);
      return typeof result === 'string' ? new library.XString(result) : paths.setOf([result]);
    };
  }

  function adaptCall(call: FunctionCall): Expression['evaluate'] {
    const run = functionOf(call);
    call.arguments.forEach(adapt);
    return (context) => {
      const result = run(context, ...call.arguments.map((argument) => argument.evaluate(context)));
      if (result instanceof library.XString)
        context.expressionContextNode.tree.spendOnText(result.stringValue().length);
      return result;
    };
  }

  /** `//a[test]` takes a step from every node. `descendant::a[test]` is one step, and the same unless positions count. */
  function withDescendantSteps(steps: readonly Step[]): Step[] {
    const { CHILD, DESCENDANT, DESCENDANTORSELF } = library.Step;
    const isPositional = (predicate: Expression): boolean =>
      predicate.evaluate(sample) instanceof library.XNumber || countsPositions;
    const joins = (first?: Step, second?: Step): boolean =>
      first?.axis === DESCENDANTORSELF &&
      first.nodeTest === library.NodeTest.nodeTest &&
      first.predicates.length === 0 &&
      second?.axis === CHILD &&
      !second.predicates.some(isPositional);
    return steps.flatMap((step, at) => {
      if (joins(step, steps[at + 1])) return [];
      return joins(steps[at - 1], step) ? { ...step, axis: DESCENDANT } : step;
    });
  }

  function adaptPath(path: Path): Expression['evaluate'] {
    const { filter, filterPredicates = [], locationPath } = path;
    const steps = locationPath?.steps ?? [];
    for (const { nodeTest } of steps) if (nodeTest.prefix) namespaceOf(nodeTest.prefix);
    [filter, ...filterPredicates, ...steps.flatMap(({ predicates }) => predicates)].forEach(adapt);
    if (locationPath) locationPath.steps = withDescendantSteps(steps);
    if (filter || !locationPath?.absolute) return (context) => paths.evaluate(path, context);
    // In a predicate, a path from the root gives the same for every node.
    const known = new WeakMap<TreeNode, Value>();
    return (context) => {
      const document = context.expressionContextNode;
      if (!known.has(document)) known.set(document, paths.evaluate(path, context));
      return known.get(document)!;
    };
  }

  function evaluatorOf(part: Expression): Expression['evaluate'] {
    if (part instanceof library.PathExpr) return adaptPath(part);
    if (part instanceof library.FunctionCall) return adaptCall(part);
    if (part instanceof library.VariableReference)
      throw invalid(`has the variable $${part.variable}, but there are none`);
    const { lhs, rhs } = part as Operation;
    [lhs, rhs].forEach(adapt);
    return part instanceof library.BarOperation
      ? (context) => paths.union([lhs!, rhs!], context)
      : part.evaluate.bind(part);
  }

  function adapt(part: Expression | undefined): void {
    if (!part) return;
    const evaluate = evaluatorOf(part);
    part.evaluate = (context) => {
      context.expressionContextNode.tree.spend(PART_STEPS);
      return evaluate(context);
    };
    // No type in XPath 1.0 depends on the document, so one run of each part finds every wrong argument.
    reading(() => part.evaluate(sample));
  }

  function reading<T>(read: () => T): T {
    try {
      return read();
    } catch (cause) {
      throw invalid(`cannot be read: ${messageOf(cause)}`, cause);
    }
  }

  const parsed = reading(() => library.parse(text));
  adapt(parsed.expression.expression);
  return ({ document }) => parsed.evaluateBoolean({ node: document, namespaces: namespaceOf });
}
