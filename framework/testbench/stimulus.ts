/** How a played role chooses among the values that its rules allow. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite } from '../../bridges/host/location.ts';
import { joinPath } from '../../bridges/simulation.ts';
import type { Sampler } from '../kernel/kernel.ts';
import * as t from '../logic/operators.ts';
import type { Limbs, Program } from '../logic/program.ts';
import type { Names, Property } from '../logic/property.ts';
import { signalOf, variableOf } from '../logic/signal-variables.ts';
import { support, type Term } from '../logic/term.ts';
import { rewritten, termsOf, withDemands, type Made } from '../random/demands.ts';
import { contextOf, emitDraw } from '../random/generator.ts';
import { stepsToward } from '../random/guidance.ts';
import { parseItemRule, type ItemRule } from '../random/items/item-rule.ts';
import { defaultTechniques, oddsTerms, type Chance, type Techniques } from '../random/problem.ts';
import { Tally, type Sampling } from '../random/sampling.ts';
import type { Stream } from '../random/stream.ts';
import { parseRules, type ParsedRule, type Rule, type Signals } from '../sv/rule.ts';
import { signalsAsFields } from '../sv/signal-scope.ts';
import type { MachineRegister } from '../temporal/machine.ts';
import { SharedState } from '../temporal/shared-state.ts';
import { resolveBias, type Bias } from './bias.ts';
import type { Contract } from './contract.ts';
import { MachineBank } from './machine-bank.ts';
import type { BoundRole, Monitor } from './monitor.ts';
import type { BoundRule, RuleCompiler } from './rule-compiler.ts';

export interface StimulusOptions {
  readonly bias?: Bias;
  /**
   * Constraints on what the role drives, each kept in the cycles in which the contract and the later ones allow it.
   * @example sv`len dist { 0 := 5, [1:255] :/ level }; if (level > 400) !valid;`
   */
  readonly prefer?: ItemRule<Signals> | readonly ItemRule<Signals>[];
  /** A sequence to make likely: in 9 cycles of 10, the role takes the legal step that comes nearest to a match. */
  readonly toward?: Rule;
  /**
   * `'tree'` draws independent conditions apart, with the same distribution as the default, `'bdd'`.
   * `'synthesis'` passes random bits through a circuit that makes them legal, which is not uniform.
   */
  readonly method?: 'bdd' | 'tree' | 'synthesis';
  /** Fail where a draw would otherwise fall back to SAT, whose distribution is not exact. */
  readonly exact?: boolean;
}

/** @internal */
export const stimulusOptions = ['bias', 'prefer', 'toward', 'method', 'exact'];

const GUIDED_SHARE = 0.9;

/** @internal What a role drives is never X, and an X in what it reads is for the monitor to report, not for it to work round. */
export function withoutX(term: Term): Term {
  return t.rewriter((part) => (signalOf(part).unknown ? t.constant(0, part.width) : undefined))(term);
}

/** @internal It lasts as long as the role is played, and steps the registers that only its options read. */
export class Stimulus implements Sampler {
  /** The signals and registers that the options read. */
  readonly reads: readonly Term[];
  private readonly inputs: readonly Term[];
  private readonly tally: Tally;
  private readonly techniques: Techniques;
  private readonly biases: Map<Term, Chance[]>;
  private readonly demands: Made[] = [];
  private readonly steps: readonly Term[];
  private readonly registers: MachineRegister[] = [];
  private step: ((memory: Int32Array) => number) | undefined;
  private compiler: RuleCompiler | undefined;

