import { readSlot, writeSlot } from '../../bridges/simulation.ts';
import type { System } from '../formal/from-system.ts';
import type { Term } from '../logic/term.ts';
import { StateLayout } from '../netlist/state-layout.ts';

/** Runs a system from power-up at word level. Whatever has no value is 0. */
export class PlanRun {
  private readonly layout: StateLayout;
  private readonly state: Int32Array;
  private readonly advance: (state: Int32Array) => void;

  /** `watched` are the terms that `seen` is asked for. */
  constructor({ registers, memories }: System, inputs: readonly Term[], watched: readonly Term[]) {
    const layout = (this.layout = new StateLayout(registers, memories));
    const program = layout.program();
    for (const input of inputs) layout.slotOf(input);
    const kept = new Map(watched.map((term) => [term, layout.allocate(term.width)]));
    program.store(
      'm',
      [...kept].map(([term, slot]) => [slot, term]),
    );
    layout.emitStep(program, registers, memories);
    this.advance = program.compile('m');
    this.state = layout.powerUp();
    this.seen = (term) => readSlot(this.state, kept.get(term)!);
  }

  /** The value that a watched term had just before the last step. */
  readonly seen: (term: Term) => bigint;

  step(values: Iterable<readonly [Term, bigint]>): void {
    for (const [input, value] of values) writeSlot(this.state, this.layout.slotOf(input), value);
    this.advance(this.state);
  }

  register(current: Term): bigint {
    return readSlot(this.state, this.layout.slotOf(current));
  }

  word(memory: string, index: number): bigint {
    return readSlot(this.state, this.layout.wordOf(memory, index));
  }
}
