/**
 * Whether a contract can reach a dead end, by the two checks of Kaufmann, Martin and Pixley, "Design
 * Constraints in Symbolic Model Checking", 1998: first in every state at once, and then forwards from the start.
 */
import { checkKeys, Diagnostic, didYouMean, Failure, show } from '../../../bridges/host/diagnostic.ts';
import { BddOverflow } from '../../logic/bdd.ts';
import type { Literal } from '../../logic/blast.ts';
import { evaluate } from '../../logic/evaluate.ts';
import * as t from '../../logic/operators.ts';
import type { Names } from '../../logic/property.ts';
import type { Term } from '../../logic/term.ts';
import { minimalConflict } from '../../random/conflict.ts';
import { gameOf, undisturbed } from '../../temporal/game.ts';
import { inStateSpace, type Cube, type StateSpace } from '../../temporal/state-space.ts';
import { ContractCompiler } from '../contract-compiler.ts';
import type { Contract } from '../contract.ts';
import { aligned, formatValue } from '../recent-samples.ts';
import { conflictOf, listRules } from './report.ts';

export interface DeadEndOptions {
  /** The widths of the signals that the rules read, but no role drives. They may take any value in any cycle. */
  readonly signals?: Readonly<Record<string, number>>;
  /** The reset, if a rule or a checker reads it, with `!` in front if it is active low. It is taken to be over. */
  readonly reset?: string;
}

export type DeadEndCheck =
  | { readonly verdict: 'unreachable' }
  | { readonly verdict: 'unknown'; readonly reason: string }
  | {
      readonly verdict: 'reached';
      /** A smallest set of rules that conflict. */
      readonly rules: readonly string[];
      /** A shortest run from cycle 0, as each signal's value. The last entry lacks the role's own, which have none. */
      readonly trace: readonly Readonly<Record<string, number | bigint>>[];
      /** All of that, for people. */
      readonly report: string;
    };

const MOST_CYCLES = 20_000;
const MOST_COLUMNS = 12;

/** @internal */
export function findDeadEnd(contract: Contract, role: string, options: DeadEndOptions): DeadEndCheck {
  checkKeys('findDeadEnd', options, ['signals', 'reset']);
  const drives = contract.roles.get(role)?.drives;
  if (!drives)
    throw new Diagnostic(`the contract has no role '${role}'${didYouMean(String(role), contract.roles.keys())}`);
  const signals = new Map<string, Term>();
  for (const [name, width] of [
    ...Object.entries(options.signals ?? {}),
    ...[...contract.roles.values()].flatMap((each) => [...each.drives]),
  ]) {
    if (!Number.isInteger(width) || width < 1)
      throw new Diagnostic(`the width of ${name} must be 1 or more, not ${show(width)}`);
    signals.set(name, t.variable(name, width));
  }
  const reset = options.reset === undefined ? undefined : t.variable(options.reset.replace(/^[!~]/, ''), 1);
  const active = !reset ? t.FALSE : reset.name === options.reset ? reset : t.not(reset);
  const compiler = new ContractCompiler(contract, 'contract', namesOf(signals, reset), {
    active,
    is: (term) => term === reset,
  });
  const roles = compiler.roles();
  const own = roles.get(role)!;
  const promises = [...roles]
    .flatMap(([name, rules]) => (name === role || name.startsWith('#') ? [] : rules))
    .filter(({ disabled }) => disabled !== t.TRUE);
  const inputs = [...drives.keys()].map((name) => signals.get(name)!);

  let run: Map<Term, bigint>[] | string;
  try {
    run = inStateSpace(gameOf(inputs, own, promises, active), shortestRun);
  } catch (error) {
    if (!(error instanceof BddOverflow)) throw error;
    run = 'the BDDs of the rules are too large';
  }
  if (typeof run === 'string') return { verdict: 'unknown', reason: run };
  if (run.length === 0) return { verdict: 'unreachable' };

  const last = run.at(-1)!;
  for (const input of inputs) last.delete(input);
  const [plain, there] = [
    undisturbed(active),
    t.rewriter((term) => (last.has(term) ? t.constant(last.get(term)!, term.width) : undefined)),
  ];
  const rules = minimalConflict(own, ({ fires }) => t.not(there(plain(fires))));
  const shown = [...signals.values()].filter((signal) => inputs.includes(signal) || last.has(signal));
  const cell = (signal: Term, cycle: number): string =>
    run[cycle].has(signal) ? formatValue(run[cycle].get(signal)!, signal) : '?';
  // In a long run, a cycle that repeats the one before it is left out.
  const isNew = (cycle: number): boolean =>
    cycle === 0 || shown.some((signal) => cell(signal, cycle) !== cell(signal, cycle - 1));
  const cycles = [...run.keys()].filter((cycle) => run.length <= MOST_COLUMNS || isNew(cycle)).slice(-MOST_COLUMNS);
  const table = aligned([
    ['cycle', ...cycles.map(String)],
    ...shown.map((signal) => [signal.name, ...cycles.map((cycle) => cell(signal, cycle))]),
  ]);
  return {
    verdict: 'reached',
    rules: rules.map(({ name }) => name),
    trace: run.map((values) =>
      Object.fromEntries(
        shown
          .filter((signal) => values.has(signal))
          .map((signal) => [signal.name, signal.width > 32 ? values.get(signal)! : Number(values.get(signal))]),
      ),
    ),
    report: [
      `${role} can have no legal input for cycle ${run.length - 1}: ${conflictOf(rules)}`,
      ...listRules(rules),
      ...table,
    ].join('\n'),
  };
}

