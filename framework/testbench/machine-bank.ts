import { readSlot, writeSlot, type Slot } from '../../bridges/simulation.ts';
import { evaluate } from '../logic/evaluate.ts';
import { Layout, loadSlot, Program, type Limbs } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';
import { chainsOf } from '../temporal/flag-chains.ts';
import type { MachineRegister } from '../temporal/machine.ts';

/** A running design or a recorded one: where each of its signals lies in memory. */
export interface Host {
  slotOf(variable: Term): Slot;
}

interface Home {
  readonly state: Int32Array;
  readonly slot: Slot;
}

const homesByHost = new WeakMap<Host, Map<Term, Home>>();

/**
 * The registers of some machines at run time. It steps only its own, but reads those of every bank
 * of its host. Its programs know the host's memory as `m`.
 */
export class MachineBank {
  readonly registers: readonly MachineRegister[];
  private readonly homes: Map<Term, Home>;
  private readonly state: Int32Array;
  private readonly steps: (readonly [Slot, Term])[];

  constructor(
    private readonly host: Host,
    registers: readonly MachineRegister[],
  ) {
    this.registers = [...new Set(registers)];
    this.homes = homesByHost.get(host) ?? homesByHost.set(host, new Map()).get(host)!;
    const layout = new Layout();
    const slots = new Map<Term, Slot>();
    this.steps = chainsOf(this.registers).map(({ members, word, next }) => {
      const slot = slots.set(word, layout.allocate(word.width)).get(word)!;
      for (const [shift, member] of members.entries()) slots.set(member, { word: slot.word, shift, width: 1 });
      return [slot, next];
    });
    for (const { current, next } of this.registers) {
      if (!slots.has(current))
        this.steps.push([slots.set(current, layout.allocate(current.width)).get(current)!, next]);
    }
    this.state = new Int32Array(layout.words);
    for (const [variable, slot] of slots) this.homes.set(variable, { state: this.state, slot });
  }

  /** Before the first sample, each signal is taken to have had the value that it has in `memory`. */
  start(memory: Int32Array): void {
    for (const { current, init, history } of this.registers) if (!history) this.write(current, init);
    for (const { current, first, next, history } of this.registers)
      if (history) this.write(current, this.evaluate(first ?? next, memory));
  }

  has(variable: Term): boolean {
    return this.homes.has(variable);
  }

  /** The value of a register, or of a signal in `memory`. */
  read(variable: Term, memory: Int32Array): bigint {
    const home = this.homes.get(variable);
    return home ? readSlot(home.state, home.slot) : readSlot(memory, this.host.slotOf(variable));
  }

  write(register: Term, value: bigint): void {
    const { state, slot } = this.homes.get(register)!;
    if (slot.width > 1) writeSlot(state, slot, value);
    else state[slot.word] = (state[slot.word] & ~(1 << slot.shift)) | (Number(value) << slot.shift);
  }

  evaluate(term: Term, memory: Int32Array): bigint {
    return evaluate(term, (variable) => this.read(variable, memory));
  }

  /** `own` may load some variables from elsewhere. */
  program(own?: (variable: Term) => Limbs | undefined): Program {
    const arrays = new Map([[this.state, 'r']]);
    const load = (variable: Term): Limbs => {
      const home = this.homes.get(variable);
      if (!home) return loadSlot('m', this.host.slotOf(variable));
      if (!arrays.has(home.state)) arrays.set(home.state, program.capture(home.state));
      return loadSlot(arrays.get(home.state)!, home.slot);
    };
    const program: Program = new Program({ load: (variable) => own?.(variable) ?? load(variable) });
    program.capture(this.state, 'r');
    return program;
  }

  emitStep(program: Program): void {
    program.store('r', this.steps);
  }
}
