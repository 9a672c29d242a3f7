/** Steps rules through the samples of one clock, as straight-line code, and explains their failures. */
import { readSlot, writeSlot, type Slot } from '../../bridges/simulation.ts';
import * as t from '../logic/operators.ts';
import { Layout, loadSlot, type Program } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';
import { underline } from '../sv/source.ts';
import { FAILED, TRIGGERED, UNKNOWN, type Reader } from '../temporal/follower.ts';
import { MachineBank, type Host } from './machine-bank.ts';
import { RecentSamples } from './recent-samples.ts';
import type { BoundRule } from './rule-compiler.ts';

const MOST_COLUMNS = 12;
const MOST_KEPT = 8192;
/** By this sample most rules have been exercised, and the code is made again without asking whether they are. */
const SETTLED_AFTER = 10_000;

export interface Broken {
  readonly rule: BoundRule;
  /** It failed because something that it tests is X. */
  readonly unknown: boolean;
}

export interface Listener {
  /** Called while the registers are still those of the sample. */
  onBroken(broken: readonly Broken[], memory: Int32Array): void;
  /** What the columns of a table are, and the label of the sample that many before the last. */
  readonly heading: string;
  stamp(back: number): string;
}

export class RuleRunner {
  readonly bank: MachineBank;
  readonly recent: RecentSamples;
  /** How many samples it has taken. */
  samples = 0;
  private readonly triggers: Int32Array;
  private readonly hits: Float64Array;
  /** What each rule found in the last sample in which one failed. */
  private readonly found: Int32Array;
  private run: (memory: Int32Array, sample: number) => number;
  private findBroken: ((memory: Int32Array) => number) | undefined;

  constructor(
    host: Host,
    readonly rules: readonly BoundRule[],
    private readonly listener: Listener,
  ) {
    this.bank = new MachineBank(
      host,
      rules.flatMap(({ registers }) => registers),
    );
    const longest = rules.reduce((most, { registers }) => Math.max(most, registers.length), 0);
    this.recent = new RecentSamples(
      rules.flatMap(({ signals }) => [...signals.values()]),
      Math.min(longest + 2, MOST_KEPT),
    );
    this.triggers = new Int32Array(Math.ceil(rules.length / 32));
    this.hits = new Float64Array(rules.length);
    this.found = new Int32Array(rules.length);

    this.run = this.compile();
  }

  /** Drops all attempts, and takes the past to have been like `memory`. */
  start(memory: Int32Array): void {
    for (const { follower } of this.rules) follower?.clear();
    this.bank.start(memory);
  }

  step(memory: Int32Array): void {
    this.run(memory, ++this.samples);
    if (this.samples === SETTLED_AFTER) this.run = this.compile();
  }

  /** Whether an attempt has got past the rule's antecedents. */
  exercised(rule: BoundRule): boolean {
    const i = this.rules.indexOf(rule);
    return ((this.triggers[i >>> 5] >>> (i & 31)) & 1) === 1;
  }

  hitsOf(cover: BoundRule): number {
    return this.hits[this.rules.indexOf(cover)];
  }

  /** Whether a strong obligation has yet to be met. */
  isOpen(rule: BoundRule): boolean {
    return rule.follower?.open ?? this.bank.evaluate(rule.open, new Int32Array(0)) === 1n;
  }

  dropAttempts({ follower, registers }: BoundRule): void {
    follower?.clear();
    for (const { current, attempt } of registers) if (attempt) this.bank.write(current, 0n);
  }

  /** The rule's text, with the parts that failed marked. For use within `onBroken`. */
  explain({ rule, unknown }: Broken, memory: Int32Array): string[] {
    const isTrue = (term: Term): boolean => this.bank.evaluate(term, memory) === 1n;
    const unmet = rule.obligations.filter(({ active, met }) => isTrue(active) && !isTrue(met));
    const parts = rule.follower?.culprits ?? unmet.flatMap(({ conjuncts }) => conjuncts);
    const spans = parts.flatMap((part) =>
      part.span && (unknown ? isTrue(part.unknown ?? t.FALSE) : !isTrue(part.holds)) ? [part.span] : [],
    );
    const lines = underline(rule.source.text, spans);
    const names = [...rule.signals]
      .filter(([, signal]) => signal.unknown && isTrue(t.nonzero(signal.unknown)))
      .map(([name]) => name);
    const holders = names.length > 0 && `${names.join(', ')} ${names.length > 1 ? 'hold' : 'holds'} X or Z`;
    const note = [unknown && 'it came out X', holders].filter(Boolean).join(': ');
    return note ? [...lines, note] : lines;
  }

