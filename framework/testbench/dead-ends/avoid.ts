/** `avoidDeadEnds`: a rule that the fixpoints add to a role, or where their BDDs are too large, a look-ahead beside its player. */
import { progress } from '../../../bridges/host/progress.ts';
import type { Driver } from '../../kernel/kernel.ts';
import { BddOverflow } from '../../logic/bdd.ts';
import * as t from '../../logic/operators.ts';
import { variableOf } from '../../logic/signal-variables.ts';
import type { Term } from '../../logic/term.ts';
import { streamOf } from '../../random/stream.ts';
import { avoidance, type Form } from '../../temporal/avoidance.ts';
import { gameOf, type Game } from '../../temporal/game.ts';
import type { BoundRole, Monitor } from '../monitor.ts';
import { derivedRule, type BoundRule } from '../rule-compiler.ts';
import { Window } from './window.ts';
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
  try {
    const { forbidden, cases, more, complete } = avoidance(game, form, present);
    const rules = [...role.rules, ...promises];
    const added = [...cases.map((each) => wordCase(each, game, rules)), ...(more ? ['and further cases'] : [])];
    if (added.length > 0) say(`avoids dead ends by adding:${added.map((line) => `\n  ${line}`).join('')}`);
    if (!complete) say('may still meet a dead end, which it cannot avoid by itself');
    else if (added.length === 0) say('can meet no dead end, so nothing was added');
    if (forbidden === t.FALSE) return { added };
    return {
      added,
      rule: derivedRule(
        `${role.name}.avoidDeadEnds`,
        added.join('\n'),
        t.and(forbidden, t.not(session.inReset)),
        rules,
      ),
    };
  } catch (error) {
    if (!(error instanceof BddOverflow)) throw error;
  }
  const window = new Window(
    game,
    streamOf(session.seed, session.uniqueName(`${monitor.label}/${role.name}/look-ahead`)),
  );
  window.calibrate(present);
  const added = `a SAT look-ahead of ${window.frames} cycles`;
  say(`avoids dead ends by ${added}, since the BDDs of its rules are too large`);
  return { added: [added], lookAhead: lookAhead(monitor, game, window) };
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
