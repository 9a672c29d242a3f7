import type { Rules } from '../../director/problem.ts';
import { evaluate } from '../../logic/evaluate.ts';
import { signalOf } from '../../logic/signal-variables.ts';
import type { Term } from '../../logic/term.ts';
import type { Testbench } from '../testbench.ts';
import type { Cycle } from '../witness.ts';

/**
 * Drives the cycles on a simulator that has just powered up. For each target, it gives the index of the
 * first cycle that hits it while every assumption has held.
 */
export async function judge(
  tb: Testbench,
  cycles: readonly Cycle[],
  rules: Rules,
  hits: readonly Term[],
  clocked: boolean,
): Promise<(number | undefined)[]> {
  const firsts: (number | undefined)[] = hits.map(() => undefined);
  let state = new Map(rules.registers.map(({ current, init }) => [current, init]));
  for (const [index, cycle] of cycles.entries()) {
    for (const [path, value] of cycle) tb.signal(path).value = value;
    await (clocked ? tb.clock.rise() : tb.settled());
    const valueOf = (term: Term): bigint =>
      evaluate(term, (variable) => {
        if (state.has(variable)) return state.get(variable)!;
        return BigInt(`0b${tb.signal(signalOf(variable).path).bits.replace(/[^1]/g, '0')}`);
      });
    if (!rules.assumptions.every(({ holds }) => valueOf(holds))) break;
    for (const [target, hit] of hits.entries())
      if (firsts[target] === undefined && valueOf(hit)) firsts[target] = index;
    state = new Map(rules.registers.map(({ current, next }) => [current, valueOf(next)]));
  }
  return firsts;
}