  /** The recent values of the signals that these rules read. */
  table(rules: readonly BoundRule[]): string[] {
    const spans = rules.map(({ registers, follower }) =>
      follower ? MOST_COLUMNS : registers.filter(({ attempt }) => attempt).length + 2,
    );
    const length = Math.min(Math.max(3, ...spans), MOST_COLUMNS, this.samples);
    const backs = Array.from({ length }, (_, i) => length - 1 - i);
    return this.recent.table(
      new Map(rules.flatMap(({ signals }) => [...signals])),
      backs.map((back) => this.samples - back),
      [this.listener.heading, ...backs.map((back) => this.listener.stamp(back))],
    );
  }

  private compile(): RuleRunner['run'] {
    const { rules } = this;
    const program = this.bank.program();
    this.recent.emitRecord(program);
    const enabled = (rule: BoundRule, output: Term): Term => t.and(output, t.not(rule.disabled));
    for (let word = 0; word < this.triggers.length; word++) {
      const own = rules.slice(32 * word, 32 * word + 32);
      const bits = t.concat(own.map((rule) => (this.exercised(rule) ? t.FALSE : enabled(rule, rule.triggered))));
      if (!t.isZero(bits))
        program.statement(`${program.capture(this.triggers)}[${word}] |= ${program.value(bits)[0]};`);
    }
    const failing = [...new Set(rules.map(({ disabled }) => disabled))].map((disabled) => {
      const checks = rules.filter((rule) => rule.disabled === disabled && rule.use !== 'cover');
      return program.value(t.and(t.any(checks.map(({ fires }) => fires)), t.not(disabled)))[0];
    });
    for (const [i, rule] of rules.entries()) {
      if (rule.use === 'cover')
        program.statement(`${program.capture(this.hits)}[${i}] += ${program.value(enabled(rule, rule.fires))[0]};`);
      if (rule.follower) failing.push(this.emitFollower(program, i));
    }
    const report = program.capture((sampled: Int32Array) => this.report(sampled));
    program.statement(`if (${[0, ...failing].join(' | ')}) ${report}(m);`);
    this.bank.emitStep(program);
    return program.compile('m', 'n');
  }

  private report(memory: Int32Array): void {
    if (!this.findBroken) {
      const program = this.bank.program();
      const found = program.capture(this.found);
      for (const [i, { follower, use, fires, unknown, disabled }] of this.rules.entries()) {
        const bits = t.concat([t.and(fires, t.not(disabled)), unknown]);
        if (!follower && use !== 'cover') program.statement(`${found}[${i}] = ${program.value(bits)[0]};`);
      }
      this.findBroken = program.compile('m');
    }
    this.findBroken(memory);
    const broken: Broken[] = [];
    for (const [i, rule] of this.rules.entries())
      if (this.found[i] & FAILED) broken.push({ rule, unknown: (this.found[i] & UNKNOWN) !== 0 });
    this.listener.onBroken(broken, memory);
  }

  /** Names a value that is 1 when an attempt failed. */
  private emitFollower(program: Program, index: number): string {
    const follower = this.rules[index].follower!;
    let memory: Int32Array;
    const readers = new Map<Term, (locals: Parameters<Reader>[1]) => bigint>();
    const read: Reader = (term, locals) => {
      if (!readers.has(term))
        readers.set(
          term,
          this.reader(term, () => memory),
        );
      return readers.get(term)!(locals);
    };
    const step = (sampled: Int32Array, disabled: number): number => {
      memory = sampled;
      if (disabled) follower.clear();
      const found = (this.found[index] = disabled ? 0 : follower.step(read));
      if (found & TRIGGERED) this.triggers[index >>> 5] |= 1 << (index & 31);
      return found & FAILED;
    };
    const [disabled] = program.value(t.or(follower.disable, this.rules[index].disabled));
    return program.define(`${program.capture(step)}(m, ${disabled})`);
  }

  private reader(term: Term, memory: () => Int32Array): (locals: Parameters<Reader>[1]) => bigint {
    const layout = new Layout();
    const result = layout.allocate(term.width);
    const slots = new Map<Term, Slot>();
    const program = this.bank.program((variable) =>
      variable.name.startsWith('#local ')
        ? loadSlot('own', slots.set(variable, layout.allocate(variable.width)).get(variable)!)
        : undefined,
    );
    program.store('own', [[result, term]]);
    const [compute, own] = [program.compile<[Int32Array, Int32Array]>('m', 'own'), new Int32Array(layout.words)];
    return ({ values }) => {
      for (const [variable, slot] of slots) writeSlot(own, slot, (values.get(variable) as bigint | undefined) ?? 0n);
      compute(memory(), own);
      return term.width === 1 ? (own[0] ? 1n : 0n) : readSlot(own, result);
    };
  }
}
