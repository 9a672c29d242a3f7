/** Which slots a goal gets: one for each of a few read ports, one more for each spurious trace, and at last the whole memory. */
import type { Term } from '../../logic/term.ts';
import { coneOf, oversized, toCircuit, type Circuit } from '../from-system.ts';
import type { Model, Trace } from '../model.ts';
import { vocabulariesOf } from './case-split.ts';
import { predicatesOf } from './predicates.ts';
import { replay } from './replay.ts';
import { abstracted, isRigid, readsOf, type Abstraction, type Goal, type Slot } from './slots.ts';

/** Not counting those of a fixed address. */
const MOST_SLOTS = 6;
/** With more read ports than this, slots come only from spurious traces. */
const FEW_PORTS = 3;

export class MemoryAbstraction {
  readonly circuit: Circuit;
  private readonly abstraction: Abstraction;

  /** `names` are the memories to abstract. Any others stay whole. */
  constructor(
    private readonly goal: Goal,
    private readonly names: ReadonlySet<string>,
    readonly slots: readonly Slot[] = firstSlots(goal, names),
  ) {
    this.abstraction = abstracted(goal, names, slots);
    const { system, assumptions, target } = this.abstraction.coarse;
    this.circuit = toCircuit(system, assumptions, [target]);
  }

  /** Whether no memory is left to abstract. */
  get isWhole(): boolean {
    return this.names.size === 0;
  }

  /** It has every run of the goal that hits the target. Its assumptions are the goal's, in order. */
  model(): Model {
    const { circuit } = this;
    return { ...circuit.model, predicates: vocabulariesOf(circuit, predicatesOf(this.abstraction, circuit.cone)) };
  }

  /** The part of a trace of the model that is a real hit; or a finer abstraction; or why there is none. */
  judge(trace: Trace): Trace | MemoryAbstraction | string {
    const { goal, names, slots } = this;
    const result = replay(this.abstraction, this.circuit, trace);
    if ('cycles' in result) return { ...trace, inputs: trace.inputs.slice(0, result.cycles) };

    const [{ name }, { index }] = [result.read, this.abstraction.reads.get(result.read)!];
    const reads = readsOf(goal, new Set([name]));
    const serving = slots.filter((slot) => reads.some(({ args }) => args[0] === slot.index));
    const isNew = (delay?: number): boolean => !slots.some((slot) => slot.index === index && slot.delay === delay);
    const hasRoom =
      2 * serving.length < goal.system.memories.find((memory) => memory.name === name)!.size &&
      serving.filter((slot) => !isRigid(slot.index, goal.system)).length < MOST_SLOTS;
    const slot = isNew() ? { index } : { index, delay: result.delay };
    if (hasRoom && isNew(slot.delay)) return new MemoryAbstraction(goal, names, [...slots, slot]);

    const rest = new Set([...names].filter((other) => other !== name));
    const { memories } = coneOf(goal.system, [goal.target, ...goal.assumptions]);
    const obstacle = oversized(memories.filter((memory) => !rest.has(memory.name)));
    if (obstacle) return `${serving.length} words of ${name} are too few for a proof, and ${obstacle}`;
    const indices = new Set(readsOf(goal, rest).map(({ args }) => args[0]));
    return new MemoryAbstraction(
      goal,
      rest,
      slots.filter((each) => indices.has(each.index)),
    );
  }
}

/** A target that lies deep gives no trace to refine from, so it is best to start with the slots that most proofs need. */
function firstSlots(goal: Goal, names: ReadonlySet<string>): Slot[] {
  const indices = [...new Set(readsOf(goal, names).map(({ args }): Term => args[0]))];
  return indices.length > FEW_PORTS ? [] : indices.map((index) => ({ index }));
}
