/** Which rules a run put to the test. */
import { progress } from '../../bridges/host/progress.ts';
import * as t from '../logic/operators.ts';
import type { Monitor } from './monitor.ts';

export interface RuleSummary {
  /** The instance and the prefix, such as `u_fifo.in_`, or the name of the top module. */
  readonly place: string;
  /** Such as `source.holds`. */
  readonly name: string;
  /** The contract's role, or else `'assert'`, `'assume'` or `'cover'`. */
  readonly role: string;
  /** False while the rule is vacuous: its antecedent has never matched. Of a cover, whether it has been hit. */
  readonly exercised: boolean;
}

/** @internal */
export function summaryOf({ label: place, roles, runner }: Monitor): RuleSummary[] {
  return roles
    .filter(({ name }) => !name.startsWith('#'))
    .flatMap(({ name: role, rules }) =>
      rules
        .filter(({ disabled }) => disabled !== t.TRUE)
        .map((rule) => ({ place, name: rule.name, role, exercised: runner.exercised(rule) })),
    );
}

/** @internal Every vacuous rule is named. An exercised one is named where it stands for what a block assumed. */
export function printSummary(monitor: Monitor): void {
  const inInstance = monitor.binding.scope.segments.length > 0;
  const groups = new Map<string, string[]>();
  for (const { name, role, exercised } of summaryOf(monitor)) {
    if (exercised && role !== 'assume' && !(inInstance && role !== 'assert' && role !== 'cover')) continue;
    const what = exercised ? 'exercised' : role === 'cover' ? 'not covered' : 'vacuous, never exercised';
    groups.set(what, [...(groups.get(what) ?? []), name]);
  }
  for (const [what, names] of groups) progress(`${monitor.label} ${what}: ${names.join(', ')}`);
}
