/** Plans from the present state: only the steered inputs move, the others hold, and every X is 0. */
import { bmc } from '../formal/engines/bmc.ts';
import { induction } from '../formal/engines/induction.ts';
import { coneOf, toCircuit, type Circuit, type System } from '../formal/from-system.ts';
import type { Budget, Model } from '../formal/model.ts';
import { stuckLatches } from '../formal/passes/stuck-latches.ts';
import { constantBits, valueOfBits } from '../logic/blast.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import type { SynchronousDesign } from '../netlist/synchronous.ts';
import type { Stream } from '../random/stream.ts';
import { findLighthouses } from './lighthouses.ts';
import { joined, mapSystem, missingSignal, oversized, wiredTo, type Rules } from './problem.ts';
import { search } from './search.ts';

export interface Present {
  /** Of the design, or of a rule's machine. */
  register(current: Term): bigint;
  word(memory: string, index: number): bigint;
}

/** For each cycle, the values of the steered inputs that matter. */
export type Plan = ReadonlyMap<Term, bigint>[];

export class Navigator {
  private readonly wire: (term: Term) => Term;
  private readonly whole: System;
  private readonly tied: (term: Term) => Term;
  private readonly system: System;
  private readonly assumptions: Term[];

  constructor(
    private readonly design: SynchronousDesign,
    private readonly rules: Rules,
    private readonly held: ReadonlyMap<Term, bigint>,
    private readonly present: Present,
    private readonly stream: Stream,
  ) {
    this.wire = wiredTo(design);
    this.whole = joined(design, rules.registers, this.wire);
    const tie = t.rewriter((term) =>
      held.has(term) || design.unknowns.has(term) || design.opaque.has(term)
        ? t.constant(held.get(term) ?? 0n, term.width)
        : undefined,
    );
    this.tied = (term) => tie(this.wire(term));
    this.system = mapSystem(this.whole, tie);
    this.assumptions = rules.assumptions.map(({ holds }) => this.tied(holds));
  }

  /** Why no plan can be made for this target, if none can. */
  obstacle(hit: Term): string | undefined {
    const { terms } = coneOf(this.whole, [this.wire(hit)]);
    const opaque = [...this.design.opaque].find(([variable]) => terms.has(variable));
    return (
      missingSignal(this.design, this.rules, [hit]) ??
      (opaque && `the netlist cannot model it: ${opaque[1]}`) ??
      oversized(coneOf(this.system, [this.tied(hit), ...this.assumptions]))
    );
  }

  /** The held inputs that the target depends on. */
  heldInputsOf(hit: Term): Term[] {
    const { terms } = coneOf(this.whole, [this.wire(hit)]);
    return [...this.held.keys()].filter((input) => terms.has(input));
  }

  /** A shortest plan for whichever target is nearest. */
  nearest(hits: readonly Term[], budget: Budget): Plan | undefined {
    const circuit = toCircuit(this.system, this.assumptions, [t.any(hits.map(this.tied))]);
    const outcome = bmc(this.fromHere(circuit), budget, () => this.stream.int32() & 1);
    return outcome.verdict === 'reached' ? planOf(circuit, outcome.trace.inputs) : undefined;
  }

  /** A plan by way of lighthouses. `budget.depth` is the number of rounds. */
  distant(hit: Term, budget: Budget): Plan | undefined {
    const circuit = toCircuit(this.system, this.assumptions, [this.tied(hit)]);
    const state = this.stateOf(circuit);
    const values = new Map(circuit.model.latches.map(({ leaf }, i) => [leaf, state[i]]));
    const lighthouses = findLighthouses(circuit, this.tied(hit), (leaf) => values.get(leaf)!, budget);
    const inputs = search(circuit.model, state, lighthouses, this.stream, budget);
    return inputs && planOf(circuit, inputs);
  }

  /** Whether induction shows that no plan exists. That says nothing of other states, or of other inputs. */
  isOutOfReach(hit: Term, budget: Budget): boolean {
    return [[], this.assumptions].some((assumptions) => {
      const model = this.fromHere(toCircuit(this.system, assumptions, [this.tied(hit)]));
      return induction(stuckLatches(model).model, budget).verdict === 'unreachable';
    });
  }

  private fromHere(circuit: Circuit): Model {
    const state = this.stateOf(circuit);
    return {
      ...circuit.model,
      latches: circuit.model.latches.map((latch, i) => ({ ...latch, init: state[i] as 0 | 1 })),
    };
  }

  private stateOf({ cone }: Circuit): Uint8Array {
    return Uint8Array.from([
      ...cone.registers.flatMap(({ current }) => constantBits(this.present.register(current), current.width)),
      ...cone.memories.flatMap(({ name, size, width }) =>
        Array.from({ length: size }, (_, index) => constantBits(this.present.word(name, index), width)).flat(),
      ),
    ]);
  }
}

function planOf({ inputs }: Circuit, rows: readonly Uint8Array[]): Plan {
  return rows.map((row) => {
    let end = 0;
    return new Map(inputs.map((input) => [input, valueOfBits(row.subarray(end, (end += input.width)))]));
  });
}
