import { Unrolling } from '../../formal/unrolling.ts';
import { constantBits, Words, type Literal } from '../../logic/blast.ts';
import type { Chart } from './chart.ts';
import type { Effort } from './effort.ts';
import { Lighthouse } from './lighthouse.ts';

const MOST_QUESTIONS = 300;
const CONFLICTS = 200;
const GRACE = 3;

/** The values that a control word never leaves, such as a halt, a lock or an error. They are entered only on purpose. */
export function trapsOf({ model, words }: Chart, effort: Effort): Lighthouse[] {
  const unrolling = new Unrolling(model, () => undefined, true);
  const gates = new Words(unrolling.aig);
  const traps = words
    .filter(({ kind }) => kind === 'control')
    .flatMap((word) =>
      (word.values ?? [0n, 1n]).map((value) => new Lighthouse(word, constantBits(value, word.bits.length), value)),
    )
    .slice(0, MOST_QUESTIONS)
    .filter((lighthouse) => {
      const [now, next] = [0, 1].map((cycle) =>
        lighthouse.lit(
          gates,
          lighthouse.word.bits.map((leaf) => unrolling.at(cycle, leaf)),
        ),
      );
      const leaves = [now, next ^ 1, unrolling.legalThrough(0)];
      return unrolling.cnf.solve(leaves, effort.limits(CONFLICTS)) === 'unsatisfiable';
    });
  effort.work += unrolling.cnf.work;
  unrolling.cnf.dispose();
  return traps;
}

/** The traps in which no target can be hit, unless within a few cycles of entering them, as one literal of the model. */
export function doomOf(chart: Chart, start: Uint8Array, effort: Effort): Literal {
  const { model } = chart;
  const words = new Words(model.aig);
  const traps = trapsOf(chart, effort).filter((trap) => !trap.isLit(start));
  const literals = traps.map((trap) => trap.lit(words, trap.word.bits));
  const unrolling = new Unrolling(model, () => undefined, true);
  const hitAt = (cycle: number): Literal =>
    new Words(unrolling.aig).some(model.targets.map((target) => unrolling.at(cycle, target)));
  const deadly = literals.filter((literal) => {
    const lateHit = [...Array.from({ length: GRACE }, (_, cycle) => hitAt(cycle) ^ 1), hitAt(GRACE)];
    return unrolling.cnf.solve([unrolling.at(0, literal), ...lateHit], effort.limits(CONFLICTS)) === 'unsatisfiable';
  });
  effort.work += unrolling.cnf.work;
  unrolling.cnf.dispose();
  return words.some(deadly);
}
