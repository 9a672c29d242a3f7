/** The first target in the form that every tool reads: no assumptions, and every latch starting at 0. */
import type { Latch, Model, Reduction } from '../model.ts';
import { followedBy, rebuild } from '../rebuild.ts';
import { knownStart } from './known-start.ts';

export function plainForm(original: Model): Reduction {
  const known = knownStart(original);
  const ones = new Set(known.model.latches.flatMap(({ leaf, init }) => (init ? [leaf >>> 1] : [])));
  const { model } = rebuild(known.model, (node, own) => (ones.has(node) ? own ^ 1 : undefined));
  const { aig } = model;
  const broken = aig.leaf();
  const legal = model.assumptions.reduce((so, assumption) => aig.and(so, assumption), broken ^ 1);
  const latches: Latch[] = [
    ...model.latches.map(({ leaf, next, init }): Latch => ({ leaf, next: next ^ init!, init: 0 })),
    { leaf: broken, next: legal ^ 1, init: 0 },
  ];
  const initial = Uint8Array.from(model.latches, ({ init }) => init!);
  return followedBy(known, {
    precision: 'exact',
    model: { aig, inputs: model.inputs, latches, assumptions: [], targets: [aig.and(legal, model.targets[0])] },
    lift: ({ inputs }) => ({ initial, inputs }),
  });
}
