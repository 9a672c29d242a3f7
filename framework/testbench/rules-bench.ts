import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import type { Scope } from '../kernel/scope.ts';
import type { Sampling } from '../random/sampling.ts';
import { monitorStatements, statementsOf, type Properties } from './assertions.ts';
import { Binding } from './binding.ts';
import { Cast, type Part } from './cast.ts';
import { Port } from './contract.ts';
import { instancesOf } from './instances.ts';
import type { BoundRole, Monitor } from './monitor.ts';
import { monitorPort } from './port-monitor.ts';
import { monitorRtl } from './rtl/monitors.ts';
import { printSummary, summaryOf, type RuleSummary } from './rule-summary.ts';
import { SimulationBench } from './simulation-bench.ts';
import { Stimulus, stimulusOptions, type StimulusOptions } from './stimulus.ts';

export interface PlayOptions extends StimulusOptions {
  /**
   * Keeps to inputs after which the rules can go on being kept, whatever the design does within its own rules.
   * `'weak'` drops only those after which they cannot, even with the design's help. Off by default, since it can hide bugs.
   */
  readonly avoidDeadEnds?: boolean | 'weak';
}

export interface AssertOptions {
  /** Where the names are looked up; the top by default. */
  readonly scope?: Scope;
}

export interface AssumeOptions extends AssertOptions, PlayOptions {
  /** Inputs to drive with random values that keep the assumptions. The other options of `tb.play` need it. */
  readonly drives?: readonly string[];
}

export interface Player {
  /** What `avoidDeadEnds` added to the role's rules. */
  readonly added: readonly string[];
  /** How the values so far were drawn, and whether all were exact. */
  readonly sampling: Sampling;
  /** Stops driving. The signals keep their values, the test may write them again, and the rules are still checked. */
  stop(): void;
}

const playOptions = [...stimulusOptions, 'avoidDeadEnds'];

/** The part of `Testbench` that plays and checks rules. */
export class RulesBench extends SimulationBench {
  readonly #cast = new Cast(this.session);
  readonly #ports = new Map<Monitor, Port>();
  #finishing = false;

  /**
   * Drives a role's signals with legal random values from the next rising edge on, and checks all the contract's rules.
   * @example tb.play(stream.at(tb.dut, 'in_'), 'source', { bias: { valid: 0.9 } })
   */
  play<Role extends string>(port: Port<Role>, role: NoInfer<Role>, options: PlayOptions = {}): Player {
    checkKeys('tb.play', options, playOptions);
    const monitor = this.monitor('tb.play', port);
    if (monitor.clock)
      throw new Diagnostic("a role is played on the rising edge of the design's clock, but these rules name another");
    return this.#play(monitor, monitor.role(role), options);
  }

  /**
   * Checks all the contract's rules and counts its cover points, and drives nothing.
   * @example tb.watch(stream.at(tb.dut.u_fifo, 'in_'))
   */
  watch(port: Port): void {
    this.monitor('tb.watch', port);
  }

  /**
   * Checks properties from the next clock edge on. A file's `assume` statements are checked too, and its covers counted.
   * @example tb.assert(sv`req |-> ##[1:4] ack`)
   * @example tb.assert('fifo_props.sv', { scope: tb.dut.u_fifo })
   */
  assert(properties: Properties, options: AssertOptions = {}): void {
    checkKeys('tb.assert', options, ['scope']);
    this.#state('assert', properties, options.scope);
  }

