/** Decides what a run hits, from what a simulator shows of it. */
import { Failure } from '../../../bridges/host/diagnostic.ts';
import { PlanRun } from '../../director/plan-run.ts';
import type { Rules } from '../../director/problem.ts';
import { evaluate } from '../../logic/evaluate.ts';
import { signalOf } from '../../logic/signal-variables.ts';
import { support, type Term } from '../../logic/term.ts';
import type { SynchronousDesign } from '../../netlist/synchronous.ts';
import type { Testbench } from '../testbench.ts';
import { drive, type Cycle } from '../witness.ts';

export interface Court {
  readonly design: SynchronousDesign;
  readonly rules: Rules;
  readonly isClocked: boolean;
  /** Whether the design has assertions, whose failures may be what is sought. */
  readonly mayFail: boolean;
  /** Runs the body on a simulator that has just powered up. */
  simulate(body: (tb: Testbench) => Promise<void>): Promise<void>;
}

/**
 * For each target, the index of the first cycle that hits it while every assumption has held. The netlist gives what the
 * simulator cannot: the design's own statements, and the cycles after one of its assertions has stopped it.
 */
export async function judge(
  { design, rules, isClocked, mayFail, simulate }: Court,
  cycles: readonly Cycle[],
  hits: readonly Term[],
): Promise<(number | undefined)[]> {
  const roots = [...hits, ...rules.assumptions.map(({ holds }) => holds), ...rules.registers.map(({ next }) => next)];
  const read = support(roots).filter((variable) => design.signals.has(signalOf(variable).path));
  const shown: Map<Term, bigint>[] = [];
  try {
    await simulate(async (tb) => {
      const signals = read
        .filter(({ name }) => !name.startsWith('#'))
        .map((variable) => ({ variable, signal: tb.signal(signalOf(variable).path) }));
      for (const cycle of cycles) {
        for (const [path, value] of cycle) drive(tb.signal(path), value);
        await (isClocked ? tb.clock.rise() : tb.settled());
        shown.push(
          new Map(signals.map(({ variable, signal }) => [variable, bitsOf(signal.bits, signalOf(variable).unknown)])),
        );
      }
    });
  } catch (error) {
    if (!(mayFail && error instanceof Failure)) throw error;
  }

  const copied =
    shown.length < cycles.length || shown[0]?.size < read.length
      ? read.filter((variable) => !signalOf(variable).unknown)
      : [];
  const copy =
    copied.length > 0
      ? new PlanRun(
          design,
          design.inputs,
          copied.map(({ name }) => design.signals.get(name)!),
        )
      : undefined;
  const firsts: (number | undefined)[] = hits.map(() => undefined);
  let state = new Map(rules.registers.map(({ current, init }) => [current, init]));
  for (const [index, cycle] of cycles.entries()) {
    copy?.step(design.inputs.map((input) => [input, cycle.get(input.name)!]));
    const known = (variable: Term): bigint =>
      state.get(variable) ??
      shown[index]?.get(variable) ??
      (copied.includes(variable) ? copy!.seen(design.signals.get(variable.name)!) : 0n);
    if (!rules.assumptions.every(({ holds }) => evaluate(holds, known))) break;
    for (const [target, hit] of hits.entries())
      if (firsts[target] === undefined && evaluate(hit, known)) firsts[target] = index;
    state = new Map(rules.registers.map(({ current, next }) => [current, evaluate(next, known)]));
  }
  return firsts;
}

function bitsOf(bits: string, unknown: boolean): bigint {
  return BigInt(`0b${[...bits].map((bit) => Number(unknown ? bit !== '0' && bit !== '1' : bit === '1')).join('')}`);
}
