/**
 * Exhaustive redundancy removal (Dureja, Baumgartner, Gajavelly, Kanzelman and Rozier, "Toward Exhaustive Sequential
 * Redundancy Removal", 2024). Induction runs at growing depths and limits, each time on all the guesses that are not
 * known to be wrong. Deep simulation and seeded bounded checks weed out wrong ones, and stronger engines get the rest.
 */
import type { Literal } from '../../logic/blast.ts';
import { reachability } from '../engines/bdd-fixpoint.ts';
import { pdr } from '../engines/pdr.ts';
import { Classes } from '../equivalence/classes.ts';
import { merge } from '../equivalence/merge.ts';
import { Refiner } from '../equivalence/prove.ts';
import type { Budget, Model, Reduction, Trace } from '../model.ts';
import { applyPasses, followedBy, rebuild } from '../rebuild.ts';
import { coneOfInfluence } from './cone-of-influence.ts';
import { speculate } from './speculate.ts';

const DEPTHS = [1, 2, 4];
const SEEDS = 4;
const MITER_MILLISECONDS = 1000;

export function exhaustive(model: Model, budget: Budget): Reduction {
  const inductive = [100, budget.conflicts].flatMap((conflicts) =>
    DEPTHS.map((depth) => (each: Model) => speculate({ depth })(each, { ...budget, conflicts })),
  );
  const first = applyPasses(model, inductive, budget);
  return followedBy(first, beyondInduction(first.model, budget));
}

function beyondInduction(model: Model, budget: Budget): Reduction {
  const classes = new Classes(model);
  const refiner = new Refiner(model, classes, budget);
  const { sampler } = refiner;
  refiner.simulate(4, 200);
  refiner.checkFrom(undefined, 8, { depth: 0 });
  for (let seed = 0; seed < SEEDS; seed++) {
    let state: Uint8Array | undefined;
    sampler.restart();
    sampler.run(16 << (2 * seed), (runs) => !!(state = sampler.simulator.state(31 - Math.clz32(runs))));
    refiner.checkFrom(state, 4, { depth: 0 });
  }

  for (;;) {
    const { proved, wrong } = proveMiters(model, classes, budget);
    if (!wrong) return merge(model, (node) => (proved.has(node) ? classes.guess(node) : 2 * node));
    const { simulator } = sampler;
    simulator.load(wrong.initial);
    for (const row of wrong.inputs) {
      simulator.apply(row);
      classes.refine(simulator, -1);
      simulator.clock();
    }
    refiner.checkFrom(simulator.state(), 2, { depth: 0 });
  }
}

/**
 * The guesses that may be merged, or a trace on which one is wrong. By the proof graph, a guess may be merged once its
 * miter and every miter in its fan-in are proved, whatever becomes of the others.
 */
function proveMiters(model: Model, classes: Classes, budget: Budget): { proved: Set<number>; wrong?: Trace } {
  const miters = new Map<number, Literal>();
  // Without the assumptions, a proof holds even in the cycle that breaks one, so the merge is exact.
  const { model: reduced } = rebuild({ ...model, assumptions: [], hints: [] }, (node, own, copy, aig) => {
    if (classes.guess(node) === 2 * node) return undefined;
    miters.set(node, aig.xor(own, copy(classes.guess(node))));
    return copy(classes.guess(node));
  });
  const nextOf = new Map(model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const readers = Array.from({ length: model.aig.size }, (): number[] => []);
  for (let node = 1; node < model.aig.size; node++) {
    const sources = model.aig.isGate(node) ? [model.aig.left(node), model.aig.right(node)] : [nextOf.get(node) ?? 0];
    for (const source of [...sources, classes.guess(node)]) readers[source >>> 1].push(node);
  }
  const doubtful = new Set<number>();
  for (const [node, miter] of miters) {
    if (miter === 0 || doubtful.has(node)) continue;
    const { model: part, lift } = coneOfInfluence({ ...reduced, targets: [miter] });
    const slice = (): Budget => ({
      ...budget,
      deadline: Math.min(budget.deadline, performance.now() + MITER_MILLISECONDS),
    });
    let outcome = reachability(part, slice());
    if (outcome.verdict === 'unknown') outcome = pdr(part, slice());
    if (outcome.verdict === 'reached') return { proved: new Set(), wrong: lift(outcome.trace) };
    if (outcome.verdict === 'unreachable') continue;
    for (const stack = [node]; stack.length > 0;) {
      const next = stack.pop()!;
      if (doubtful.size < doubtful.add(next).size) for (const reader of readers[next]) stack.push(reader);
    }
  }
  return { proved: new Set([...miters.keys()].filter((node) => !doubtful.has(node))) };
}
