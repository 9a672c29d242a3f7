import { readSlot, writeSlot, type Slot } from '../../bridges/simulation.ts';
import { Layout, loadSlot, Program, type Limbs } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';

/** The values of some variables, each in whole words of one array. */
export class Frame {
  readonly words: Int32Array;
  private readonly slots = new Map<Term, Slot>();

  constructor(variables: Iterable<Term>) {
    const layout = new Layout();
    for (const variable of variables) this.slots.set(variable, layout.allocate(variable.width));
    this.words = new Int32Array(layout.words);
  }

  slot(variable: Term): Slot {
    return this.slots.get(variable)!;
  }

  read(variable: Term): bigint {
    return readSlot(this.words, this.slot(variable));
  }

  write(variable: Term, value: bigint): void {
    writeSlot(this.words, this.slot(variable), value);
  }

  /** A program whose leaves are this frame, which it knows as `w`. */
  program(): Program {
    const program = new Program({ load: (variable) => loadSlot('w', this.slot(variable)) });
    program.capture(this.words, 'w');
    return program;
  }

  /** A function that gives 1 when the condition holds for the present values. */
  test(condition: Term): () => number {
    const program = this.program();
    program.statement(`return ${program.value(condition)[0]};`);
    return program.compile();
  }
}

/** Code for an unsigned value as a double. */
export function asNumber(limbs: Limbs): string {
  return `(${limbs.map((limb, i) => `(${limb} >>> 0) * ${2 ** (32 * i)}`).join(' + ')})`;
}
