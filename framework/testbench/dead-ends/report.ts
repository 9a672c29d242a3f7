/** What a played role says when its rules leave it no input. */
import { Failure } from '../../../bridges/host/diagnostic.ts';
import { formatLocation } from '../../../bridges/host/location.ts';
import * as t from '../../logic/operators.ts';
import { signalOf, variableOf } from '../../logic/signal-variables.ts';
import { support, type Term } from '../../logic/term.ts';
import { helpfulRemoval, minimalConflict, satisfiable } from '../../random/conflict.ts';
import { underline } from '../../sv/source.ts';
import type { BoundRole, Monitor } from '../monitor.ts';
import { formatOperand } from '../recent-samples.ts';
import type { BoundRule } from '../rule-compiler.ts';
import { causesOf } from './causes.ts';

const MOST_SUSPECTS = 100;
const MOST_CYCLES_TOLD = 8;

/** The rules conflict in every state. */
export function contradiction(monitor: Monitor, role: BoundRole): Failure {
  const rules = minimalConflict(role.rules, ({ fires }) => t.not(fires));
  return rulesFailure(monitor, role, `has no legal input: ${conflictOf(rules)}`, rules, advice(role, rules));
}

/** The rules conflict in the present state. */
export function deadEndFailure(monitor: Monitor, role: BoundRole, memory: Int32Array, cycle: number): Failure {
  const { bank, session } = monitor;
  const inputs = [...role.drives.values()].map(variableOf);
  const paths = inputs.map(({ name }) => name);
  const inThisState = (free: readonly Term[]): ((term: Term) => Term) =>
    t.rewriter((term) => {
      if (term.op !== 'var' || inputs.includes(term) || free.includes(term)) return undefined;
      return t.constant(paths.includes(signalOf(term).path) ? 0n : bank.read(term, memory), term.width);
    });
  const now = inThisState([]);
  const rules = minimalConflict(role.rules, ({ fires }) => t.not(now(fires)));

  // What could have any value, and the rules still conflict, is no cause.
  const legal = t.all(rules.map(({ fires }) => t.not(fires)));
  const idle = new Set(
    rules
      .flatMap(({ registers }) =>
        registers.filter(({ attempt, current }) => attempt && bank.read(current, memory) === 0n),
      )
      .map(({ current }) => current),
  );
  const suspects = support([legal]).filter(
    (variable) => !paths.includes(signalOf(variable).path) && !idle.has(variable),
  );
  const innocent: Term[] = [];
  for (const suspect of suspects.slice(0, MOST_SUSPECTS))
    if (!satisfiable(inThisState([...innocent, suspect])(legal))) innocent.push(suspect);
  const guilty = suspects.filter((suspect) => !innocent.includes(suspect));

  const state = [...new Map(rules.flatMap(({ signals }) => [...signals]))]
    .filter(([, { term, unknown = term }]) => support([term, unknown]).some((variable) => guilty.includes(variable)))
    .map(([name, operand]) => `${name} = ${formatOperand(operand, (term) => bank.evaluate(term, memory))}`);
  const facts = new Map<number, Set<string>>();
  for (const rule of rules) {
    const home = session.monitors.find(({ runner }) => runner.rules.includes(rule));
    for (const { ago, fact } of home ? causesOf(home, rule, guilty) : [])
      facts.set(cycle - ago, (facts.get(cycle - ago) ?? new Set<string>()).add(fact));
  }
  const causes = [...facts]
    .sort((a, b) => a[0] - b[0])
    .map(([when, list]) => `  because in cycle ${when}: ${[...list].join(', ')}`);
  if (causes.length > MOST_CYCLES_TOLD) causes.splice(MOST_CYCLES_TOLD / 2, causes.length - MOST_CYCLES_TOLD, '  ...');
  if (facts.size > 0 && !role.rules.some(({ derived }) => derived))
    causes.push('  add a rule against that, or play the role with { avoidDeadEnds: true }');
  const problem = `has no legal input for cycle ${cycle}${state.length > 0 ? `, with ${state.join(', ')}` : ''}`;
  return rulesFailure(monitor, role, `${problem}: a dead end, in which ${conflictOf(rules)}`, rules, [
    ...causes,
    ...advice(role, rules, now),
  ]);
}

function advice(role: BoundRole, conflict: readonly BoundRule[], now = (term: Term): Term => term): string[] {
  const rule = conflict.length > 1 && helpfulRemoval(role.rules, conflict, ({ fires }) => t.not(now(fires)));
  return rule ? [`  without ${rule.name}, the other rules can hold`] : [];
}

export function rulesFailure(
  monitor: Monitor,
  role: BoundRole,
  problem: string,
  rules: readonly BoundRule[],
  causes: readonly string[] = [],
): Failure {
  const tables = monitor.session.monitors.flatMap(({ runner }) =>
    runner.table(rules.filter((rule) => runner.rules.includes(rule))),
  );
  return new Failure(
    [`${monitor.label} ${role.name} ${problem}`, ...listRules(rules), ...causes, ...tables].join('\n'),
  );
}

export function listRules(rules: readonly BoundRule[]): string[] {
  return rules.flatMap(({ name, source }) => [
    `  ${name}    ${formatLocation(source.location)}`,
    ...underline(source.text, []).map((line) => `    ${line}`),
  ]);
}

export function conflictOf(rules: readonly BoundRule[]): string {
  return rules.length > 1 ? 'these rules conflict' : 'this rule conflicts with itself or with the state';
}
