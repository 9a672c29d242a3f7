/**
 * Merging under constraints (Baumgartner, Mony and Aziz, "Optimal Constraint-Preserving Netlist Simplification", 2008).
 * Gates are merged if they are equal in the cycles that keep the assumptions. That is exact, unless an assumption reads
 * the gate: such a merge can weaken the assumption, so it is made only on condition that no trace relies on it.
 */
import { merge } from '../equivalence/merge.ts';
import type { Budget, Engine, Model, Reduction } from '../model.ts';
import { unchanged } from '../rebuild.ts';
import { ModelSimulator, reaches } from '../simulate.ts';
import { provedClasses } from './speculate.ts';

const METHOD = { depth: 1, constrained: true };

/** The merges that are exact. */
export function constrainedMerge(model: Model, budget: Budget): Reduction {
  const classes = provedClasses(model, METHOD, budget);
  const spared = new Set(model.aig.cone(model.assumptions));
  return classes ? merge(model, (node) => (spared.has(node) ? 2 * node : classes.guess(node))) : unchanged(model);
}

/** Runs the engine with every merge made. While its trace is spurious, the first merge that is wrong on it is undone. */
export function underConditionalMerges(engine: Engine): Engine {
  return (model, budget) => {
    const classes = provedClasses(model, METHOD, budget);
    if (!classes) return engine(model, budget);
    for (const undone = new Set<number>(); ;) {
      const guess = (node: number): number => (undone.has(node) ? 2 * node : classes.guess(node));
      const { model: merged, lift } = merge(model, guess);
      const outcome = engine(merged, { ...budget, cleared: 0 });
      if (outcome.verdict === 'unreachable') return { ...outcome, used: [...model.assumptions.keys()] };
      if (outcome.verdict === 'unknown') return outcome;
      const trace = lift(outcome.trace);
      if (reaches(model, trace, model.targets[0])) return { verdict: 'reached', trace };
      const simulator = new ModelSimulator(model);
      simulator.load(trace.initial);
      for (const row of trace.inputs) {
        simulator.apply(row);
        const wrong = classes.members.find((node) => simulator.get(2 * node) !== simulator.get(guess(node)));
        if (wrong !== undefined && undone.add(wrong)) break;
        simulator.clock();
      }
    }
  };
}
