import { fileURLToPath } from 'node:url';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { Covergroup, type Coverage } from '../coverage/covergroup.ts';
import type { Scope } from '../kernel/scope.ts';
import { ItemGenerator, type DrawOptions } from '../random/items/item-generator.ts';
import { checkedName, Randomizable } from '../random/items/randomizable.ts';
import { streamOf } from '../random/stream.ts';
import { parseRules, type Rule } from '../sv/rule.ts';
import { Sv } from '../sv/template.ts';
import { Binding } from './binding.ts';
import {
  checkCloseOptions,
  decidePoints,
  replay,
  type CloseOptions,
  type Closure,
  type TargetResult,
} from './close-coverage.ts';
import { Port } from './contract.ts';
import { CoverSampler } from './cover-sampler.ts';
import { coverItems, coverSignals } from './cover/cover-group.ts';
import { Tally } from './cover/tally.ts';
import { RulesBench } from './rules-bench.ts';
import { synthesizedRole } from './synthesized-role.ts';

/** What the body of `design(...).run` gets: one fresh simulation, just out of reset. */
export class Testbench<Dut extends Scope = Scope> extends RulesBench {
  /** The top module. */
  declare readonly dut: Dut;
  readonly #generators = new Map<unknown, Map<string | undefined, unknown>>();
  #closing = false;

  /**
   * Draws an item. Each item has a stream of its own, which the seed of the run fixes.
   * @example const { addr, len } = tb.random(Burst, { with: sv`len < 4` });
   */
  random<Value, View>(item: Randomizable<Value, View>, options?: NoInfer<DrawOptions<Value, View>>): Value {
    return this.generator(item).next(options);
  }

  /**
   * The generator that `tb.random` uses for this item or, given a name, one with a stream and `randc` cycles of its own.
   * @example tb.generator(Burst).sampling.exact
   */
  generator<Value, View>(item: Randomizable<Value, View>, name?: string): ItemGenerator<Value, View> {
    const known = this.#generators.get(item)?.get(name);
    if (known) return known as ItemGenerator<Value, View>;
    if (!(item instanceof Randomizable)) throw new Diagnostic(`expected a randomizable(...), not ${show(item)}`);
    const stream = streamOf(this.seed, this.session.uniqueName(checkedName(name) ?? item.streamName));
    const generator = new ItemGenerator<Value, View>(item.type, stream);
    this.#generators.set(item, (this.#generators.get(item) ?? new Map()).set(name, generator));
    return generator;
  }

  /**
   * The text of a synthesizable Verilog module that plays a role. It takes a proposal for each signal that the role
   * drives, on a port whose name starts with `random_`, and changes it only as far as the rules demand.
   * @example writeFileSync('source.v', tb.synthesize(stream.at(tb.dut, 'in_'), 'source', 'stream_source'))
   */
  synthesize<Role extends string>(port: Port<Role>, role: NoInfer<Role>, module: string): string {
    if (!(port instanceof Port))
      throw new Diagnostic(
        `tb.synthesize takes a contract at a place, as in stream.at(tb.dut, 'in_'), not ${show(port)}`,
      );
    return synthesizedRole(this.clocked('tb.synthesize'), port, role, module);
  }

