/** `avoidDeadEnds`: a rule that the fixpoints add to a role, or where their BDDs are too large, a look-ahead beside its player. */
import { progress } from '../../../bridges/host/progress.ts';
import type { Driver } from '../../kernel/kernel.ts';
import { BddOverflow } from '../../logic/bdd.ts';
import * as t from '../../logic/operators.ts';
import { variableOf } from '../../logic/signal-variables.ts';
import type { Term } from '../../logic/term.ts';
import { streamOf } from '../../random/stream.ts';
import { avoidance, MOST_CASES, type Case, type Form } from '../../temporal/avoidance.ts';
import { gameOf, type Game } from '../../temporal/game.ts';
import type { BoundRole, Monitor } from '../monitor.ts';
import { derivedRule, type BoundRule } from '../rule-compiler.ts';
import { caseTerm, Window } from './window.ts';
import { wordCase } from './wording.ts';

/** A design that answers each change within the cycle could otherwise keep it busy for ever. */
const MOST_REPAIRS = 20;

export interface Avoiding {
  readonly rule?: BoundRule;
  readonly lookAhead?: Driver;
  /** What it does, a line for each part. */
  readonly added: readonly string[];
}

/** `promises` are the rules that others keep. */
export function avoidDeadEnds(monitor: Monitor, role: BoundRole, promises: readonly BoundRule[], form: Form): Avoiding {
  const { session, bank } = monitor;
  const game = gameOf([...role.drives.values()].map(variableOf), role.rules, promises, session.inReset);
  const present = (register: Term): bigint => bank.read(register, session.kernel.view);
  const say = (message: string): void => progress(`${monitor.label} ${role.name} ${message}`);
  const rules = [...role.rules, ...promises];
  const word = (cases: readonly Case[], more: boolean): string[] => [
    ...cases.map((each) => wordCase(each, game, rules)),
    ...(more ? ['and further cases'] : []),
  ];
  const listed = (lines: readonly string[]): string => lines.map((line) => `\n  ${line}`).join('');
  const ruleOf = (forbidden: Term, lines: readonly string[]): BoundRule | undefined =>
    forbidden === t.FALSE
      ? undefined
      : derivedRule(`${role.name}.avoidDeadEnds`, lines.join('\n'), t.and(forbidden, t.not(session.inReset)), rules);
  try {
    const { forbidden, cases, more, complete } = avoidance(game, form, present);
    const added = word(cases, more);
    if (added.length > 0) say(`avoids dead ends by adding:${listed(added)}`);
    if (!complete) say('may still meet a dead end, which it cannot avoid by itself');
    else if (added.length === 0) say('can meet no dead end, so nothing was added');
    return { added, rule: ruleOf(forbidden, added) };
  } catch (error) {
    if (!(error instanceof BddOverflow)) throw error;
  }
  const window = new Window(
    game,
    streamOf(session.seed, session.uniqueName(`${monitor.label}/${role.name}/look-ahead`)),
  );
  window.calibrate(present);
  const { frames, refuted } = window;
  const [method, learned] = [
    `a SAT look-ahead of ${frames} cycles`,
    word(refuted.slice(0, MOST_CASES), refuted.length > MOST_CASES),
  ];
  say(
    `avoids dead ends by ${method}, since the BDDs of its rules are too large${learned.length > 0 ? '; it also adds:' : ''}${listed(learned)}`,
  );
  return {
    added: [method, ...learned],
    rule: ruleOf(t.any(refuted.map(caseTerm)), learned),
    lookAhead: lookAhead(monitor, game, window),
  };
}

/** It acts once the player has drawn, and changes only an input that has no legal future. */
function lookAhead({ session, bank }: Monitor, { inputs }: Game, window: Window): Driver {
  let repairs = 0;
  return {
    reactive: true,
    drive: () => void (repairs = 0),
    repair(memory) {
      if (++repairs > MOST_REPAIRS || bank.evaluate(session.inReset, memory) === 1n) return;
      const present = (variable: Term): bigint => bank.read(variable, memory);
      for (const [input, value] of window.choose(inputs, present) ?? [])
        if (value !== present(input)) session.kernel.queue.pushValue(session.slotOf(input), value);
    },
  };
}
