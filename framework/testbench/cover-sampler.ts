import type { Coverage } from '../coverage/covergroup.ts';
import type { Sampler } from '../kernel/kernel.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import type { ParsedRule } from '../sv/rule.ts';
import { MachineBank } from './machine-bank.ts';
import type { BoundRule, RuleCompiler } from './rule-compiler.ts';
import type { Session } from './session.ts';

export interface Point {
  /** With the place in front, such as `in_.longStall`. */
  readonly name: string;
  readonly rule: BoundRule;
  readonly hit: Term;
  readonly reached: boolean;
  readonly firstCycle: number;
}

/** Counts cover points just before each rising edge. */
export class CoverSampler implements Sampler {
  readonly points: readonly Point[];
  readonly bank: MachineBank;
  readonly coverage: Coverage;
  private readonly count: (memory: Int32Array, cycle: number) => number;

  constructor(
    private readonly session: Session,
    label: string,
    compiler: RuleCompiler,
    sources: ReadonlyMap<string, ParsedRule>,
  ) {
    const rules = [...sources].map(([name, source]) => compiler.rule(name, source, 'cover'));
    const [hits, firstCycles] = [new Float64Array(rules.length), new Float64Array(rules.length)];
    this.bank = new MachineBank(
      session,
      rules.flatMap(({ registers }) => registers),
    );
    this.bank.start(session.kernel.view);
    this.points = rules.map((rule, i) => ({
      name: session.uniqueName([label, rule.name].filter(Boolean).join('.')),
      rule,
      hit: t.and(rule.fires, t.not(rule.disabled)),
      get reached() {
        return hits[i] > 0;
      },
      get firstCycle() {
        return firstCycles[i];
      },
    }));
    this.coverage = {
      get hits() {
        return Object.fromEntries(rules.map(({ name }, i) => [name, hits[i]]));
      },
      get holes() {
        return rules.filter((_, i) => hits[i] === 0).map(({ name }) => name);
      },
    };

    const program = this.bank.program();
    const [counts, firsts] = [program.capture(hits), program.capture(firstCycles)];
    for (const [i, { hit }] of this.points.entries()) {
      program.statement(`if (${counts}[${i}] === 0) ${firsts}[${i}] = cycle;`);
      program.statement(`${counts}[${i}] += ${program.value(hit)[0]};`);
    }
    this.bank.emitStep(program);
    this.count = program.compile('m', 'cycle');
  }

  attach(): Coverage {
    this.session.covers.push(this);
    this.session.kernel.samplers.push(this);
    return this.coverage;
  }

  detach(): void {
    const { covers, kernel } = this.session;
    covers.splice(covers.indexOf(this), 1);
    kernel.samplers.splice(kernel.samplers.indexOf(this), 1);
  }

  sample(memory: Int32Array): void {
    this.count(memory, this.session.kernel.cycle);
  }
}