  /**
   * Counts a covergroup. One on signals is sampled from the next rising edge on, with its names looked up in a scope,
   * the top by default. One on transactions counts what an observable gives, and what is passed to `sample`.
   */
  cover<Point extends string, Item = never>(
    group: Covergroup<Point, Item>,
    from?: Scope | { subscribe(observer: { next(item: Item): void; error(error: unknown): void }): unknown },
  ): Coverage<Point, Item> {
    if (!(group instanceof Covergroup)) throw new Diagnostic(`tb.cover takes a covergroup(...), not ${show(group)}`);
    const plain = group as unknown as Covergroup;
    if (!plain.takesItems) {
      const session = this.clocked('tb.cover');
      return coverSignals(
        session,
        new Binding(session, session.handles.placeOf((from ?? this.dut) as Scope), ''),
        plain,
      ) as Coverage<Point, Item>;
    }
    const session = this.live();
    if (from !== undefined && !('subscribe' in Object(from)))
      throw new Diagnostic(`this covergroup is on transactions, so it takes an observable, not ${show(from)}`);
    const coverage = coverItems(session, plain);
    const error = (thrown: unknown): void => session.kernel.fail(thrown);
    const next = (item: Item): void => {
      try {
        coverage.sample(item);
      } catch (thrown) {
        error(thrown);
      }
    };
    (from as Exclude<typeof from, Scope>)?.subscribe({ next, error });
    return coverage as Coverage<Point, Item>;
  }

  /**
   * Steers the played roles into each cover point that has no hit, or proves that no run from reset
   * can hit it. Every monitor and task keeps running, and the stimulus keeps the played rules.
   * @example
   * const { targets } = await tb.closeCoverage();
   * assert.deepEqual(targets.filter(({ verdict }) => verdict === 'unknown'), []);
   */
  async closeCoverage(options: CloseOptions = {}): Promise<Closure> {
    if (this.clocked('tb.closeCoverage').tallies.length === 0)
      throw new Diagnostic(
        'there is no coverage to close: call tb.cover first, or play a contract that has cover points',
      );
    return { targets: await this.#direct('tb.closeCoverage', {}, options) };
  }

  /**
   * Steers the played roles to one target, as `closeCoverage` does. If it is reached, this returns at the edge at which it holds.
   * @example assert.equal((await tb.reach(sv`level == 512`)).verdict, 'reached');
   */
  async reach(target: Rule, options: CloseOptions = {}): Promise<TargetResult> {
    return (await this.#direct('tb.reach', { [target instanceof Sv ? target.text : 'target']: target }, options))[0];
  }

  /**
   * Drives a witness from `closeCoverage` or `seamark reach`, and returns at the edge at which its target holds.
   * Call it before time has passed, and with no role played.
   * @example it('fills', () => fifo.run((tb) => tb.replay('witnesses/full.json'), { waves: true }));
   */
  async replay(witness: string | URL): Promise<void> {
    if (typeof witness !== 'string' && !(witness instanceof URL))
      throw new Diagnostic(`tb.replay takes the path of a witness, not ${show(witness)}`);
    await replay(this.clocked('tb.replay'), witness instanceof URL ? fileURLToPath(witness) : witness);
  }

  /** With no `targets` of its own, it takes every cover point. */
  async #direct(caller: string, targets: Record<string, Rule>, options: CloseOptions): Promise<TargetResult[]> {
    const session = this.clocked(caller);
    checkCloseOptions(caller, session, options);
    if (this.#closing) throw new Diagnostic('tb.closeCoverage or tb.reach is already running; await it first');
    const lighthouses = Object.fromEntries((options.lighthouses ?? []).map((rule, i) => [`lighthouse ${i + 1}`, rule]));
    const compiler = new Binding(session, session.handles.placeOf(this.dut), '').compiler();
    const [own, way] = [targets, lighthouses].map(
      (rules) => new CoverSampler(session, '', compiler, parseRules(caller, rules)),
    );
    const passing = [own, way].filter(({ counted }) => counted.length > 0);
    this.#closing = true;
    try {
      for (const sampler of passing) sampler.start();
      const [sought, waypoints] = [own, way].map(({ counted }) => [
        ...new Tally(session, '', counted, {}, undefined).targets(),
      ]);
      const all = sought.length > 0 ? sought : session.tallies.flatMap((tally) => [...tally.targets()]);
      return await decidePoints(session, all, waypoints, options);
    } catch (error) {
      session.kernel.fail(error);
      throw error;
    } finally {
      for (const sampler of passing) sampler.stop();
      this.#closing = false;
    }
  }
}
