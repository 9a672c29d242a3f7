/** Keeps only the gates, latches and inputs that a target or an assumption depends on. */
import { Aig } from '../../logic/aig.ts';
import type { Literal } from '../../logic/blast.ts';
import type { Model, Reduction } from '../model.ts';

export function coneOfInfluence(model: Model): Reduction {
  const nextOf = new Map(model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const aig = new Aig();
  const copies = new Int32Array(model.aig.size);
  const copy = (literal: Literal): Literal => copies[literal >>> 1] ^ (literal & 1);
  for (const node of model.aig.cone([...model.targets, ...model.assumptions], (leaf) => nextOf.get(leaf))) {
    copies[node] = model.aig.isGate(node)
      ? aig.and(copy(model.aig.left(node)), copy(model.aig.right(node)))
      : aig.leaf();
  }
  const kept = (leaf: Literal): boolean => copy(leaf) !== 0;
  const spread = (values: Uint8Array, leaves: readonly Literal[], otherwise: (index: number) => number): Uint8Array => {
    let taken = 0;
    return Uint8Array.from(leaves, (leaf, i) => (kept(leaf) ? values[taken++] : otherwise(i)));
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
    },
    lift: ({ initial, inputs }) => ({
      initial: spread(
        initial,
        model.latches.map(({ leaf }) => leaf),
        (i) => model.latches[i].init ?? 0,
      ),
      inputs: inputs.map((row) => spread(row, model.inputs, () => 0)),
    }),
  };
}
