import { readSlot, writeSlot, type Slot } from '../../bridges/simulation.ts';
import { evaluate } from '../logic/evaluate.ts';
import { Layout, loadSlot, Program } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';
import type { MachineRegister } from '../temporal/machine.ts';
import type { Session } from './session.ts';

/** The registers of some machines at run time. Its programs know the simulator's memory as `m`. */
export class MachineBank {
  private readonly slots = new Map<Term, Slot>();
  private readonly state: Int32Array;

  constructor(
    private readonly session: Session,
    readonly registers: readonly MachineRegister[],
  ) {
    const layout = new Layout();
    for (const { current } of registers) this.slots.set(current, layout.allocate(current.width));
    this.state = new Int32Array(layout.words);
    // Before the first sample, each signal is taken to have had its present value. Operands come first in the list.
    for (const { current, next, init, history } of registers) {
      writeSlot(this.state, this.slots.get(current)!, history ? this.evaluate(next, session.kernel.view) : init);
    }
  }

  has(variable: Term): boolean {
    return this.slots.has(variable);
  }

  /** The value of a register, or of a signal in `memory`. */
  read(variable: Term, memory: Int32Array): bigint {
    const slot = this.slots.get(variable);
    return slot ? readSlot(this.state, slot) : readSlot(memory, this.session.slotOf(variable));
  }

  evaluate(term: Term, memory: Int32Array): bigint {
    return evaluate(term, (variable) => this.read(variable, memory));
  }

  program(): Program {
    const program: Program = new Program({
      load: (variable) =>
        this.has(variable) ? loadSlot('r', this.slots.get(variable)!) : loadSlot('m', this.session.slotOf(variable)),
    });
    program.capture(this.state, 'r');
    return program;
  }

  emitStep(program: Program): void {
    program.store(
      'r',
      this.registers.map(({ current, next }) => [this.slots.get(current)!, next]),
    );
  }
}
