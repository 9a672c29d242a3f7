/** Keeps only the gates, latches and inputs that a target or an assumption depends on. Equal gates become one. */
import { Aig } from '../../logic/aig.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Model, Reduction } from '../model.ts';

export function coneOfInfluence(model: Model): Reduction {
  return cut(model, []);
}

/** The same, but every input stays, used or not. */
export function withoutDeadLogic(model: Model): Reduction {
  return cut(model, model.inputs);
}

function cut(model: Model, also: readonly Literal[]): Reduction {
  const { aig: source } = model;
  const nextOf = new Map(model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const aig = new Aig();
  const copies = new Int32Array(source.size).fill(-1, 1);
  const copy = (literal: Literal): Literal => copies[literal >>> 1] ^ (literal & 1);
  const kept = (literal: Literal): boolean => copies[literal >>> 1] >= 0;
  for (const node of source.cone([...model.targets, ...model.assumptions, ...also], (leaf) => nextOf.get(leaf))) {
    copies[node] = source.isGate(node) ? aig.and(copy(source.left(node)), copy(source.right(node))) : aig.leaf();
  }
  for (const node of source.cone(model.hints ?? [])) {
    if (copies[node] < 0 && source.isGate(node) && kept(source.left(node)) && kept(source.right(node)))
      copies[node] = aig.and(copy(source.left(node)), copy(source.right(node)));
  }
  const [keptInputs, keptLatches] = [model.inputs.map(kept), model.latches.map(({ leaf }) => kept(leaf))];
  const initial = model.latches.map(({ init }) => init ?? 0);
  const spread = (values: Uint8Array, isKept: readonly boolean[], others: readonly number[]): Uint8Array => {
    let taken = 0;
    return Uint8Array.from(isKept, (stays, i) => (stays ? values[taken++] : (others[i] ?? 0)));
  };
  return {
    precision: 'exact',
    model: {
      aig,
      inputs: model.inputs.filter(kept).map(copy),
      latches: model.latches
        .filter(({ leaf }) => kept(leaf))
        .map(({ leaf, next, init }) => ({ leaf: copy(leaf), next: copy(next), init })),
      assumptions: model.assumptions.map(copy),
      targets: model.targets.map(copy),
      hints: model.hints?.filter(kept).map(copy),
    },
    lift: (trace) => ({
      initial: spread(trace.initial, keptLatches, initial),
      inputs: trace.inputs.map((row) => spread(row, keptInputs, [])),
    }),
  };
}
