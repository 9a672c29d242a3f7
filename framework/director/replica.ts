import { readSlot, type Slot } from '../../bridges/simulation.ts';
import { coneOf } from '../formal/from-system.ts';
import { loadSlot } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';
import { StateLayout } from '../netlist/state-layout.ts';
import type { SynchronousDesign } from '../netlist/synchronous.ts';

export interface Mismatch {
  readonly path: string;
  readonly simulated: bigint;
  readonly netlist: bigint;
}

/**
 * A netlist copy of the design, which follows the real simulator by replaying its inputs. No
 * register names need matching. It compares signals as it goes, except those that it cannot model.
 */
export class Replica {
  private readonly layout: StateLayout;
  private readonly state: Int32Array;
  private readonly compared: { path: string; slot: Slot; term: Term }[];
  private readonly step: (state: Int32Array, sample: Int32Array, compares: boolean) => number;

  /** `slots` says where the inputs and the signals to compare lie in a sample. Bits in `unknowns` agree with any value. */
  constructor(design: SynchronousDesign, slots: ReadonlyMap<string, Slot>, unknowns = new Map<string, Slot>()) {
    const layout = (this.layout = new StateLayout(design.registers, design.memories));
    const inputs = new Set(design.inputs.filter(({ name }) => slots.has(name)));
    const followed = (term: Term): boolean => {
      const { terms } = coneOf(design, [term]);
      return ![...design.opaque.keys()].some((variable) => terms.has(variable));
    };
    this.compared = [...slots].flatMap(([path, slot]) => {
      const term = design.signals.get(path);
      return term?.width === slot.width && !inputs.has(term) && followed(term) ? [{ path, slot, term }] : [];
    });

    const program = layout.program((variable) =>
      inputs.has(variable) ? loadSlot('s', slots.get(variable.name)!) : undefined,
    );
    for (const [index, { path, slot, term }] of this.compared.entries()) {
      const [ours, theirs, kept] = [program.value(term), loadSlot('s', slot), layout.slotOf(term)];
      const known = unknowns.has(path) ? loadSlot('s', unknowns.get(path)!).map((limb) => ` & ~(${limb})`) : [];
      const keep = ours.map((limb, i) => `m[${kept.word + i}] = ${limb};`).join(' ');
      program.statement(
        `if (compares && (${ours.map((limb, i) => `(${limb} ^ (${theirs[i]}))${known[i] ?? ''}`).join(' || ')})) { ${keep} return ${index + 1}; }`,
      );
    }
    layout.emitStep(program, design.registers, design.memories);
    this.step = program.compile('m', 's', 'compares');
    this.state = layout.powerUp();
  }

  /** Compares the values from just before an edge, and then takes that edge. */
  advance(sample: Int32Array, compares = true): Mismatch | undefined {
    const index = this.step(this.state, sample, compares) - 1;
    if (index < 0) return undefined;
    const { path, slot, term } = this.compared[index];
    return { path, simulated: readSlot(sample, slot), netlist: this.register(term) };
  }

  register(current: Term): bigint {
    return readSlot(this.state, this.layout.slotOf(current));
  }

  word(memory: string, index: number): bigint {
    return readSlot(this.state, this.layout.wordOf(memory, index));
  }
}