  /**
   * At the top, every played role keeps the properties, and `tb.closeCoverage` may rely on them. Inside an
   * instance they are what the logic around it must keep. Either way they are checked.
   * @example tb.assume(sv`in_valid |-> in_data != 0`)
   * @example tb.assume('arbiter_props.sv', { drives: ['req', 'lock'] })
   */
  assume(properties: Properties, options: AssumeOptions = {}): void {
    checkKeys('tb.assume', options, ['scope', 'drives', ...playOptions]);
    const { scope, drives, ...rest } = options;
    if (drives === undefined ? Object.keys(rest).length > 0 : !Array.isArray(drives) || drives.length === 0)
      throw new Diagnostic(
        `tb.assume needs a list of the inputs to drive, as in { drives: ['req'] }, not ${show(drives)}`,
      );
    const monitors = this.#state('assume', properties, scope);
    const atTop = monitors.filter(
      (each) => each.binding.scope.segments.length === 0 && each.role('assume').rules.length > 0,
    );
    const [stray] = atTop.filter(({ clock }) => clock).flatMap((each) => each.role('assume').rules);
    if (stray)
      throw stray.source.error(
        `${stray.name} is not on the rising edge of the design's clock, so it can only be checked; use tb.assert`,
      );
    this.#cast.assume(atTop.flatMap((each) => each.role('assume').rules));
    if (!drives) return;
    const [monitor] = atTop;
    if (!monitor) throw new Diagnostic('tb.assume can drive only the inputs of the top module');
    const signals = new Map(drives.map((name) => [name, monitor.binding.signal(name, undefined, undefined)]));
    this.#play(monitor, { name: 'assume', drives: signals, rules: [] }, rest);
  }

  /**
   * Every instance of a module, at any depth. It throws if there is none.
   * @example for (const fifo of tb.instances('fifo')) tb.watch(stream.at(fifo, 'in_'));
   */
  instances(module: string): Scope[] {
    const { handles, setup } = this.live();
    return instancesOf(module, setup.sources, handles.root).map((place) => handles.scope(place));
  }

  /** Every rule that is being checked, and whether it has been exercised so far. */
  summary(): RuleSummary[] {
    return this.session.monitors.flatMap(summaryOf);
  }

  /** @internal */
  protected monitor(caller: string, port: Port): Monitor {
    if (!(port instanceof Port))
      throw new Diagnostic(`${caller} takes a contract at a place, as in stream.at(tb.dut, 'in_'), not ${show(port)}`);
    const session = this.clocked(caller);
    const binding = Binding.ofPort(session, port);
    for (const [known, other] of this.#ports)
      if (other.contract === port.contract && known.binding.isSame(binding)) return known;

    const monitor = monitorPort(session, binding, port);
    this.#ports.set(monitor, port);
    this.#finishLater();
    return monitor;
  }

  /** @internal Takes on the design's own concurrent assertions. */
  watchRtl(): void {
    if (this.session.setup.properties.size === 0) return;
    this.#finishLater();
    this.#cast.assume(monitorRtl(this.session));
  }

  #play(monitor: Monitor, role: BoundRole, { avoidDeadEnds = false, ...options }: PlayOptions): Player {
    if (typeof avoidDeadEnds !== 'boolean' && avoidDeadEnds !== 'weak')
      throw new Diagnostic(`avoidDeadEnds must be true, false or 'weak', not ${show(avoidDeadEnds)}`);
    const cast = this.#cast;
    const part: Part = {
      monitor,
      role,
      stimulus: new Stimulus(monitor, role, this.#ports.get(monitor)?.contract, options),
      avoid: avoidDeadEnds === true ? 'strong' : avoidDeadEnds || undefined,
    };
    cast.add(part);
    return {
      get added() {
        return cast.addedTo(part);
      },
      get sampling() {
        return part.stimulus.sampling;
      },
      stop: () => (part.stimulus.stop(), cast.remove(part)),
    };
  }

  #state(kind: 'assert' | 'assume', properties: Properties, scope: Scope = this.dut): Monitor[] {
    const session = this.live();
    this.#finishLater();
    return monitorStatements(session, session.handles.placeOf(scope), statementsOf(properties, kind));
  }

  #finishLater(): void {
    const { finishers, monitors } = this.session;
    if (this.#finishing) return;
    this.#finishing = true;
    finishers.push(() => {
      for (const monitor of monitors) monitor.finish();
      for (const monitor of monitors) printSummary(monitor);
    });
  }
}
