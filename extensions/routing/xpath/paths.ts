// The `xpath` package seeks duplicates by comparing each node with all others, orders nodes by scanning their siblings,
// and keeps duplicates between steps. So we join the steps of a path ourselves, and leave it the axes and the tests.
import type { Context, Expression, Library, NodeSet, Path, Step, Value } from './library.js';
import type { TreeNode } from './tree.js';

/** What making a node-set, and testing one node with a predicate, cost in steps. */
const SET_STEPS = 6;
const PREDICATE_STEPS = 2;

/** The package makes namespace nodes itself. They stand between their element and its attributes. */
const orderOf = (node: TreeNode): number => node.order ?? node.ownerElement!.order + 0.5;

/** Evaluates paths and unions, in time that grows with the nodes that they visit. */
export class Paths {
  readonly #library: Library;
  readonly #NodeSet: new () => NodeSet;

  constructor(library: Library) {
    this.#library = library;
    this.#NodeSet = class extends library.XNodeSet {
      /** The package follows this in place of using `instanceof`. */
      static readonly superclass = library.XNodeSet.prototype as NodeSet;
      override first(): TreeNode | undefined {
        return this.nodes[0];
      }
      override toArray(): readonly TreeNode[] {
        return this.nodes;
      }
      override toUnsortedArray(): readonly TreeNode[] {
        // The package asks for this before it compares each node with something.
        this.nodes[0]?.ownerDocument.tree.spend(SET_STEPS * this.size);
        return this.nodes;
      }
    };
  }

  /** `nodes` are in document order, each once. */
  setOf(nodes: readonly TreeNode[]): NodeSet {
    const set = new this.#NodeSet();
    set.nodes = nodes;
    set.size = nodes.length;
    return set;
  }

  union(sides: readonly Expression[], context: Context): NodeSet {
    const [left, right] = sides.map((side) => this.#nodesOf(side.evaluate(context), context));
    return this.setOf(inDocumentOrder(left!.concat(right!), context));
  }

  evaluate({ filter, filterPredicates = [], locationPath }: Path, context: Context): Value {
    const value = filter?.evaluate(context);
    if (value && !locationPath && filterPredicates.length === 0) return value;
    context.expressionContextNode.tree.spend(SET_STEPS);
    const inner = context.clone();
    const start = locationPath?.absolute ? context.expressionContextNode : context.contextNode;
    let nodes = value ? this.#select(this.#nodesOf(value, context), filterPredicates, inner) : [start];
    for (const step of locationPath?.steps ?? []) {
      const found: TreeNode[] = [];
      for (const node of nodes) {
        const selected = this.#select(this.#along(step, node, inner), step.predicates, inner);
        context.expressionContextNode.tree.spend(SET_STEPS + 4 * selected.length);
        for (const each of selected) found.push(each);
      }
      nodes = inDocumentOrder(found, context);
    }
    return this.setOf(nodes);
  }

  /** The nearest first, as predicates count them. */
  #along(step: Step, node: TreeNode, context: Context): readonly TreeNode[] {
    const { PathExpr, Step } = this.#library;
    if (step.axis === Step.PRECEDING) return preceding(node).filter((each) => step.nodeTest.matches(each, context));
    const nodes = PathExpr.applyStep(step, context, node);
    if (step.axis === Step.NAMESPACE) context.expressionContextNode.tree.spend(8 * SET_STEPS);
    return step.axis === Step.ATTRIBUTE ? nodes.filter((each) => !each.isDeclaration) : nodes;
  }

  #select(nodes: readonly TreeNode[], predicates: readonly Expression[], context: Context): readonly TreeNode[] {
    for (const predicate of predicates) {
      if (nodes.length === 0) break;
      context.expressionContextNode.tree.spend(PREDICATE_STEPS * nodes.length);
      context.contextSize = nodes.length;
      nodes = nodes.filter((node, index) => {
        context.contextNode = node;
        context.contextPosition = index + 1;
        return this.#library.PathExpr.predicateMatches(predicate, context);
      });
    }
    return nodes;
  }

  #nodesOf(value: Value, context: Context): readonly TreeNode[] {
    if (value instanceof this.#library.XNodeSet) {
      context.expressionContextNode.tree.spend(value.size);
      return inDocumentOrder(value.nodes, context);
    }
    throw new Error('only a node-set can have a step or a predicate, or be part of a union');
  }
}

function inDocumentOrder(
  nodes: readonly TreeNode[],
  { expressionContextNode: { tree } }: Context,
): readonly TreeNode[] {
  if (nodes.every((node, index) => index === 0 || orderOf(nodes[index - 1]!) < orderOf(node))) return nodes;
  tree.spend(Math.ceil((nodes.length * Math.log2(nodes.length)) / 2));
  return nodes.toSorted((a, b) => orderOf(a) - orderOf(b)).filter((node, index, all) => node !== all[index - 1]);
}

/** The package builds this axis by putting each node before all the others. */
function preceding(from: TreeNode): TreeNode[] {
  const { tree, order, parentNode } = from.ownerElement ?? from;
  tree.spend(2 * order);
  const nodes = [];
  for (let ancestor = parentNode, index = order - 1; index >= 0; index--) {
    const node = tree.nodes[index]!;
    if (node === ancestor) ancestor = node.parentNode;
    else if (!node.ownerElement) nodes.push(node);
  }
  return nodes;
}
