/** Gives each free initial value an input of its own, so that the model starts in one state, as simulation needs. */
import type { Latch, Model, Reduction } from '../model.ts';
import { rebuild, unchanged } from '../rebuild.ts';

export function knownStart(model: Model): Reduction {
  const free = model.latches.flatMap(({ leaf, init }, index) => (init === undefined ? [{ leaf, index }] : []));
  if (free.length === 0) return unchanged(model);
  const firstValues = new Map(free.map(({ leaf }) => [leaf >>> 1, 0]));
  let started = 0;
  const { model: copy } = rebuild(model, (node, own, _, aig) => {
    if (!firstValues.has(node)) return undefined;
    firstValues.set(node, aig.leaf());
    return aig.ite((started ||= aig.leaf()), own, firstValues.get(node)!);
  });
  const latches: Latch[] = [
    ...copy.latches.map((latch) => ({ ...latch, init: latch.init ?? 0 })),
    { leaf: started, next: 1, init: 0 },
  ];
  return {
    precision: 'exact',
    model: { ...copy, inputs: [...copy.inputs, ...firstValues.values()], latches },
    lift({ initial, inputs }) {
      const start = initial.slice(0, -1);
      for (const [i, { index }] of free.entries()) start[index] = inputs[0][model.inputs.length + i];
      return { initial: start, inputs: inputs.map((row) => row.subarray(0, model.inputs.length)) };
    },
  };
}
