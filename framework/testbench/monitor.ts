import { Diagnostic, didYouMean, Failure } from '../../bridges/host/diagnostic.ts';
import { formatLocation } from '../../bridges/host/location.ts';
import { explainMissing } from '../kernel/hierarchy.ts';
import type { Sampler } from '../kernel/kernel.ts';
import type { LiveSignal } from '../kernel/signal.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { underline } from '../sv/source.ts';
import type { Binding, BoundRule } from './binding.ts';
import type { Port } from './contract.ts';
import { MachineBank } from './machine-bank.ts';
import { RecentSamples } from './recent-samples.ts';
import type { Session } from './session.ts';

export interface BoundRole {
  readonly name: string;
  /** By the contract's names for them. */
  readonly drives: ReadonlyMap<string, LiveSignal>;
  readonly rules: readonly BoundRule[];
}

/** Checks every rule of one contract at one place, just before each rising edge. */
export class Monitor implements Sampler {
  readonly label: string;
  readonly bank: MachineBank;
  private readonly roles = new Map<string, BoundRole>();
  private readonly rules: readonly BoundRule[];
  private readonly recent: RecentSamples;
  private readonly check: (memory: Int32Array, cycle: number) => number;

  constructor(
    private readonly session: Session,
    readonly port: Port,
    readonly binding: Binding,
  ) {
    this.label = binding.label || session.handles.top;
    for (const [name, { drives, rules }] of port.contract.roles) {
      this.roles.set(name, {
        name,
        drives: new Map([...drives].map(([signal, width]) => [signal, this.bind(signal, width)])),
        rules: [...rules].map(([rule, source]) => binding.rule(`${name}.${rule}`, source, 'check')),
      });
    }
    const rules = (this.rules = [...this.roles.values()].flatMap((role) => role.rules));
    this.bank = new MachineBank(
      session,
      rules.flatMap(({ registers }) => registers),
    );
    this.recent = new RecentSamples(
      rules.flatMap(({ signals }) => [...signals.values()]),
      session.kernel.cycle + 1,
    );

    const program = this.bank.program();
    this.recent.emitRecord(program);
    const [broken] = program.value(t.any(rules.map(({ fires, disabled }) => t.and(fires, t.not(disabled)))));
    program.statement(`if (${broken}) return 1;`);
    this.bank.emitStep(program);
    this.check = program.compile('m', 'cycle');
  }

  role(name: string): BoundRole {
    const role = this.roles.get(name);
    if (role) return role;
    throw new Diagnostic(
      `the contract has no role '${name}'${didYouMean(String(name), this.roles.keys())}`,
      undefined,
      [`its roles are ${[...this.roles.keys()].join(', ')}`],
    );
  }

  sample(memory: Int32Array): void {
    if (this.check(memory, this.session.kernel.cycle) !== 0) throw this.failure(memory);
  }

  /** The recent values of the signals that these rules read. */
  table(rules: readonly BoundRule[]): string[] {
    const span = Math.max(...rules.map(({ registers }) => registers.filter(({ history }) => !history).length + 2));
    return this.recent.table(
      new Map(rules.flatMap(({ signals }) => [...signals])),
      this.session.kernel.cycle,
      Math.max(3, Math.min(span, 12)),
    );
  }

  private bind(name: string, width: number): LiveSignal {
    const { handles } = this.session;
    const { scope, prefix } = this.binding;
    const declaration = scope.children.get(prefix + name)?.declaration;
    if (declaration?.kind !== 'signal')
      throw new Diagnostic(explainMissing(handles.top, scope, [prefix + name]), this.port.location);
    if (declaration.width === width) return handles.signal(declaration);
    throw new Diagnostic(
      `the contract gives ${name} a width of ${width}, but ${declaration.path} has a width of ${declaration.width}`,
      this.port.location,
    );
  }

  private failure(memory: Int32Array): Failure {
    const isTrue = (term: Term): boolean => this.bank.evaluate(term, memory) === 1n;
    const broken = this.rules.filter(({ fires, disabled }) => isTrue(fires) && !isTrue(disabled));
    const lines = broken.flatMap(({ name, source, obligations }) => {
      const unmet = obligations.filter(({ active, met }) => isTrue(active) && !isTrue(met));
      const spans = unmet.flatMap(({ conjuncts }) =>
        conjuncts.flatMap(({ holds, span }) => (span && !isTrue(holds) ? [span] : [])),
      );
      return [
        `${this.label} broke rule ${name}    ${formatLocation(source.location)}`,
        ...underline(source.text, spans).map((line) => `  ${line}`),
      ];
    });
    return new Failure([...lines, ...this.table(broken)].join('\n'));
  }
}