  constructor(
    private readonly monitor: Monitor,
    role: BoundRole,
    private readonly contract: Contract | undefined,
    { bias = {}, prefer = [], toward, method = 'bdd', exact = false }: StimulusOptions,
  ) {
    if (!['bdd', 'tree', 'synthesis'].includes(method))
      throw new Diagnostic(`method must be 'bdd', 'tree' or 'synthesis', not ${show(method)}`);
    if (typeof exact !== 'boolean') throw new Diagnostic(`exact takes true or false, not ${show(exact)}`);
    if (exact && method === 'synthesis') throw new Diagnostic('synthesis is never exact; leave out method or exact');
    const inputs = (this.inputs = [...role.drives.values()].map(variableOf));
    const drivenIn = (terms: readonly Term[]): Term | undefined =>
      support(terms).find((variable) => inputs.includes(variable));
    this.tally = new Tally(`${monitor.label} ${role.name}`);
    this.tally.demandExact = exact;
    this.techniques = { ...defaultTechniques, tree: method === 'tree', synthesis: method === 'synthesis' };

    this.biases = resolveBias(bias, role, (key, when) => {
      const { fires, source } = this.compile(`the bias of ${key}`, when);
      const driven = drivenIn([fires]);
      if (driven)
        throw source.error(`a bias cannot depend on ${driven.name} in the cycle that draws it; use $past, or prefer`);
      return withoutX(fires);
    });
    for (const rule of [prefer].flat()) this.addPreference(rule);
    const guide = toward === undefined ? undefined : this.compile('toward', toward);
    const steps = guide
      ? stepsToward(
          guide.fires,
          guide.registers.filter(({ attempt }) => attempt),
        )
      : [];
    this.steps = steps.filter((step) => drivenIn([step])).map((step) => withoutX(step));
    if (guide && this.steps.length === 0)
      throw guide.source.error(
        `toward reads nothing that ${role.name} drives, so it cannot guide it; for the state of a design, use tb.closeCoverage`,
      );
    this.reads = support([
      ...this.steps,
      ...this.demands.flatMap(termsOf),
      ...[...this.biases.values()].flatMap(oddsTerms),
    ]);
    if (this.registers.length > 0) this.start();
  }

  get sampling(): Sampling {
    return this.tally.sampling;
  }

  /** Emits a draw that keeps `legal`, and returns the limbs of each input. */
  emit(program: Program, legal: Term, stream: Stream): Map<Term, Limbs> {
    const { inputs, biases, demands, steps, tally, techniques } = this;
    const isGuided = t.variable('#is guided', 1);
    if (steps.length > 0)
      program.bind(isGuided, [program.define(`+(${program.capture(stream)}.quick() < ${GUIDED_SHARE})`)]);
    const problem = withDemands({ inputs, constraint: legal, biases }, demands);
    const softs = [...steps.map((step) => t.implies(isGuided, step)), ...problem.softs!];
    tally.nodes = 0;
    return emitDraw(program, { ...problem, softs }, contextOf(stream, { tally, techniques }));
  }

  sample(memory: Int32Array): void {
    this.step?.(memory);
  }

  stop(): void {
    this.step = undefined;
  }

  private start(): void {
    const { session } = this.monitor;
    const bank = new MachineBank(session, this.registers);
    bank.start(session.kernel.view);
    const program = bank.program();
    bank.emitStep(program);
    this.step = program.compile('m');
    // It reads the monitor's registers, so it must come before the monitor steps them.
    session.kernel.samplers.unshift(this);
  }

  private addPreference(rule: unknown): void {
    const source = parseItemRule('prefer', rule, new CallSite().location, true);
    const pasts = new SharedState(this.monitor.session.uniqueName('prefer'));
    const always = parseRules('prefer', { prefer: () => undefined as never }).get('prefer')!;
    const lower = (names: Names): Property => {
      const demands = source
        .lower(signalsAsFields(names))
        .map((demand) => rewritten(demand, (term) => pasts.withoutPast(withoutX(term))));
      this.demands.push(
        ...demands.map((demand) => ({ ...demand, ...('soft' in demand && { soft: true }), rule: 'prefer', source })),
      );
      if (!support(demands.flatMap(termsOf)).some((variable) => this.inputs.includes(variable)))
        throw new Diagnostic('this preference reads nothing that the role drives', source.location);
      return { kind: 'boolean', conjuncts: [] };
    };
    this.machine('prefer', { ...always, lower });
    this.registers.push(...pasts.cone(this.demands.flatMap(termsOf)));
  }

  private compile(what: string, rule: Rule): BoundRule {
    return this.machine(what, parseRules(what, { [what]: rule }).get(what)!);
  }

  /** State that the monitor keeps is read there, since it may have begun earlier. */
  private machine(name: string, source: ParsedRule): BoundRule {
    const { binding, roles } = this.monitor;
    this.compiler ??= this.contract ? binding.contractCompiler(this.contract) : binding.compiler();
    const kept = new Map(roles.flatMap(({ rules }) => rules.flatMap(({ signals }) => [...signals])));
    const lower = (names: Names): Property =>
      source.lower({ ...names, find: (path) => kept.get(joinPath(path)) ?? names.find(path) });
    const rule = this.compiler.rule(name, { ...source, lower }, 'cover');
    this.registers.push(...rule.registers);
    return rule;
  }
}
