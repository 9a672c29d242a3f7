/** What a played role says when its rules leave it no input. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { formatLocation } from '../../bridges/host/location.ts';
import * as t from '../logic/operators.ts';
import { variableOf } from '../logic/signal-variables.ts';
import { support } from '../logic/term.ts';
import { minimalConflict } from '../random/conflict.ts';
import { underline } from '../sv/source.ts';
import type { BoundRule } from './binding.ts';
import type { BoundRole, Monitor } from './monitor.ts';
import { formatValue } from './recent-samples.ts';

/** The rules conflict in every state. */
export function contradiction(monitor: Monitor, role: BoundRole): Failure {
  return conflict(
    monitor,
    role,
    minimalConflict(role.rules, ({ fires }) => t.not(fires)),
    '',
  );
}

/** The rules conflict in the present state. */
export function deadEndFailure(monitor: Monitor, role: BoundRole, memory: Int32Array, cycle: number): Failure {
  const { bank } = monitor;
  const inputs = [...role.drives.values()].map(variableOf);
  const inThisState = t.rewriter((term) =>
    term.op === 'var' && !inputs.includes(term) ? t.constant(bank.read(term, memory), term.width) : undefined,
  );
  const rules = minimalConflict(role.rules, ({ fires }) => t.not(inThisState(fires)));
  const now = new Set(support(rules.map(({ fires }) => fires)).filter((term) => !inputs.includes(term)));
  const state = new Map(
    rules.flatMap(({ signals }) => [...signals]).filter(([, signal]) => now.has(variableOf(signal))),
  );
  const values = [...state].map(
    ([name, signal]) => `${name} = ${formatValue(bank.read(variableOf(signal), memory), signal)}`,
  );
  return conflict(monitor, role, rules, ` for cycle ${cycle}${values.length > 0 ? `, with ${values.join(', ')}` : ''}`);
}

export function rulesFailure(monitor: Monitor, role: BoundRole, problem: string, rules: readonly BoundRule[]): Failure {
  const lines = rules.flatMap(({ name, source }) => [
    `  ${name}    ${formatLocation(source.location)}`,
    ...underline(source.text, []).map((line) => `    ${line}`),
  ]);
  return new Failure([`${monitor.label} ${role.name} ${problem}`, ...lines, ...monitor.table(rules)].join('\n'));
}

function conflict(monitor: Monitor, role: BoundRole, rules: readonly BoundRule[], when: string): Failure {
  const cause = rules.length > 1 ? 'these rules conflict' : 'this rule conflicts with itself or with the state';
  return rulesFailure(monitor, role, `has no legal input${when}: ${cause}`, rules);
}
