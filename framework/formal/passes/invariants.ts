/**
 * The largest inductive set of candidate invariants (Lu and Cheng, "IChecker: An Efficient Checker for Inductive
 * Invariants", 2006), with a base case. The candidates are constants, equivalences, clauses over two latches, and the
 * model's hints. Equivalences are merged, and the rest become assumptions after the model's own.
 */
import type { Literal } from '../../logic/blast.ts';
import { Classes } from '../equivalence/classes.ts';
import { merge } from '../equivalence/merge.ts';
import { Refiner } from '../equivalence/prove.ts';
import type { Budget, Model, Reduction } from '../model.ts';
import { rebuild, unchanged } from '../rebuild.ts';
import { Sampler } from '../sample.ts';

const MOST_LATCHES = 300;
const MOST_CLAUSES = 6000;
const SAMPLES = { rounds: 8, cycles: 64 };

export function invariants(original: Model, budget: Budget): Reduction {
  const { model } = rebuild(original);
  const nextOf = new Map(model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const design = new Set(model.aig.cone([...model.targets, ...model.assumptions], (leaf) => nextOf.get(leaf)));
  const candidates = [...(model.hints ?? []), ...likelyClauses(model)];
  const classes = inductiveClasses(model, candidates, design, budget);
  if (!classes) return unchanged(original);
  const proved = candidates.filter(
    (literal) => isProved(classes, literal) && literal > 1 && !design.has(literal >>> 1),
  );
  return merge({ ...model, assumptions: [...model.assumptions, ...proved], hints: [] }, (node) =>
    design.has(node) ? classes.guess(node) : 2 * node,
  );
}

/** The candidates that hold in every reachable state and are inductive together. */
export function inductiveSubset(model: Model, candidates: readonly Literal[], budget: Budget): Literal[] {
  const classes = inductiveClasses(model, candidates, new Set(), budget);
  return classes ? candidates.filter((literal) => isProved(classes, literal)) : [];
}

function isProved(classes: Classes, literal: Literal): boolean {
  return (classes.guess(literal >>> 1) ^ (literal & 1)) === 1;
}

function inductiveClasses(
  model: Model,
  candidates: readonly Literal[],
  mergeable: ReadonlySet<number>,
  budget: Budget,
): Classes | undefined {
  const nodes = new Set(candidates.map((literal) => literal >>> 1));
  const classes = new Classes(model, (node) => (mergeable.has(node) ? 'any' : nodes.has(node) ? 'constant' : 'none'));
  const refiner = new Refiner(model, classes, budget);
  refiner.simulate(4, 16);
  return refiner.prove({ depth: 1 }) ? classes : undefined;
}

/** Clauses over two latches that simulation does not break, those near the target first. It adds gates to the model. */
function likelyClauses(model: Model): Literal[] {
  const leaves = nearestLatches(model);
  const sampler = new Sampler(model);
  const signatures = leaves.map((): number[] => []);
  const masks: number[] = [];
  for (let round = 0; round < SAMPLES.rounds; round++) {
    sampler.restart();
    sampler.run(SAMPLES.cycles, (runs) => {
      for (const [i, leaf] of leaves.entries()) signatures[i].push(sampler.simulator.get(leaf));
      return masks.push(runs) > 0;
    });
  }
  const clauses: Literal[] = [];
  for (let i = 0; i < leaves.length && clauses.length < MOST_CLAUSES; i++) {
    for (let j = 0; j < i; j++) {
      for (let signs = 0; signs < 4; signs++) {
        const [a, b, p, q] = [signatures[i], signatures[j], signs & 1, signs >>> 1];
        if (masks.every((runs, k) => ((a[k] ^ -p) & (b[k] ^ -q) & runs) === 0))
          clauses.push(model.aig.and(leaves[i] ^ p, leaves[j] ^ q) ^ 1);
      }
    }
  }
  return clauses;
}

function nearestLatches({ aig, latches, targets }: Model): Literal[] {
  const nextOf = new Map(latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  const found = new Set<number>();
  for (let roots = targets; roots.length > 0 && found.size < MOST_LATCHES;) {
    const layer = aig.cone(roots).filter((node) => nextOf.has(node) && found.size < found.add(node).size);
    roots = layer.map((node) => nextOf.get(node)!);
  }
  return [...found].slice(0, MOST_LATCHES).map((node) => 2 * node);
}
