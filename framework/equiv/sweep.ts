/**
 * SAT sweeping of a miter (Kuehlmann, Paruthi, Krohm and Ganai, "Robust Boolean Reasoning for Equivalence Checking and
 * Functional Property Verification", 2002). Each counterexample is simulated, so one that wakes a rare gate also shows
 * what that gate does to the outputs.
 */
import type { Answer } from '../../bridges/sat/solver.ts';
import { Cnf } from '../formal/cnf.ts';
import { Classes } from '../formal/equivalence/classes.ts';
import type { Aig } from '../logic/aig.ts';
import type { Literal } from '../logic/blast.ts';
import type { Stream } from '../random/stream.ts';
import { marksUnder, openBits, rebuilt, type Miter } from './miter.ts';
import { blockAround, MiterSimulator, type Assignment, type Block } from './patterns.ts';

export interface SweepLimits {
  readonly conflicts: number;
  /** After this many calls that decide nothing, only the pairs themselves are asked about. */
  readonly failures: number;
  readonly deadline: number;
}

/** A solver is renewed after this many calls, since each costs time for all that it has ever seen. */
const CALLS_PER_SOLVER = 200;
/** A gate is not asked about above a chain of this many that were too hard. */
const LONGEST_HARD_CHAIN = 3;

/** Gives a difference, or else a function that maps literals that are proved equal to one number. It adds to `blocks`. */
export function sweep(
  miter: Miter,
  blocks: Block[],
  stream: Stream,
  limits: SweepLimits,
): Assignment | ((literal: Literal) => Literal) {
  const matters = marksUnder(miter.aig, miter.pairs.flatMap(openBits).flat());
  const simulator = new MiterSimulator(miter);
  const classes = new Classes(miter, (node) => (matters[node] ? 'any' : 'none'));
  let difference: Assignment | undefined;
  const learn = (block: Block): void => {
    difference ??= simulator.differenceIn(block);
    classes.refine(simulator, -1);
  };
  blocks.forEach(learn);

  let [cnf, calls, failures] = [undefined as Cnf | undefined, 0, 0];
  const compare = (aig: Aig, a: Literal, b: Literal, conflicts: number): Answer => {
    if (difference || performance.now() > limits.deadline) return 'unknown';
    if (calls++ % CALLS_PER_SOLVER === 0) cnf = (cnf?.dispose(), new Cnf(aig, conflicts <= 1000));
    for (const sign of [0, 1]) {
      const answer = cnf!.solve([a ^ sign, b ^ sign ^ 1], { conflicts, deadline: limits.deadline });
      if (answer === 'satisfiable') {
        // The inputs keep their literals in the new graph.
        const assignment = Uint8Array.from(
          miter.inputs,
          cnf!.solution(() => stream.int32() & 1),
        );
        learn(blocks[blocks.push(blockAround(assignment, stream)) - 1]);
      }
      if (answer !== 'unsatisfiable') return answer;
    }
    return 'unsatisfiable';
  };

  const hardness = new Uint8Array(miter.aig.size);
  const { miter: swept, copy } = rebuilt(miter, (node, own, copy, aig) => {
    if (!matters[node] || !miter.aig.isGate(node)) return undefined;
    hardness[node] = Math.max(hardness[miter.aig.left(node) >>> 1], hardness[miter.aig.right(node) >>> 1]);
    for (let guess = classes.guess(node); guess !== 2 * node && copy(guess) !== own; guess = classes.guess(node)) {
      if (hardness[node] >= LONGEST_HARD_CHAIN || failures >= limits.failures) break;
      const answer = compare(aig, own, copy(guess), limits.conflicts);
      if (answer === 'unsatisfiable') return copy(guess);
      if (answer === 'satisfiable') continue;
      hardness[node]++;
      failures++;
      break;
    }
    return undefined;
  });

  const proved = new Map<number, Literal>();
  const read = (literal: Literal): Literal => {
    for (; proved.has(literal >>> 1);) literal = proved.get(literal >>> 1)! ^ (literal & 1);
    return literal;
  };
  [calls, failures] = [0, 0];
  for (const pair of swept.pairs.flatMap(openBits)) {
    const [low, high] = pair.map(read).sort((a, b) => a - b);
    if (low === high || failures > 1) continue;
    if (compare(swept.aig, low, high, 10 * limits.conflicts) !== 'unsatisfiable') failures++;
    else proved.set(high >>> 1, low ^ (high & 1));
  }
  // A solver may find a difference in a late bit with ease, where it cannot prove an early one.
  const left = swept.pairs.flatMap(openBits).filter(([a, b]) => read(a) !== read(b));
  const differs = left.reduce((some, [a, b]) => swept.aig.or(some, swept.aig.xor(a, b)), 0);
  if (differs !== 0) compare(swept.aig, differs, 0, 5 * limits.conflicts);
  cnf?.dispose();
  return difference ?? ((literal) => read(copy(literal)));
}
