/** The clocks and resets that a comparison goes by. */
import * as t from '../logic/operators.ts';
import { fold, type Term } from '../logic/term.ts';
import { synchronous, type SynchronousDesign } from '../netlist/synchronous.ts';
import { poseProblem, timingOf } from '../testbench/reach/problem.ts';
import { clocksAndResets, type Setup } from '../testbench/setup.ts';
import type { Machine } from './machine.ts';
import type { Subject } from './subject.ts';

export interface Timing {
  readonly clocks: Setup['clocks'];
  /** Each reset input, and its value while it is applied. */
  readonly resets: ReadonlyMap<Term, Term>;
  /** How many cycles from power-up they are applied for. */
  readonly resetCycles: number;
  /** The above in words, where a proof relies on it. */
  readonly assumptions: readonly string[];
}

/** The clocks and resets that either subject names. With no clock named, the one that a design has. */
export function timed(subjects: readonly Subject[]): { timing: Timing; designs: SynchronousDesign[] } {
  const named = <Item extends { name: string }>(items: Item[]): Item[] =>
    items.filter(({ name }, i) => items.findIndex((other) => other.name === name) === i);
  const resets = named(subjects.flatMap((subject) => subject.resets));
  // The design's own assert and assume statements have no part in a comparison.
  const pose = ({ netlist, top, at }: Subject, clocks: Setup['clocks']): ReturnType<typeof poseProblem> =>
    poseProblem({ ...netlist, effects: [] }, { top, at, clocks, resets, covers: [], assumptions: [], lighthouses: [] });
  const given = named(subjects.flatMap((subject) => subject.clocks));
  const found = (): string[] => [...new Set(subjects.flatMap((each) => pose(each, []).clocks.map(({ name }) => name)))];
  const clocks = given.length > 0 ? given : clocksAndResets(found(), []).clocks;
  const problems = subjects.map((subject) => pose(subject, clocks));
  const resetCycles = clocks.length > 0 ? problems[0].rules.resetCycles : 0;
  const levels = resets.map(({ name, activeLow }): [Term, Term] => [t.variable(name, 1), activeLow ? t.FALSE : t.TRUE]);
  const periods = clocks.map(({ name, period, phase }) => `${name} has a period of ${period} and a phase of ${phase}`);
  return {
    timing: {
      clocks,
      resets: new Map(levels),
      resetCycles,
      assumptions: [...levels.map((level) => describeReset(level, resetCycles)), ...(clocks.length > 1 ? periods : [])],
    },
    designs: subjects.map(({ netlist }, i) => synchronous(netlist, timingOf(problems[i]))),
  };
}

const MOST_CANDIDATES = 64;

/**
 * With no reset named, the input and level that set the most registers which have no value at power-up. It must also set
 * every register that has one, or applying it could hide what those do in the first cycles.
 */
export function withFoundReset(timing: Timing, inputs: readonly Term[], machines: readonly Machine[]): Timing {
  const registers = machines.flatMap((machine) => machine.registers);
  if (timing.resets.size > 0 || timing.clocks.length !== 1 || !registers.some(({ free }) => free)) return timing;
  let [best, most] = [undefined as [Term, Term] | undefined, 0];
  for (const input of inputs.filter(({ width }) => width === 1).slice(0, MOST_CANDIDATES)) {
    for (const level of [t.TRUE, t.FALSE]) {
      const read = t.substitution(new Map([[input, level]]));
      const set = new Set(registers.filter(({ next }) => next.op !== 'const' && read(next).op === 'const'));
      const count = [...set].filter(({ free }) => free).length;
      if (count > most && registers.every((register) => register.free || set.has(register)))
        [best, most] = [[input, level], count];
    }
  }
  if (!best) return timing;
  const { cycles } = clocksAndResets([], best[0].name).resets[0];
  const assumption = `${describeReset(best, cycles)}, since it acts as a reset`;
  return { ...timing, resets: new Map([best]), resetCycles: cycles, assumptions: [assumption] };
}

/**
 * With no reset and no initial value, a pipeline that has no feedback means nothing until it has filled. After that it
 * does the same in every cycle, so leaving out the first ones hides nothing.
 */
export function withFilling(timing: Timing, machines: readonly Machine[]): Timing {
  const registers = machines.flatMap((machine) => machine.registers);
  if (timing.resets.size > 0 || timing.clocks.length !== 1 || registers.some(({ free, start }) => free !== start))
    return timing;
  let [waiting, cycles] = [registers, 0];
  for (; waiting.length > 0; cycles++) {
    const [stale, memo] = [new Set(waiting.map(({ current }) => current)), new Map<Term, boolean>()];
    waiting = waiting.filter(({ next }) => fold(next, memo, (term, args) => stale.has(term) || args.includes(true)));
    if (waiting.length === stale.size) return timing;
  }
  const assumption = `outputs count from cycle ${cycles} on, when the inputs have filled every register`;
  return { ...timing, resetCycles: cycles, assumptions: [assumption] };
}

function describeReset([input, level]: readonly [Term, Term], cycles: number): string {
  return `${input.name} is ${level.value} for the first ${cycles === 1 ? 'cycle' : `${cycles} cycles`}`;
}
