/** Replaces each latch that never leaves its initial value with a constant. Three-valued simulation finds them. */
import type { Literal } from '../../logic/blast.ts';
import type { Model, Reduction } from '../model.ts';
import { rebuild } from '../rebuild.ts';
import { withoutDeadLogic } from './cone-of-influence.ts';

const EITHER = 2;
/** After this many cycles with no repeated state, a latch that changes becomes unknown for good. */
const EXACT_CYCLES = 64;
/** Gates to simulate before the pass gives up, as it must on a very long shift register. */
const MOST_WORK = 3e8;

export function stuckLatches(model: Model): Reduction {
  const { aig, latches } = model;
  const values = new Uint8Array(aig.size).fill(EITHER, 1);
  const valueOf = (literal: Literal): number =>
    values[literal >>> 1] === EITHER ? EITHER : values[literal >>> 1] ^ (literal & 1);
  const evaluate = (state: Uint8Array): void => {
    for (const [i, { leaf }] of latches.entries()) values[leaf >>> 1] = state[i];
    for (let node = 1; node < aig.size; node++) {
      if (!aig.isGate(node)) continue;
      const a = valueOf(aig.left(node));
      const b = valueOf(aig.right(node));
      values[node] = a === 0 || b === 0 ? 0 : Math.max(a, b);
    }
  };
  let state = Uint8Array.from(latches, ({ init }) => init ?? EITHER);
  const ever = state.slice();
  for (const seen = new Set<string>(); seen.size < seen.add(Buffer.from(state).toString('latin1')).size;) {
    if (seen.size * aig.size > MOST_WORK) return withoutDeadLogic(model);
    evaluate(state);
    const widens = seen.size > EXACT_CYCLES || 4 * seen.size * aig.size > MOST_WORK;
    state = state.map((value, i) => (widens && valueOf(latches[i].next) !== value ? EITHER : valueOf(latches[i].next)));
    for (const [i, value] of state.entries()) if (value !== ever[i]) ever[i] = EITHER;
  }
  evaluate(ever);
  return withoutDeadLogic(rebuild(model, (node) => (values[node] === EITHER ? undefined : values[node])).model);
}
