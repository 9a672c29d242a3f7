import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation } from '../../bridges/host/location.ts';
import { readSlot, writeSlot } from '../../bridges/simulation.ts';
import type { Plan } from '../director/navigator.ts';
import type { Driver } from '../kernel/kernel.ts';
import { evaluate } from '../logic/evaluate.ts';
import * as t from '../logic/operators.ts';
import { lowMask } from '../logic/program.ts';
import { variableOf } from '../logic/signal-variables.ts';
import { support, type Term } from '../logic/term.ts';
import { satisfiable } from '../random/conflict.ts';
import { streamOf } from '../random/stream.ts';
import { contradiction, deadEndFailure, rulesFailure } from './dead-ends/report.ts';
import type { BoundRole, Monitor } from './monitor.ts';
import type { Session } from './session.ts';
import { withoutX, type Stimulus } from './stimulus.ts';

/** How often in one cycle a role may draw again because the design answered its last draw. */
const MOST_REPAIRS = 200;

/** @internal Drives a role's signals in each cycle with values that keep its rules. It reads the monitor's own machines. */
export class RolePlayer implements Driver {
  readonly reactive: boolean;
  readonly inputs: readonly Term[];
  private readonly legal: Term;
  private readonly draw: (memory: Int32Array) => number;
  private readonly isBroken: (memory: Int32Array) => number;
  private plan: { rows: Plan; firstCycle: number } | undefined;
  private repairs = 0;
  private proposal: Int32Array | undefined;

  constructor(
    private readonly session: Session,
    readonly monitor: Monitor,
    readonly role: BoundRole,
    stimulus: Stimulus,
  ) {
    const signals = [...role.drives.values()];
    const refused = signals.find(
      (signal) => signal.refusal ?? (signal.declaration.direction !== 'input' || signal === session.reset?.signal),
    );
    if (refused) {
      const why =
        refused.refusal ??
        (refused === session.reset?.signal ? 'it is the reset' : 'it is not an input of the top module');
      throw new Diagnostic(`${role.name} cannot drive ${refused.path}: ${why}`, undefined, [
        'to check a role that the design plays, use tb.watch',
      ]);
    }
    const inputs = (this.inputs = signals.map(variableOf));
    const legal = (this.legal = withoutX(t.all(role.rules.map(({ fires }) => t.not(fires)))));
    this.reactive = support([legal, ...stimulus.reads]).some(
      (variable) => !inputs.includes(variable) && !monitor.bank.has(variable),
    );
    if (!satisfiable(legal)) throw contradiction(monitor, role);

    const program = monitor.bank.program();
    const stream = streamOf(session.seed, session.uniqueName(`${monitor.label}/${role.name}`));
    const drawn = stimulus.emit(program, legal, stream);
    const queue = program.capture(session.kernel.queue);
    for (const [index, { slot }] of signals.entries()) {
      for (const [i, limb] of drawn.get(inputs[index])!.entries()) {
        program.statement(
          `${queue}.push(${slot.word + i}, ${lowMask(slot.width - 32 * i) << slot.shift}, ${limb} << ${slot.shift});`,
        );
      }
    }
    this.draw = program.compile('m');
    const check = monitor.bank.program();
    check.statement(`return ${check.value(t.not(legal))[0]};`);
    this.isBroken = check.compile('m');
    const refusal = `${role.name} drives it, since ${formatLocation(new CallSite().location)}; stop that player first`;
    for (const signal of signals) signal.refusal = refusal;
    for (const { path, width } of signals) session.played.inputs.set(path, width);
    session.played.first = Math.min(session.played.first, session.kernel.cycle);
  }

  /** Lets go of the signals, which keep their values. */
  release(): void {
    for (const signal of this.role.drives.values()) signal.refusal = undefined;
  }

  /** Drives the plan from the next rising edge on, for as long as it keeps the rules, and then goes back to drawing. */
  follow(plan: Plan): void {
    this.plan = { rows: plan, firstCycle: this.session.kernel.cycle };
    this.session.kernel.redrive(this);
  }

  drive(memory: Int32Array): void {
    this.repairs = 0;
    const stuck = this.draw(memory) !== 0;
    if (this.plan && this.overrule(memory)) return;
    if (this.session.script && !stuck) return this.replay(memory);
    // What a reactive role has read may yet change, when the roles after it have driven.
    if (stuck && !this.reactive) this.deadEnd(memory);
  }

  repair(memory: Int32Array): void {
    if (this.isBroken(memory) === 0 || this.repairs > MOST_REPAIRS) return;
    if (++this.repairs > MOST_REPAIRS) {
      if (this.inReset(memory)) return this.idle();
      const broken = this.role.rules.filter(({ fires }) => this.monitor.bank.evaluate(fires, memory));
      throw rulesFailure(
        this.monitor,
        this.role,
        'cannot keep its rules: what they read changes in the same cycle with what it drives',
        broken,
      );
    }
    this.plan = undefined;
    if (this.draw(memory) !== 0) this.deadEnd(memory);
  }

  /** Queues the plan's values over those just drawn. */
  private overrule(memory: Int32Array): boolean {
    const { session, plan } = this;
    const row = plan!.rows[session.kernel.cycle - plan!.firstCycle] as Plan[number] | undefined;
    const planned = (variable: Term): bigint =>
      this.inputs.includes(variable) ? (row!.get(variable) ?? 0n) : this.monitor.bank.read(variable, memory);
    // A reactive role is judged by `repair`, once every role has driven.
    if (!row || (!this.reactive && evaluate(this.legal, planned) === 0n)) {
      this.plan = undefined;
      return false;
    }
    for (const input of this.inputs)
      if (row.has(input)) session.kernel.queue.pushValue(session.slotOf(input), row.get(input)!);
    return true;
  }

  /** Queues the script's values over those just drawn. Where together they break a rule, each is tried by itself. */
  private replay(memory: Int32Array): void {
    const { kernel, script } = this.session;
    const row = script!.cycles.at(kernel.cycle);
    if (!row) return;
    const wanted = [...this.role.drives.values()].map(({ path, slot }) => ({ slot, value: row.get(path) ?? 0n }));
    this.proposal ??= new Int32Array(memory.length);
    for (const { slot, value } of wanted) writeSlot(this.proposal, slot, value);
    // A reactive role is judged by `repair`.
    const legal = this.reactive || this.isBroken(this.proposal) === 0 ? undefined : kernel.queue.preview(memory);
    for (const { slot, value } of wanted) {
      if (legal) {
        const drawn = readSlot(legal, slot);
        writeSlot(legal, slot, value);
        if (this.isBroken(legal) !== 0) writeSlot(legal, slot, drawn);
      }
      kernel.queue.pushValue(slot, legal ? readSlot(legal, slot) : value);
    }
  }

  private inReset(memory: Int32Array): boolean {
    return this.monitor.bank.evaluate(this.session.inReset, this.session.kernel.queue.preview(memory)) === 1n;
  }

  private idle(): void {
    for (const { slot } of this.role.drives.values()) this.session.kernel.queue.pushValue(slot, 0n);
  }

  private deadEnd(memory: Int32Array): void {
    if (this.inReset(memory)) {
      this.repairs = MOST_REPAIRS + 1;
      return this.idle();
    }
    throw deadEndFailure(this.monitor, this.role, memory, this.session.kernel.cycle + 1);
  }
}
