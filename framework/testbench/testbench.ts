import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { Covergroup, type Coverage } from '../coverage/covergroup.ts';
import type { Scope } from '../kernel/scope.ts';
import { ItemGenerator, type DrawOptions } from '../random/items/item-generator.ts';
import { checkedName, Randomizable } from '../random/items/randomizable.ts';
import { streamOf } from '../random/stream.ts';
import { Binding } from './binding.ts';
import { checkCloseOptions, closeCoverage, type CloseOptions, type Closure } from './close-coverage.ts';
import { Port } from './contract.ts';
import { RulesBench } from './rules-bench.ts';
import { synthesizedRole } from './synthesized-role.ts';

/** What the body of `design(...).run` gets: one fresh simulation, just out of reset. */
export class Testbench extends RulesBench {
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

  /** Counts the group's points from the next rising edge on. Their names are looked up in `scope`, the top by default. */
  cover<Point extends string>(group: Covergroup<Point>, scope: Scope = this.dut): Coverage<Point> {
    if (!(group instanceof Covergroup)) throw new Diagnostic(`tb.cover takes a covergroup(...), not ${show(group)}`);
    const session = this.clocked('tb.cover');
    return this.count(new Binding(session, session.handles.placeOf(scope), ''), group.points) as Coverage<Point>;
  }

  /**
   * Steers the played roles into each cover point that has no hit, or proves that no run from reset
   * can hit it. Every monitor and task keeps running, and the stimulus keeps the played rules.
   * @example
   * const { targets } = await tb.closeCoverage();
   * assert.deepEqual(targets.filter(({ verdict }) => verdict === 'unknown'), []);
   */
  async closeCoverage(options: CloseOptions = {}): Promise<Closure> {
    const session = this.clocked('tb.closeCoverage');
    checkCloseOptions(session, options);
    if (this.#closing) throw new Diagnostic('tb.closeCoverage is already running; await it first');
    this.#closing = true;
    try {
      return await closeCoverage(session, options);
    } catch (error) {
      session.kernel.fail(error);
      throw error;
    } finally {
      this.#closing = false;
    }
  }
}
