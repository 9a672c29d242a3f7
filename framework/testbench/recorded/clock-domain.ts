/** The rules of one clock on a recorded wave: it finds the edges, and keeps each rule's failures. */
import type { Time } from '../../../bridges/vcd/changes.ts';
import * as t from '../../logic/operators.ts';
import type { ClockEvent } from '../../logic/property.ts';
import { signalOf, unknownOf } from '../../logic/signal-variables.ts';
import { subterms, type Term } from '../../logic/term.ts';
import type { Host } from '../machine-bank.ts';
import type { BoundRule } from '../rule-compiler.ts';
import { RuleRunner, type Broken, type Listener } from '../rule-runner.ts';
import { TimeList } from './time-list.ts';

export interface Findings {
  readonly failures: TimeList;
  /** How many of them were for an X. */
  unknown: number;
  /** The first failure, explained. */
  report: readonly string[];
}

const KEPT_TIMES = 16;

export class ClockDomain implements Listener {
  readonly heading = 'time';
  readonly runner: RuleRunner;
  readonly findings = new Map<BoundRule, Findings>();
  private readonly times = new Array<Time>(KEPT_TIMES).fill(0);
  private readonly bit: number;
  private readonly unknown: number;
  private readonly rises: boolean;
  private readonly falls: boolean;
  private readonly gate: ((memory: Int32Array) => number) | undefined;
  /** `disable iff` also acts between edges. `armed` while attempts may be open. */
  private readonly disables: { holds: (memory: Int32Array) => number; rules: BoundRule[]; armed: boolean }[];

  /** Every variable that the rules read has its slot by the time that this returns. */
  constructor(host: Host, { edge, signal, gate }: ClockEvent, rules: readonly BoundRule[]) {
    const runner = (this.runner = new RuleRunner(host, rules, this));
    const compile = (term: Term): ((memory: Int32Array) => number) => {
      const program = runner.bank.program();
      program.statement(`return ${program.value(term)[0]};`);
      return program.compile('m');
    };
    this.bit = host.slotOf(signal).word;
    this.unknown = host.slotOf(unknownOf({ ...signalOf(signal), width: 1 })).word;
    [this.rises, this.falls] = [edge !== 'negedge', edge !== 'posedge'];
    this.gate = gate === t.TRUE ? undefined : compile(gate);
    this.disables = [...new Set(rules.map(({ disable }) => disable))]
      .filter(
        (term) =>
          term !== t.FALSE && ![...subterms([term])].some(({ op, name }) => op === 'past' || name.startsWith('#')),
      )
      .map((term) => ({ holds: compile(term), rules: rules.filter(({ disable }) => disable === term), armed: false }));
    for (const rule of rules) this.findings.set(rule, { failures: new TimeList(), unknown: 0, report: [] });
  }

  /** The wave starts, or starts again after a gap, with these values. */
  start(memory: Int32Array): void {
    this.runner.start(memory);
  }

  step(time: Time, before: Int32Array, now: Int32Array): void {
    const { bit, unknown, disables } = this;
    // As levels, 0 is below X, and X below 1.
    const change = (now[unknown] & 1 ? 1 : 2 * now[bit]) - (before[unknown] & 1 ? 1 : 2 * before[bit]);
    const ticks = (change > 0 ? this.rises : change < 0 && this.falls) && (!this.gate || this.gate(before) === 1);
    if (ticks) {
      this.times[(this.runner.samples + 1) % KEPT_TIMES] = time;
      this.runner.step(before);
    }
    for (let i = 0; i < disables.length; i++) {
      const disable = disables[i];
      if (ticks) disable.armed = disable.holds(before) === 0;
      if (!disable.armed || disable.holds(now) === 0) continue;
      for (const rule of disable.rules) this.runner.dropAttempts(rule);
      disable.armed = false;
    }
  }

  stamp(back: number): string {
    return String(this.times[(this.runner.samples - back) % KEPT_TIMES]);
  }

  onBroken(broken: readonly Broken[], memory: Int32Array): void {
    const { runner } = this;
    for (const each of broken) {
      const findings = this.findings.get(each.rule)!;
      if (findings.failures.length === 0)
        findings.report = [...runner.explain(each, memory), ...runner.table([each.rule])];
      findings.failures.add(this.times[runner.samples % KEPT_TIMES]);
      findings.unknown += +each.unknown;
    }
  }
}
