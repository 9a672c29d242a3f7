/** What passes are built from. */
import { Aig } from '../logic/aig.ts';
import type { Literal } from '../logic/blast.ts';
import type { Budget, Model, Pass, Reduction } from './model.ts';

export type Copy = (literal: Literal) => Literal;

/**
 * The model in a new graph, with the same inputs and latches. `replace` may give a literal of the new graph for a node
 * to be read as. It gets the node's own copy, and may copy what lies below the node.
 */
export function rebuild(
  model: Model,
  replace: (node: number, own: Literal, copy: Copy, aig: Aig) => Literal | undefined = () => undefined,
): { model: Model; copy: Copy } {
  const { aig: source } = model;
  const aig = new Aig();
  const [copies, leaves] = [new Int32Array(source.size), new Int32Array(source.size)];
  const copy: Copy = (literal) => copies[literal >>> 1] ^ (literal & 1);
  for (let node = 1; node < source.size; node++) if (!source.isGate(node)) copies[node] = leaves[node] = aig.leaf();
  for (let node = 1; node < source.size; node++) {
    const own = leaves[node] || aig.and(copy(source.left(node)), copy(source.right(node)));
    copies[node] = replace(node, own, copy, aig) ?? own;
  }
  return {
    copy,
    model: {
      aig,
      inputs: model.inputs.map((leaf) => leaves[leaf >>> 1]),
      latches: model.latches.map(({ leaf, next, init }) => ({ leaf: leaves[leaf >>> 1], next: copy(next), init })),
      assumptions: model.assumptions.map(copy),
      targets: model.targets.map(copy),
      hints: model.hints?.map(copy),
    },
  };
}

export function unchanged(model: Model): Reduction {
  return { model, precision: 'exact', lift: (trace) => trace };
}

/** `second` is a reduction of the model of `first`. */
export function followedBy(first: Reduction, second: Reduction): Reduction {
  if (first.precision !== 'exact' && second.precision !== 'exact' && first.precision !== second.precision)
    throw new Error('internal error: an over- and an under-approximation were chained');
  return {
    model: second.model,
    precision: first.precision === 'exact' ? second.precision : first.precision,
    lift: (trace) => first.lift(second.lift(trace)),
  };
}

export function applyPasses(model: Model, passes: readonly Pass[], budget: Budget): Reduction {
  return passes.reduce((so, pass) => followedBy(so, pass(so.model, budget)), unchanged(model));
}

export function gateCount({ aig }: Model): number {
  let count = 0;
  for (let node = 1; node < aig.size; node++) if (aig.isGate(node)) count++;
  return count;
}
