/**
 * k-induction over paths with no repeated state. The base case is a bounded check from the initial
 * states. The step shows that no path of k legal cycles without a hit is followed by a hit. Pairs of
 * states are told apart only when a counterexample to the step repeats them.
 */
import type { Answer } from '../../../bridges/sat/solver.ts';
import { Words, type Literal } from '../../logic/blast.ts';
import type { Budget, Model, Outcome } from '../model.ts';
import { Unrolling } from '../unrolling.ts';

export function induction(model: Model, budget: Budget): Outcome {
  const base = new Side(model, (latch) => model.latches[latch].init, budget);
  const step = new Side(model, () => undefined, budget);
  let stepIsOpen = true;
  try {
    for (let k = 0; k <= budget.depth; k++) {
      const stepAnswer = stepIsOpen ? step.hitOnSimplePath(k) : 'satisfiable';
      if (stepAnswer === 'unsatisfiable') {
        return {
          verdict: 'unreachable',
          used: [...model.assumptions.keys()].filter((i) => base.used.has(i) || step.used.has(i)),
        };
      }
      if (stepAnswer === 'unknown') stepIsOpen = false;
      const answer = base.hitAt(k);
      if (answer === 'satisfiable') return { verdict: 'reached', trace: base.trace(k + 1, base.cnf.solution()) };
      if (answer === 'unknown') return { verdict: 'unknown', reason: 'the solver ran out of budget', cleared: k };
    }
    return { verdict: 'unknown', reason: `not inductive within ${budget.depth} cycles`, cleared: budget.depth + 1 };
  } finally {
    base.cnf.dispose();
    step.cnf.dispose();
  }
}

class Side extends Unrolling {
  /** The assumptions that refutations have needed. */
  readonly used = new Set<number>();
  private readonly switches = this.model.assumptions.map(() => this.aig.leaf());

  constructor(
    model: Model,
    start: (latch: number) => number | undefined,
    private readonly budget: Budget,
  ) {
    super(model, start);
  }

  /** Call it for each cycle in turn. It looks for a first hit, so earlier cycles have none. */
  hitAt(cycle: number): Answer {
    const {
      assumptions,
      targets: [target],
    } = this.model;
    if (cycle > 0) this.cnf.require(this.at(cycle - 1, target) ^ 1);
    for (const [i, assumption] of assumptions.entries())
      this.cnf.require(this.switches[i] ^ 1, this.at(cycle, assumption));
    return this.solve(cycle);
  }

  hitOnSimplePath(cycle: number): Answer {
    let answer = this.hitAt(cycle);
    while (answer === 'satisfiable') {
      const states = Array.from({ length: cycle + 1 }, (_, when): Literal[] =>
        this.model.latches.map(({ leaf }) => this.at(when, leaf)),
      );
      const valueOf = this.cnf.solution();
      const seen = states.map((state) => state.map(valueOf).join(''));
      const repeats = [...seen.keys()].filter((when) => seen.indexOf(seen[when]) < when);
      if (repeats.length === 0) break;
      for (const when of repeats)
        this.cnf.require(new Words(this.aig).equal(states[when], states[seen.lastIndexOf(seen[when], when - 1)]) ^ 1);
      answer = this.solve(cycle);
    }
    return answer;
  }

  private solve(cycle: number): Answer {
    if (performance.now() > this.budget.deadline) return 'unknown';
    const answer = this.cnf.solve([this.at(cycle, this.model.targets[0]), ...this.switches], this.budget);
    if (answer === 'unsatisfiable')
      for (const [i, each] of this.switches.entries()) if (this.cnf.used(each)) this.used.add(i);
    return answer;
  }
}
