import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import { splitPath, type SignalDeclaration, type Simulation, type Slot } from '../../bridges/simulation.ts';
import { Clock } from '../kernel/clock.ts';
import { EdgeWatch } from '../kernel/edge-watch.ts';
import { explainMissing, findPlace, hierarchyOf } from '../kernel/hierarchy.ts';
import { Kernel } from '../kernel/kernel.ts';
import { Handles } from '../kernel/scope.ts';
import type { LiveSignal } from '../kernel/signal.ts';
import { tickName, toTicks } from '../kernel/time.ts';
import * as t from '../logic/operators.ts';
import { signalOf, variableOf } from '../logic/signal-variables.ts';
import type { Term } from '../logic/term.ts';
import type { Tally } from './cover/tally.ts';
import type { MachineBank } from './machine-bank.ts';
import type { Monitor } from './monitor.ts';
import type { RolePlayer } from './player.ts';
import { PortHistory } from './port-history.ts';
import type { Script } from './recordings/recording.ts';
import type { Setup } from './setup.ts';
import type { BoundRule } from './rule-compiler.ts';
import type { SimulatorName } from './simulators.ts';

interface Reset {
  readonly signal: LiveSignal;
  readonly activeLow: boolean;
  readonly cycles: number;
}

/** Everything that belongs to one run. */
export class Session {
  readonly kernel: Kernel;
  readonly handles: Handles;
  /** The first clock and the first reset, which rules go by. */
  readonly clock: LiveSignal | undefined;
  readonly reset: Reset | undefined;
  /** Every clock, with its period and phase in ticks. */
  readonly clocks: readonly { readonly name: string; readonly period: number; readonly phase: number }[];
  readonly resets: readonly Reset[];
  /** 1 while any reset is applied. */
  readonly inReset: Term;
  readonly history: PortHistory | undefined;
  readonly monitors: Monitor[] = [];
  /** What samples coverage in each cycle, and the covergroups that are counted. */
  readonly covers: { readonly bank: MachineBank }[] = [];
  readonly tallies: Tally[] = [];
  readonly players = new Set<RolePlayer>();
  /** The width of each input that a role has driven, and the number of cycles before the first did. */
  readonly played = { inputs: new Map<string, number>(), first: Infinity };
  script: Script | undefined;
  /** A trial in shrinking prints no log. */
  isTrial = false;
  /** What `tb.assume` has said of the top module. */
  readonly assumed: BoundRule[] = [];
  /** Run once the body has returned. Each may throw a Failure. */
  readonly finishers: (() => void)[] = [];
  private readonly names = new Map<string, number>();

  constructor(
    readonly setup: Setup,
    simulation: Simulation,
    readonly simulator: SimulatorName,
    readonly seed: number,
    timeout?: string,
  ) {
    const { location, sources } = setup;
    const ticks = (duration: string): number => toTicks(duration, simulation.precision, location);
    const clocks = setup.clocks.map(({ name, period, phase }) => {
      const input = this.input('clock', name, simulation);
      if (ticks(period) === 0 || ticks(period) % 2 !== 0) {
        const precision = tickName(simulation.precision);
        const problem = `the half-period of a ${period} clock is not a whole number of ${precision}, the design's precision`;
        throw new Diagnostic(problem, location);
      }
      return new Clock(new EdgeWatch(input.path, simulation.locate(input)), ticks(period), ticks(phase));
    });
    this.kernel = new Kernel(simulation, clocks);
    if (timeout !== undefined) this.kernel.deadline = { time: toTicks(timeout, simulation.precision), text: timeout };
    this.handles = new Handles(sources.top, this.kernel);
    this.clocks = clocks.map(({ watch, period, phase }) => ({ name: watch.path, period, phase }));
    this.clock = clocks[0] && (this.handles.named(clocks[0].watch.path) as LiveSignal);
    this.resets = setup.resets.map((reset) => ({
      ...reset,
      signal: this.handles.signal(this.input('reset', reset.name, simulation)),
    }));
    this.reset = this.resets[0];
    this.inReset = t.any(
      this.resets.map(({ signal, activeLow }) => t.xor(variableOf(signal), activeLow ? t.TRUE : t.FALSE)),
    );
    for (const path of sources.forceable) this.declaration('forceable', path, simulation);
    this.history = this.clock && new PortHistory(simulation);
    if (this.history) this.kernel.samplers.push(this.history);
  }

  /** Powers up with every input at 0, or as near as its type allows, applies reset, and returns once the design has settled. */
  async start(beforeReset: () => void): Promise<void> {
    // Reset starts released, so that an asynchronous one sees its edge.
    for (const { signal, activeLow } of this.resets) signal.value = activeLow;
    for (const port of this.kernel.simulation.declarations) {
      if (port.kind !== 'signal' || port.direction !== 'input' || !port.bounds) continue;
      const [least, most] = port.bounds;
      this.handles.signal(port).value = least > 0n ? least : most < 0n ? most : 0n;
    }
    this.kernel.powerUp();
    beforeReset();
    if (this.reset) await this.applyReset();
  }

  /** Each reset lasts until every clock has risen its number of times, and ends at a rise of the first clock. */
  async applyReset(): Promise<void> {
    const { kernel } = this;
    await Promise.all(
      this.resets.map(async ({ signal, activeLow, cycles }) => {
        signal.value = !activeLow;
        await (this.clock
          ? Promise.all(kernel.clocks.map((clock) => kernel.waitCycles(cycles, clock)))
          : kernel.waitSettled());
        if (kernel.clock && !(kernel.clock.pending && kernel.clock.high)) await kernel.waitCycles(1);
        signal.value = activeLow;
      }),
    );
    await kernel.waitSettled();
  }

  /** The slot of the signal that a variable stands for. */
  slotOf(variable: Term): Slot {
    const { path, unknown } = signalOf(variable);
    const signal = this.handles.signals.get(path) ?? (this.handles.named(path) as LiveSignal);
    return unknown ? signal.unknown! : signal.slot;
  }

  /** The name itself the first time, and with a number after it from then on. */
  uniqueName(name: string): string {
    const count = (this.names.get(name) ?? 0) + 1;
    this.names.set(name, count);
    return count === 1 ? name : `${name}#${count}`;
  }

  private declaration(what: string, name: string, { declarations }: Simulation): SignalDeclaration {
    const { sources, location } = this.setup;
    const root = hierarchyOf(declarations);
    const declaration = findPlace(root, splitPath(name))?.declaration;
    if (declaration?.kind === 'signal') return declaration;
    throw new Diagnostic(`${what}: ${explainMissing(sources.top, root, splitPath(name))}`, location);
  }

  private input(what: string, name: string, simulation: Simulation): SignalDeclaration {
    const declaration = this.declaration(what, name, simulation);
    if (declaration.direction === 'input' && declaration.width === 1) return declaration;
    throw new Diagnostic(`the ${what} ${name} must be a 1-bit input of ${this.setup.sources.top}`, this.setup.location);
  }
}
