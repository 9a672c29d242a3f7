import { digest } from '../../bridges/host/cache.ts';
import type { Location } from '../../bridges/host/location.ts';
import type { Sampler } from '../kernel/kernel.ts';
import * as t from '../logic/operators.ts';
import type { ParsedRule } from '../sv/rule.ts';
import { Tally, type Counted } from './cover/tally.ts';
import { MachineBank } from './machine-bank.ts';
import type { RuleCompiler } from './rule-compiler.ts';
import type { Session } from './session.ts';

/** Counts conditions and sequences just before each rising edge. */
export class CoverSampler implements Sampler {
  readonly counted: readonly Counted[];
  readonly bank: MachineBank;
  private readonly location: Location | undefined;
  private readonly count: (memory: Int32Array, cycle: number) => number;

  constructor(
    private readonly session: Session,
    private readonly label: string,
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
    this.location = rules.at(0)?.source.location;
    const terms = rules.map(({ fires, disabled }) => t.and(fires, t.not(disabled)));
    this.counted = rules.map(({ name, source, registers }, i) => ({
      model: {
        name,
        kind: 'condition',
        text: source.text.trim(),
        digest: '',
        axes: [['hit']],
        named: [],
        uncounted: [],
      },
      location: source.location,
      hits: () => new Map([[0, hits[i]]]),
      target: () => ({ hit: terms[i], registers, standing: () => [hits[i], firstCycles[i]] }),
    }));

    const program = this.bank.program();
    const [counts, firsts] = [program.capture(hits), program.capture(firstCycles)];
    for (const [i, hit] of terms.entries()) {
      program.statement(`if (${counts}[${i}] === 0) ${firsts}[${i}] = cycle;`);
      program.statement(`${counts}[${i}] += ${program.value(hit)[0]};`);
    }
    this.bank.emitStep(program);
    this.count = program.compile('m', 'cycle');
  }

  /** Starts it as a covergroup of its own. A protocol's has the protocol's name, so that it merges over tests. */
  attach(protocol?: string): void {
    // Other options at the same port may give other points, which could not be merged.
    const options = protocol
      ? { name: protocol, variant: digest(this.counted.map(({ model }) => model)).slice(0, 4) }
      : {};
    this.session.tallies.push(new Tally(this.session, this.label, this.counted, options, this.location));
    this.start();
  }

  start(): void {
    this.session.covers.push(this);
    this.session.kernel.samplers.push(this);
  }

  stop(): void {
    const { covers, kernel } = this.session;
    covers.splice(covers.indexOf(this), 1);
    kernel.samplers.splice(kernel.samplers.indexOf(this), 1);
  }

  sample(memory: Int32Array): void {
    this.count(memory, this.session.kernel.cycle);
  }
}
