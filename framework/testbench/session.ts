import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { splitPath, type SignalDeclaration, type Simulation, type Slot } from '../../bridges/simulation.ts';
import type { Sources } from '../../bridges/sources.ts';
import { EdgeWatch } from '../kernel/edge-watch.ts';
import { explainMissing, findPlace, hierarchyOf } from '../kernel/hierarchy.ts';
import { Kernel } from '../kernel/kernel.ts';
import { Handles } from '../kernel/scope.ts';
import type { LiveSignal } from '../kernel/signal.ts';
import { tickName, toTicks } from '../kernel/time.ts';
import * as t from '../logic/operators.ts';
import { signalOf, variableOf } from '../logic/signal-variables.ts';
import type { Term } from '../logic/term.ts';
import type { CoverSampler } from './cover-sampler.ts';
import type { Monitor } from './monitor.ts';
import type { RolePlayer } from './player.ts';
import { PortHistory } from './port-history.ts';
import type { SimulatorName } from './simulators.ts';

/** A design's options, checked and with their defaults. */
export interface Setup {
  readonly sources: Sources;
  readonly clock: { readonly name: string; readonly period: string } | undefined;
  readonly reset: { readonly name: string; readonly activeLow: boolean; readonly cycles: number } | undefined;
  readonly location: Location | undefined;
}

/** Everything that belongs to one run. */
export class Session {
  readonly kernel: Kernel;
  readonly handles: Handles;
  readonly clock: LiveSignal | undefined;
  readonly reset: { readonly signal: LiveSignal; readonly activeLow: boolean; readonly cycles: number } | undefined;
  /** 1 while reset is applied. */
  readonly inReset: Term;
  readonly history: PortHistory | undefined;
  readonly monitors: Monitor[] = [];
  readonly covers: CoverSampler[] = [];
  readonly players = new Set<RolePlayer>();
  /** Run once the body has returned. Each may throw a Failure. */
  readonly finishers: (() => void)[] = [];
  private readonly names = new Map<string, number>();

  constructor(
    readonly setup: Setup,
    simulation: Simulation,
    readonly simulator: SimulatorName,
    readonly seed: number,
  ) {
    const clock = setup.clock && this.input('clock', setup.clock.name, simulation);
    const period = setup.clock ? toTicks(setup.clock.period, simulation.precision, setup.location) : 0;
    if (clock && (period === 0 || period % 2 !== 0)) {
      const precision = tickName(simulation.precision);
      throw new Diagnostic(
        `the half-period of a ${setup.clock!.period} clock is not a whole number of ${precision}, the design's precision`,
        setup.location,
      );
    }
    this.kernel = new Kernel(
      simulation,
      clock && { watch: new EdgeWatch(clock.path, simulation.locate(clock)), period },
    );
    this.handles = new Handles(setup.sources.top, this.kernel);
    this.clock = clock && this.handles.signal(clock);
    this.reset = setup.reset && {
      ...setup.reset,
      signal: this.handles.signal(this.input('reset', setup.reset.name, simulation)),
    };
    this.inReset = this.reset ? t.xor(variableOf(this.reset.signal), this.reset.activeLow ? t.TRUE : t.FALSE) : t.FALSE;
    this.history = clock && new PortHistory(simulation);
    if (this.history) this.kernel.samplers.push(this.history);
  }

  /** Powers up with every input at 0, applies reset, and returns once the design has settled. */
  async start(): Promise<void> {
    // Reset starts released, so that an asynchronous one sees its edge.
    if (this.reset) this.reset.signal.value = this.reset.activeLow;
    this.kernel.powerUp();
    if (this.reset) await this.applyReset();
  }

  async applyReset(): Promise<void> {
    const { signal, activeLow, cycles } = this.reset!;
    signal.value = !activeLow;
    await (this.clock ? this.kernel.waitCycles(cycles) : this.kernel.waitSettled());
    signal.value = activeLow;
    await this.kernel.waitSettled();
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

  private input(what: string, name: string, { declarations }: Simulation): SignalDeclaration {
    const { sources, location } = this.setup;
    const root = hierarchyOf(declarations);
    const declaration = findPlace(root, splitPath(name))?.declaration;
    if (declaration?.kind !== 'signal')
      throw new Diagnostic(`${what}: ${explainMissing(sources.top, root, splitPath(name))}`, location);
    if (declaration.direction === 'input' && declaration.width === 1) return declaration;
    throw new Diagnostic(`the ${what} ${name} must be a 1-bit input of ${sources.top}`, location);
  }
}
