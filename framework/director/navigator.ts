/** Plans from the present state: only the steered inputs move, the others hold, and every X is 0. */
import { induction } from '../formal/engines/induction.ts';
import { coneOf, mapSystem, oversized, toCircuit, type Circuit, type System } from '../formal/from-system.ts';
import type { Budget, Model } from '../formal/model.ts';
import { stuckLatches } from '../formal/passes/stuck-latches.ts';
import { Unrolling } from '../formal/unrolling.ts';
import { abstracted } from '../formal/words/slots.ts';
import { constantBits } from '../logic/blast.ts';
import { evaluate } from '../logic/evaluate.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import type { SynchronousDesign } from '../netlist/synchronous.ts';
import { isDifference, withDifferences } from './differences.ts';
import { isLarge, keeper, type Present } from './large-memories.ts';
import { PlanRun } from './plan-run.ts';
import { joined, missingSignal, wiredTo, type Rules } from './problem.ts';
import { planOf, surveyOfWords, type Survey, type WordPlan as Plan } from './search/survey.ts';

export type { Plan };

export interface WordTarget {
  readonly hit: Term;
}

const LARGEST_FOR_INDUCTION = 20_000;

export class Navigator {
  private readonly wire: (term: Term) => Term;
  private readonly whole: System;
  private readonly tied: (term: Term) => Term;
  private readonly system: System;
  private readonly assumptions: Term[];
  private readonly keep: ReturnType<typeof keeper>;

  constructor(
    private readonly design: SynchronousDesign,
    private readonly rules: Rules,
    private readonly held: ReadonlyMap<Term, Term>,
    private readonly present: Present,
    private readonly waypoints: readonly Term[] = [],
  ) {
    this.wire = wiredTo(design);
    this.whole = joined(design, rules.registers, this.wire);
    const tie = t.rewriter(
      (term) =>
        held.get(term) ??
        (design.unknowns.has(term) || design.opaque.has(term) ? t.constant(0, term.width) : undefined),
    );
    this.tied = (term) => tie(this.wire(term));
    this.system = mapSystem(this.whole, tie);
    this.assumptions = rules.assumptions.map(({ holds }) => this.tied(holds));
    this.keep = keeper(this.system, present);
  }

  /** Why no plan can be made for this target, if none can. */
  obstacle({ hit }: WordTarget): string | undefined {
    const { terms } = coneOf(this.whole, [this.wire(hit)]);
    const opaque = [...this.design.opaque].find(([variable]) => terms.has(variable));
    return (
      missingSignal(this.design, this.rules, [hit]) ??
      (opaque && `the netlist cannot model it: ${opaque[1]}`) ??
      oversized(coneOf(this.system, [this.tied(hit), ...this.assumptions]).memories.filter((each) => !isLarge(each)))
    );
  }

  readsLargeMemory({ hit }: WordTarget): boolean {
    return coneOf(this.system, [this.tied(hit)]).memories.some(isLarge);
  }

  /** The held inputs that the target depends on. */
  heldInputsOf(hit: Term): Term[] {
    const { terms } = coneOf(this.whole, [this.wire(hit)]);
    return [...this.held.keys()].filter((input) => terms.has(input));
  }

  survey(targets: readonly WordTarget[]): Survey<Plan> {
    const cut = this.cutDown([...targets.map(({ hit }) => hit), ...this.waypoints].map(this.tied));
    const { system, use } = withDifferences(cut.system, [...cut.roots, ...cut.assumptions]);
    const circuit = toCircuit(system, cut.assumptions.map(use), cut.roots.map(use));
    const { length } = targets;
    const model = { ...circuit.model, targets: circuit.model.targets.slice(0, length) };
    return surveyOfWords(
      { ...circuit, model, targets: circuit.targets.slice(0, length) },
      this.stateOf(circuit),
      circuit.model.targets.slice(length),
    );
  }

  /** Whether induction shows that no plan exists. That says nothing of other states, or of other inputs. */
  isOutOfReach(hit: Term, budget: Budget): boolean {
    return [[], this.assumptions].some((assumptions) => {
      const goal = { system: this.system, assumptions, target: this.tied(hit) };
      const large = new Set(this.system.memories.filter(isLarge).map(({ name }) => name));
      // A large memory may give any word here.
      const { coarse } = abstracted(goal, large, []);
      const model = this.fromHere(toCircuit(coarse.system, coarse.assumptions, [coarse.target]));
      const cut = stuckLatches(model).model;
      return cut.aig.size < LARGEST_FOR_INDUCTION && induction(cut, budget).verdict === 'unreachable';
    });
  }

  /** Any legal inputs for some cycles, after which the rules can still be kept for a while. */
  drift(cycles: number, deadline: number): Plan | undefined {
    const { system, assumptions } = this.cutDown([]);
    const circuit = toCircuit(system, assumptions, []);
    const state = this.stateOf(circuit);
    const unrolling = new Unrolling(circuit.model, (latch) => state[latch]);
    try {
      if (unrolling.cnf.solve([unrolling.legalThrough(3 * cycles)], { deadline }) !== 'satisfiable') return undefined;
      return planOf(circuit, unrolling.trace(cycles, unrolling.cnf.solution()).inputs);
    } finally {
      unrolling.cnf.dispose();
    }
  }

  /** The state in which a plan that starts at power-up ends. */
  afterPowerUp(plan: Plan): Present {
    const run = new PlanRun(this.system, [...new Set(plan.flatMap((values) => [...values.keys()]))], []);
    for (const values of plan) run.step(values);
    return run;
  }

  /** The system under the roots and the assumptions, with only a few words of each large memory. */
  private cutDown(wanted: readonly Term[]): { system: System; roots: readonly Term[]; assumptions: readonly Term[] } {
    const { system, roots, isTracked } = this.keep([...wanted, ...this.assumptions]);
    const assumptions = [...roots.slice(wanted.length), ...(isTracked === t.TRUE ? [] : [isTracked])];
    return { system, roots: roots.slice(0, wanted.length), assumptions };
  }

  private fromHere(circuit: Circuit): Model {
    const state = this.stateOf(circuit);
    return {
      ...circuit.model,
      latches: circuit.model.latches.map((latch, i) => ({ ...latch, init: state[i] as 0 | 1 })),
    };
  }

  private stateOf({ cone }: Circuit): Uint8Array {
    const { registers, memories } = this.system;
    // What `cutDown` adds starts at 0.
    const own = new Set([...registers.map(({ current }) => current), ...memories.map(({ name }) => name)]);
    return Uint8Array.from([
      ...cone.registers.flatMap((register) =>
        constantBits(
          evaluate(isDifference(register) ? register.equals : register.current, (current) =>
            own.has(current) ? this.present.register(current) : 0n,
          ),
          register.current.width,
        ),
      ),
      ...cone.memories.flatMap(({ name, size, width }) =>
        Array.from({ length: size }, (_, index) =>
          constantBits(own.has(name) ? this.present.word(name, index) : 0n, width),
        ).flat(),
      ),
    ]);
  }
}
