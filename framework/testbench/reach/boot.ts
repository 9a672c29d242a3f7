import { powerUpOf } from '../../director/large-memories.ts';
import { Navigator, type Plan } from '../../director/navigator.ts';
import * as t from '../../logic/operators.ts';
import type { SynchronousDesign } from '../../netlist/synchronous.ts';
import type { ReachProblem } from './problem.ts';

/** Legal inputs for the cycles of reset, and a planner for the state after them, with reset released for good. */
export function boot(
  design: SynchronousDesign,
  { rules, resets, age, waypoints }: ReachProblem,
  deadline: number,
): { opening: Plan; navigator: Navigator } {
  const powerUp = powerUpOf({ ...design, registers: [...design.registers, ...rules.registers] });
  const navigator = new Navigator(design, rules, resets, powerUp, waypoints);
  const opening = resets.size > 0 && navigator.drift(rules.resetCycles, deadline);
  if (!opening) return { opening: [], navigator };
  const over = new Map([[age, t.constant(rules.resetCycles, age.width)]]);
  for (const [input, schedule] of resets) over.set(input, t.substitution(over)(schedule));
  return { opening, navigator: new Navigator(design, rules, over, navigator.afterPowerUp(opening), waypoints) };
}
