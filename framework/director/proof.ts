/**
 * Proofs that a target cannot be reached from reset. They start at power-up with reset applied.
 * After that reset is free, as is every input that no rule constrains, every register with no
 * initial value, and every X.
 */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { bmc } from '../formal/engines/bmc.ts';
import { coneOf, toCircuit, type System } from '../formal/from-system.ts';
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import type { SynchronousDesign } from '../netlist/synchronous.ts';
import { clausesOf, dependence } from '../random/partition.ts';
import { hintsOf } from './hints.ts';
import { joined, missingSignal, oversized, wiredTo, type Rules } from './problem.ts';
import type { Proof, Question } from './proof-queue.ts';
import { planOf, type WordPlan } from './search/survey.ts';

/** Assumptions must allow a run this long after reset, or a proof under them would mean nothing. */
const SHORTEST_RUN = 24;
const CLOCKS = 'the periods and phases of the clocks';

export class Prover {
  private readonly wire: (term: Term) => Term;
  private readonly system: System;
  private readonly booting: Term;
  private longestRun = 0;
  /** Power-up's reset, and then the rules, cut into the smallest parts. */
  private readonly assumptions: { name?: string; holds: Term; isPlayed?: boolean }[];

  constructor(
    private readonly design: SynchronousDesign,
    private readonly rules: Rules,
    /** Whether rules that allow only short runs are an error, and not only a reason for `unknown`. */
    private readonly mustRunOn = true,
  ) {
    const wire = (this.wire = wiredTo(design));
    const age = t.variable('#age', rules.resetCycles.toString(2).length);
    const booting = (this.booting = t.ult(age, t.constant(rules.resetCycles, age.width)));
    const machines = rules.registers.map((register) =>
      register.history
        ? register
        : { ...register, next: t.ite(booting, t.constant(register.init, register.current.width), register.next) },
    );
    const { registers, memories } = joined(design, machines, wire);
    const next = t.ite(booting, t.add(age, t.constant(1, age.width)), age);
    this.system = { registers: [...registers, { current: age, next, init: 0n, initMask: -1n }], memories };
    this.assumptions = [
      { holds: t.implies(booting, wire(rules.atPowerUp ?? rules.inReset)) },
      ...rules.assumptions.flatMap(({ name, holds, drives }) =>
        clausesOf(holds, dependence(drives ?? design.inputs)).map((clause) => {
          const idle = !drives
            ? t.FALSE
            : t.all([
                rules.inReset,
                ...drives.filter(dependence(support([clause.holds]))).map((input) => t.not(t.nonzero(input))),
              ]);
          return { name, isPlayed: !!drives?.length, holds: wire(t.or(t.implies(clause.when, clause.holds), idle)) };
        }),
      ),
    ];
  }

  /** The target as a question for the proof engines, or why it cannot be put. */
  question(hit: Term): Question<WordPlan> | string {
    const target = t.and(this.wire(hit), t.not(this.booting));
    const relevant = this.relevantTo(target);
    const holds = relevant.map((assumption) => assumption.holds);
    const obstacle =
      missingSignal(this.design, this.rules, [hit]) ?? oversized(coneOf(this.system, [target, ...holds]));
    if (obstacle) return obstacle;

    const circuit = toCircuit(this.system, holds, [target]);
    return {
      model: { ...circuit.model, hints: hintsOf(circuit, circuit.bitsOf(this.booting)[0]) },
      conclude: (outcome, deadline): Proof<WordPlan> => {
        if (outcome.verdict === 'reached') return { verdict: 'possible', plan: planOf(circuit, outcome.trace.inputs) };
        if (outcome.verdict === 'unknown') return outcome;
        const assumptions = [...new Set(outcome.used.flatMap((index) => relevant[index].name ?? []))];
        const runs = assumptions.length === 0 || this.allowsARun(SHORTEST_RUN, deadline);
        if (runs === false && this.mustRunOn) throw this.noRun(SHORTEST_RUN);
        if (runs === false)
          return {
            verdict: 'unknown',
            reason: `the assumptions allow no run of ${SHORTEST_RUN} cycles, so a proof from them means little`,
          };
        if (!runs) return { verdict: 'unknown', reason: 'the solver could not show that the rules allow any run' };
        return {
          verdict: 'unreachable',
          assumptions: circuit.cone.terms.has(this.design.timekeeper!) ? [...assumptions, CLOCKS] : assumptions,
        };
      },
    };
  }

  /** Leaving an assumption out is always sound, and a path without its state repeats sooner. */
  private relevantTo(target: Term): typeof this.assumptions {
    const inputs = new Set(this.design.inputs);
    for (let chosen: typeof this.assumptions = []; ;) {
      const { terms } = coneOf(this.system, [target, ...chosen.map(({ holds }) => holds)]);
      const more = this.assumptions.filter(({ isPlayed, holds }) => {
        const constrained = support([holds]).filter(
          (term) => inputs.has(term) && !support([this.rules.inReset]).includes(term),
        );
        return !isPlayed || constrained.some((input) => terms.has(input));
      });
      if (more.length === chosen.length) return chosen;
      chosen = more;
    }
  }

  noRun(cycles: number): Failure {
    const names = this.rules.assumptions.map(({ name }) => name).join(', ');
    return new Failure(
      `the rules allow no run${cycles > 1 ? ` of ${cycles} cycles` : ''} after reset, so they prove nothing: ${names}`,
    );
  }

  /** Whether the rules can be kept for so many cycles after reset; `undefined` if that cannot be decided. */
  allowsARun(cycles: number, deadline: number): boolean | undefined {
    if (cycles <= this.longestRun) return true;
    const holds = this.assumptions.map((assumption) => assumption.holds);
    const length = this.rules.resetCycles + cycles;
    const count = t.variable('#count', 32);
    const registers = [
      ...this.system.registers,
      { current: count, next: t.add(count, t.constant(1, 32)), init: 0n, initMask: -1n },
    ];
    const running = t.implies(this.wire(this.rules.inReset), this.booting);
    const { model } = toCircuit(
      { ...this.system, registers },
      [...holds, running],
      [t.eq(count, t.constant(length - 1, 32))],
    );
    const outcome = bmc(model, { depth: length, conflicts: 100_000, deadline });
    if (outcome.verdict === 'unknown') return outcome.cleared < length ? undefined : false;
    this.longestRun = cycles;
    return true;
  }
}
