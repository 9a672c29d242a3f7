import { Diagnostic, didYouMean, Failure } from '../../bridges/host/diagnostic.ts';
import { formatLocation } from '../../bridges/host/location.ts';
import type { Sampler } from '../kernel/kernel.ts';
import { Owner, runAs } from '../kernel/owner.ts';
import type { LiveSignal } from '../kernel/signal.ts';
import type { ClockEvent } from '../logic/property.ts';
import { signalOf } from '../logic/signal-variables.ts';
import { underline } from '../sv/source.ts';
import type { Binding } from './binding.ts';
import type { MachineBank } from './machine-bank.ts';
import type { BoundRule } from './rule-compiler.ts';
import { RuleRunner, type Broken } from './rule-runner.ts';
import type { Session } from './session.ts';

/** A role of a contract, or all the statements of one kind. */
export interface BoundRole {
  readonly name: string;
  /** By the contract's names for them. */
  readonly drives: ReadonlyMap<string, LiveSignal>;
  readonly rules: readonly BoundRule[];
  /** Who is at fault when one of the rules is broken inside an instance. */
  readonly culprit?: string;
}

/** Checks rules at one place, just before each edge of one clock. */
export class Monitor implements Sampler {
  readonly label: string;
  readonly runner: RuleRunner;
  readonly bank: MachineBank;

  /** With no `clock`, it is the rising edge of the design's. */
  constructor(
    readonly session: Session,
    readonly binding: Binding,
    readonly roles: readonly BoundRole[],
    readonly clock?: ClockEvent,
  ) {
    const { kernel } = session;
    this.label = binding.label || session.handles.top;
    const first = kernel.cycle;
    this.runner = new RuleRunner(
      session,
      roles.flatMap(({ rules }) => rules),
      {
        heading: clock ? 'edge' : 'cycle',
        stamp: (back) => String((clock ? 0 : first) + this.runner.samples - back),
        onBroken: (broken, memory) => this.fail(broken, memory),
      },
    );
    this.bank = this.runner.bank;
    this.runner.start(kernel.view);
    session.monitors.push(this);
    // It has an owner of its own, so that it outlives a task that started it.
    if (clock) runAs(new Owner(this.label), () => this.follow(clock)).catch((error: unknown) => kernel.fail(error));
    else kernel.samplers.push(this);
  }

  role(name: string): BoundRole {
    const roles = this.roles.filter((role) => !role.name.startsWith('#'));
    const [role, names] = [roles.find((each) => each.name === name), roles.map((each) => each.name)];
    if (role) return role;
    throw new Diagnostic(`the contract has no role '${name}'${didYouMean(String(name), names)}`, undefined, [
      `its roles are ${names.join(', ')}`,
    ]);
  }

  sample(memory: Int32Array): void {
    this.runner.step(memory);
  }

  /** Fails if a strong obligation is open. One that the test's own generator owes is no fault of the design. */
  finish(): void {
    const played = new Set([...this.session.players].flatMap(({ role }) => role.rules));
    const open = this.runner.rules.filter((rule) => !played.has(rule) && this.runner.isOpen(rule));
    const lines = open.flatMap((rule) =>
      this.describe(rule, [
        ...underline(rule.source.text, []),
        'the test ended while a strong obligation was still open',
      ]),
    );
    if (open.length > 0) throw new Failure([...lines, ...this.runner.table(open)].join('\n'));
  }

  private async follow({ edge, signal, gate }: ClockEvent): Promise<void> {
    const { kernel, handles } = this.session;
    const clock = handles.named(signalOf(signal).path);
    for (;;) {
      await (edge === 'posedge' ? clock.rise() : edge === 'negedge' ? clock.fall() : clock.change());
      if (this.bank.evaluate(gate, kernel.view) === 1n) this.sample(kernel.view);
    }
  }

  private describe(rule: BoundRule, lines: readonly string[]): string[] {
    const { culprit } = this.roles.find(({ rules }) => rules.includes(rule))!;
    const blame = culprit && this.binding.scope.segments.length > 0 ? [`at fault: ${culprit}`] : [];
    return [
      `${this.label} broke rule ${rule.name}    ${formatLocation(rule.source.location)}`,
      ...[...lines, ...blame].map((line) => `  ${line}`),
    ];
  }

  private fail(broken: readonly Broken[], memory: Int32Array): never {
    const lines = broken.flatMap((each) => this.describe(each.rule, this.runner.explain(each, memory)));
    throw new Failure([...lines, ...this.runner.table(broken.map(({ rule }) => rule))].join('\n'));
  }
}
