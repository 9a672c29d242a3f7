/** The roles that a test plays, each with what `tb.assume` and `avoidDeadEnds` add to its own rules. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import type { Driver } from '../kernel/kernel.ts';
import { BddOverflow } from '../logic/bdd.ts';
import * as t from '../logic/operators.ts';
import { variableOf } from '../logic/signal-variables.ts';
import { support, type Term } from '../logic/term.ts';
import { minimalConflict, satisfiable } from '../random/conflict.ts';
import { leavesChoice, type Form } from '../temporal/avoidance.ts';
import { gameOf } from '../temporal/game.ts';
import { avoidDeadEnds } from './dead-ends/avoid.ts';
import { listRules } from './dead-ends/report.ts';
import type { BoundRole, Monitor } from './monitor.ts';
import { RolePlayer } from './player.ts';
import { derivedRule, type BoundRule } from './rule-compiler.ts';
import type { Session } from './session.ts';
import type { Stimulus } from './stimulus.ts';

export interface Part {
  readonly monitor: Monitor;
  readonly role: BoundRole;
  readonly stimulus: Stimulus;
  readonly avoid: Form | undefined;
}

interface Playing {
  /** The role's own rules and its share of the assumptions. */
  readonly rules: readonly BoundRule[];
  readonly player: RolePlayer;
  readonly drivers: readonly Driver[];
  readonly added: readonly string[];
}

export class Cast {
  /** In the order in which they draw. */
  private readonly parts = new Map<Part, Playing | undefined>();

  constructor(private readonly session: Session) {}

  add(part: Part): void {
    requireMachines(part.role.rules);
    this.parts.set(part, undefined);
    try {
      this.recast();
    } catch (error) {
      this.remove(part);
      throw error;
    }
  }

  remove(part: Part): void {
    this.stop(part);
    if (this.parts.delete(part)) this.recast();
  }

  assume(rules: readonly BoundRule[]): void {
    requireMachines(rules);
    const all = [...this.session.assumed, ...rules];
    const holds = ({ fires }: BoundRule): Term => t.not(fires);
    if (!satisfiable(t.all(all.map(holds))))
      throw new Failure(
        ['the assumptions allow no input at all', ...listRules(minimalConflict(all, holds))].join('\n'),
      );
    this.session.assumed.push(...rules);
    this.recast();
  }

  addedTo(part: Part): readonly string[] {
    return this.parts.get(part)?.added ?? [];
  }

  /** A player starts anew when its rules change, and so do those after it, to keep their order. */
  private recast(): void {
    let changed = false;
    for (const [part, rules] of this.shares()) {
      const playing = this.parts.get(part);
      changed ||=
        playing?.rules.length !== rules.length || rules.some(({ fires }, i) => fires !== playing.rules[i].fires);
      if (!changed) continue;
      this.stop(part);
      this.parts.set(part, this.start(part, rules));
    }
  }

  /** An assumption goes to the last role to draw one of its signals. The roles before it must leave that one a choice. */
  private shares(): [Part, BoundRule[]][] {
    const inputsOf = ({ role }: Part): Term[] => [...role.drives.values()].map(variableOf);
    const reads = ({ fires }: BoundRule, part: Part): boolean =>
      support([fires]).some((variable) => inputsOf(part).includes(variable));
    const parts = [...this.parts.keys()];
    const shares: [Part, BoundRule[]][] = [];
    let left = [...this.session.assumed];
    for (let part; (part = parts.pop());) {
      const current = part;
      const share = left.filter((rule) => reads(rule, current));
      const rules = [...new Set([...part.role.rules, ...share])];
      left = left.filter((rule) => !share.includes(rule));
      shares.unshift([part, rules]);
      if (!share.some((rule) => parts.some((earlier) => reads(rule, earlier)))) continue;
      try {
        const stuck = t.not(leavesChoice(gameOf(inputsOf(part), rules, [], t.FALSE)));
        const text = `leave a legal input to ${part.monitor.label} ${part.role.name}, under ${rules.map(({ name }) => name).join(', ')}`;
        left.push(derivedRule(share.map(({ name }) => name).join(' and '), text, stuck, rules));
      } catch (error) {
        if (!(error instanceof BddOverflow)) throw error;
      }
    }
    return shares;
  }

  private start({ monitor, role, stimulus, avoid }: Part, rules: readonly BoundRule[]): Playing {
    const { session } = this;
    const others = monitor.roles
      .filter(({ name, drives }) => name !== role.name && drives.size > 0)
      .flatMap((other) => other.rules.filter(({ disabled }) => disabled !== t.TRUE));
    const promises = [...others, ...session.assumed.filter((rule) => !rules.includes(rule))];
    const { rule, lookAhead, added = [] } = avoid ? avoidDeadEnds(monitor, { ...role, rules }, promises, avoid) : {};
    const player = new RolePlayer(session, monitor, { ...role, rules: rule ? [...rules, rule] : rules }, stimulus);
    const drivers = lookAhead ? [player, lookAhead] : [player];
    session.players.add(player);
    for (const driver of drivers) session.kernel.addDriver(driver);
    return { rules, player, drivers, added };
  }

  private stop(part: Part): void {
    const playing = this.parts.get(part);
    if (!playing) return;
    this.parts.set(part, undefined);
    this.session.players.delete(playing.player);
    for (const driver of playing.drivers) this.session.kernel.removeDriver(driver);
    playing.player.release();
  }
}

function requireMachines(rules: readonly BoundRule[]): void {
  const followed = rules.find(({ follower }) => follower);
  if (!followed) return;
  throw followed.source.error(
    `${followed.name} keeps a local variable over an unbounded or very long window, so it can be checked, but neither played nor assumed; bound the window`,
  );
}
