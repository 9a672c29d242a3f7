/**
 * Nears a lighthouse by simulation alone. Each burst restarts from the nearest state of the one before, as in the
 * retrograde analysis of Yuan, "Symbolic Methods in Simulation-based Verification", 2002, and inherits its habits.
 */
import { lowestRun, type Burst } from './burst.ts';
import type { Effort, Row } from './effort.ts';
import type { Habit } from './habits.ts';
import type { Wish } from './pilot.ts';

const LONGEST = 1 << 12;
const SHORTEST_PATIENCE = 48;

/**
 * Rows that end nearer than `aim.bound` in a state that is `acceptable`, and never arrive: the last step is left to SAT,
 * which can see to what else is needed. It gives up after `allowance` work with no gain.
 */
export function climb(
  burst: Burst,
  from: { readonly state: Uint8Array; readonly rows: readonly Row[] },
  { lighthouse, measure, bound }: Wish,
  acceptable: (state: Uint8Array) => boolean,
  allowance: number,
  effort: Effort,
): Row[] {
  const { simulator } = burst;
  const { first, bits } = lighthouse.word;
  const scratch = from.state.slice();
  const rows: Row[] = [];
  let [state, nearest, lastGain] = [from.state, bound + 1n, effort.work];
  let habits: Habit[] | undefined;
  for (let patience = SHORTEST_PATIENCE; effort.work - lastGain < allowance && nearest > 1n && !effort.late;) {
    const last = rows.at(-1) ?? from.rows.at(-1);
    burst.begin(state, { loop: last && [last], habits });
    const before = bits.map((leaf) => simulator.get(leaf));
    let best: [run: number, length: number] | undefined;
    for (let [cycle, idle] = [0, 0]; idle < patience && cycle < 8 * patience && burst.alive !== 0; cycle++, idle++) {
      burst.step();
      simulator.clock();
      let changed = 0;
      for (const [i, leaf] of bits.entries()) changed |= before[i] ^ (before[i] = simulator.get(leaf));
      for (changed &= burst.alive; changed !== 0; changed &= changed - 1) {
        const run = lowestRun(changed);
        for (let i = 0; i < bits.length; i++) scratch[first + i] = (before[i] >>> run) & 1;
        const distance = lighthouse.distance(measure, scratch);
        effort.work += 10 + bits.length;
        if (distance >= nearest || distance === 0n) continue;
        const reached = simulator.state(run);
        effort.work += reached.length >>> 2;
        if (acceptable(reached)) [state, nearest, best, idle] = [reached, distance, [run, cycle + 1], 0];
        else burst.alive &= ~(1 << run);
      }
    }
    if (best) [lastGain, habits] = [effort.work, burst.habitsOf(best[0])];
    else [habits, patience] = [undefined, Math.min(Math.ceil(1.3 * patience), 1000)];
    if (best && rows.push(...burst.rowsOf(...best)) > LONGEST) break;
  }
  return rows;
}
