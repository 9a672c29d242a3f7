/** Places variables and memories in one Int32Array, and emits the code that reads and writes them. */
import { wordsOf, writeSlot, type Slot } from '../../bridges/simulation.ts';
import { Layout, loadSlot, Program, type Limbs } from '../logic/program.ts';
import { initialWord, type Memory, type Register } from '../logic/system.ts';
import type { Term } from '../logic/term.ts';

export class StateLayout extends Layout {
  private readonly slots = new Map<Term, Slot>();
  private readonly blocks = new Map<string, { memory: Memory; first: Slot }>();

  constructor(
    private readonly registers: readonly Register[],
    memories: readonly Memory[],
  ) {
    super();
    for (const { current } of registers) this.slotOf(current);
    for (const memory of memories)
      this.blocks.set(memory.name, { memory, first: this.allocate(memory.width, memory.size) });
  }

  /** The slot of a term, allocated on first use. A variable that is never stored to reads 0. */
  slotOf(term: Term): Slot {
    if (!this.slots.has(term)) this.slots.set(term, this.allocate(term.width));
    return this.slots.get(term)!;
  }

  wordOf(memory: string, index: number): Slot {
    const { first } = this.blocks.get(memory)!;
    return { ...first, word: first.word + index * wordsOf(first.width) };
  }

  /** The state at power-up. No slot may be allocated after this. */
  powerUp(): Int32Array {
    const state = new Int32Array(this.words);
    for (const { current, init } of this.registers) writeSlot(state, this.slotOf(current), init);
    for (const { memory } of this.blocks.values()) {
      if (!memory.init.includes('1')) continue;
      for (let i = 0; i < memory.size; i++) writeSlot(state, this.wordOf(memory.name, i), initialWord(memory, i).init);
    }
    return state;
  }

  /** A program over the state, which it knows as `m`. `elsewhere` can load a variable from another place. */
  program(elsewhere?: (variable: Term) => Limbs | undefined): Program {
    return new Program({
      load: (variable) => elsewhere?.(variable) ?? loadSlot('m', this.slotOf(variable)),
      read: (name, index) => this.addresses(name, index).map(([inRange, word]) => `${inRange} ? ${word} : 0`),
    });
  }

  /** Emits one clock edge: every register and memory changes at once. */
  emitStep(program: Program, registers: readonly Register[], memories: readonly Memory[]): void {
    const writes = memories.flatMap(({ name, writes: ports }) =>
      ports.map(({ index, data, mask }) => ({
        name,
        index: program.saturated(program.value(index)),
        data: program.value(data),
        mask: program.value(mask),
      })),
    );
    program.store(
      'm',
      registers.map(({ current, next }) => [this.slotOf(current), next]),
    );
    for (const { name, index, data, mask } of writes) {
      for (const [i, [inRange, word]] of this.addresses(name, index).entries()) {
        program.statement(`if (${inRange}) ${word} ^= (${word} ^ ${data[i]}) & ${mask[i]};`);
      }
    }
  }

  private addresses(name: string, index: string): [inRange: string, word: string][] {
    const { memory, first } = this.blocks.get(name)!;
    const words = wordsOf(memory.width);
    return Array.from({ length: words }, (_, i) => [
      `(${index} >>> 0) < ${memory.size}`,
      `m[${first.word + i} + ${index} * ${words}]`,
    ]);
  }
}