/** The value of each variable in each cycle up to a dead end, no cycle if there is none, or why that is not known. */
function shortestRun(space: StateSpace): Map<Term, bigint>[] | string {
  const { game, legal, promised } = space;
  // As at power-up, every signal was 0 before the first cycle.
  const first = new Map(game.registers.map(({ current, init }) => [current, init]));
  for (const { current, next, history } of game.registers)
    if (history)
      first.set(
        current,
        evaluate(next, (variable) => first.get(variable) ?? 0n),
      );
  const start = space.state(({ current }) => first.get(current));
  if (space.and(start, promised) === 0)
    throw new Failure('the rules of the other roles allow no first cycle, so there is no run to check');
  const dead = space.and(space.exists(promised, 'input'), space.exists(legal, 'input') ^ 1);
  if (dead === 0) return [];

  const moves = space.and(legal, promised);
  const words = [...game.inputs, ...game.others, ...first.keys()];
  const values = (cube: Cube): Map<Term, bigint> => new Map(words.map((word) => [word, space.valueIn(cube, word)]));
  const before: Literal[] = [];
  for (const ring of space.rings(start, moves)) {
    if (before.length > MOST_CYCLES) return `there is none within ${MOST_CYCLES} cycles, but the rules count further`;
    if (space.and(ring, dead) === 0) {
      before.push(ring);
      continue;
    }
    const run = [values(space.pick(space.and(ring, dead)))];
    for (const earlier of before.reverse()) {
      const target = space.state(({ current }) => run[0].get(current));
      run.unshift(values(space.pick(space.and(earlier, moves, space.leadsTo(target)))));
    }
    return run;
  }
  return [];
}

function namesOf(signals: ReadonlyMap<string, Term>, reset: Term | undefined): Names {
  return {
    find(path) {
      const term = path.join('.') === reset?.name ? reset : signals.get(path.join('.'));
      return term && { term, signed: false, left: term.width - 1, right: 0 };
    },
    isScope: (path) => [...signals.keys()].some((name) => name.startsWith(`${path.join('.')}.`)),
    explain: (path) =>
      `no role drives '${path.join('.')}'; give its width, as in { signals: { '${path.join('.')}': 1 } }, or name it as { reset }`,
    clock: () => undefined,
  };
}
