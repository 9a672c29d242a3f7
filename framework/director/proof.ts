/**
 * Proofs that a target cannot be reached from reset. They start at power-up with reset applied.
 * After that reset is free, as is every input that no rule constrains, every register with no
 * initial value, and every X.
 */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { bmc } from '../formal/engines/bmc.ts';
import { coneOf, oversized, toCircuit, type Circuit, type System } from '../formal/from-system.ts';
import { vocabulariesOf } from '../formal/words/case-split.ts';
import { copyPredicates } from '../formal/words/copies.ts';
import { bitsIn } from '../formal/words/ports.ts';
import { MemoryAbstraction } from '../formal/words/refinement.ts';
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import type { SynchronousDesign } from '../netlist/synchronous.ts';
import { clausesOf, dependence } from '../random/partition.ts';
import { hintsOf } from './hints.ts';
import { keeper, powerUpOf } from './large-memories.ts';
import { joined, missingSignal, wiredTo, type Rules } from './problem.ts';
import type { Proof, Question } from './proof-queue.ts';
import { planOf, type WordPlan } from './search/survey.ts';

/** Assumptions must allow a run this long after reset, or a proof under them would mean nothing. */
const SHORTEST_RUN = 24;
/** A memory of fewer words is not abstracted. */
const LEAST_WORDS = 8;
/** Memories of so few bits in all are tried whole too. */
const SMALL_BITS = 2048;
const CLOCKS = 'the periods and phases of the clocks';
const STEADY_INPUTS = 'inputs change only at a rising edge of the first clock';

export class Prover {
  /** Guesses at invariants take time to make, and only the `invariants` pass reads them. */
  givesHints = true;
  /** Whether to look for an invariant that relates the stages of a pipeline. */
  relatesStages = false;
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

  /** The target as a question for the proof engines, or why it cannot be put. An assertion `countsInReset`. */
  question(hit: Term, countsInReset = false): Question<WordPlan> | string {
    const missing = missingSignal(this.design, this.rules, [hit]);
    if (missing) return missing;
    return this.pose(this.system, t.and(this.wire(hit), t.not(this.booting)), (assumptions, deadline) => {
      assumptions.push(...(this.rules.premises ?? []));
      if (this.readsSteadyInput(hit)) assumptions.push(STEADY_INPUTS);
      if (!countsInReset) return { verdict: 'unreachable', assumptions };
      const fromZero = this.system.registers.map((register) => ({ ...register, initMask: -1n }));
      const early = this.inFirstReset({ ...this.system, registers: fromZero }, hit, deadline);
      if (early) return early;
      if (this.inFirstReset(this.system, hit, deadline)) assumptions.push('the first reset has ended');
      return { verdict: 'unreachable', assumptions };
    });
  }

  /** `onProof` gets the assumptions of a proof, and has the last word. */
  private pose(
    system: System,
    target: Term,
    onProof: (assumptions: string[], deadline: number) => Proof<WordPlan>,
  ): Question<WordPlan> | string {
    const relevant = this.relevantTo(target);
    const goal = { system, assumptions: relevant.map(({ holds }) => holds), target };
    const { memories, terms } = coneOf(system, [target, ...goal.assumptions]);
    const ask = (circuit: Circuit, abstraction?: MemoryAbstraction, hasRival = false): Question<WordPlan> => ({
      model: {
        ...(abstraction?.model() ?? {
          ...circuit.model,
          predicates: this.relatesStages ? vocabulariesOf(circuit, [copyPredicates(circuit.cone)]) : [],
        }),
        hints: this.givesHints ? hintsOf(circuit, circuit.bitsOf(this.booting)[0]) : [],
      },
      conclude: (outcome, deadline) => {
        if (outcome.verdict === 'unknown') return outcome;
        if (outcome.verdict === 'unreachable') {
          const names = [...new Set(outcome.used.flatMap((index) => relevant[index].name ?? []))];
          const doubt = names.length > 0 && this.doubtOfRules(deadline);
          if (doubt) return { verdict: 'unknown', reason: doubt };
          return onProof(terms.has(this.design.timekeeper!) ? [...names, CLOCKS] : names, deadline);
        }
        const judged = abstraction?.judge(outcome.trace) ?? outcome.trace;
        if (typeof judged === 'string') return judged;
        if (!(judged instanceof MemoryAbstraction))
          return { verdict: 'possible', plan: planOf(circuit, judged.inputs) };
        return hasRival && judged.isWhole ? 'the memories are needed whole' : ask(judged.circuit, judged, hasRival);
      },
    });
    const deep = memories.filter(({ size }) => size >= LEAST_WORDS);
    const obstacle = oversized(memories.filter((memory) => !deep.includes(memory)));
    if (obstacle) return obstacle;
    const isSmall = deep.reduce((sum, memory) => sum + bitsIn(memory), 0) <= SMALL_BITS;
    const abstract = (): Question<WordPlan> => {
      const abstraction = new MemoryAbstraction(goal, new Set(deep.map(({ name }) => name)));
      return ask(abstraction.circuit, abstraction, isSmall);
    };
    if (!isSmall) return abstract();
    return {
      ...ask(toCircuit(system, goal.assumptions, [target])),
      rival: deep.length > 0 ? abstract : undefined,
    };
  }

  /** A proof that used a rule stands only if the rules allow a run. */
  private doubtOfRules(deadline: number): string | undefined {
    const runs = this.allowsARun(SHORTEST_RUN, deadline);
    if (runs === false && this.mustRunOn) throw this.noRun(SHORTEST_RUN);
    if (runs === false)
      return `the assumptions allow no run of ${SHORTEST_RUN} cycles, so a proof from them means little`;
    return runs ? undefined : 'the solver could not show that the rules allow any run';
  }

  /** Whether the target depends on an input at an edge where the model keeps that still. */
  private readsSteadyInput(hit: Term): boolean {
    const relaxed = this.design.relaxed?.();
    if (!relaxed) return false;
    const wire = wiredTo(relaxed);
    const { terms } = coneOf(joined(relaxed, this.rules.registers, wire), [wire(hit)]);
    return [...relaxed.unknowns].some((free) => terms.has(free) && !this.design.unknowns.has(free));
  }

  /** Nothing, if the target cannot hold before the first reset ends. */
  private inFirstReset(system: System, hit: Term, deadline: number): Proof<WordPlan> | undefined {
    const depth = this.rules.resetCycles;
    const doubt = { verdict: 'unknown', reason: 'it may hold during the first reset' } as const;
    let step: ReturnType<Question<WordPlan>['conclude']> = this.pose(system, this.wire(hit), () => doubt);
    while (typeof step !== 'string' && 'model' in step) {
      const outcome = bmc(step.model, { depth, conflicts: 100_000, deadline });
      if (outcome.verdict === 'unknown') return outcome.cleared < depth ? doubt : undefined;
      step = step.conclude(outcome, deadline);
    }
    return typeof step === 'string' ? doubt : step;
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
    const whole = { ...this.system, registers };
    const end = t.eq(count, t.constant(length - 1, 32));
    const { system, roots, isTracked } = keeper(whole, powerUpOf(whole))([end, ...holds, running]);
    const { model } = toCircuit(system, [...roots.slice(1), isTracked], [end]);
    const outcome = bmc(model, { depth: length, conflicts: 100_000, deadline });
    // With a large memory cut down, a run may exist that the model lacks.
    if (outcome.verdict === 'unknown') return outcome.cleared < length || system !== whole ? undefined : false;
    this.longestRun = cycles;
    return true;
  }
}
