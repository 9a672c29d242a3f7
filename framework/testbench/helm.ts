/** The director's hold on a running test: its netlist copy, its rules, and its played inputs. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { readSlot } from '../../bridges/simulation.ts';
import type { Helm, Standing, Terrain } from '../director/director.ts';
import { Navigator, type Plan, type WordTarget } from '../director/navigator.ts';
import type { Rules } from '../director/problem.ts';
import type { Question } from '../director/proof-queue.ts';
import { Prover } from '../director/proof.ts';
import { Replica } from '../director/replica.ts';
import * as t from '../logic/operators.ts';
import { variableOf } from '../logic/signal-variables.ts';
import { support, type Term } from '../logic/term.ts';
import { premisesOf } from '../netlist/fidelity.ts';
import { withoutClockGates, withSampledLatches } from '../netlist/latches.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { synchronous, type SynchronousDesign } from '../netlist/synchronous.ts';
import { resetLength } from '../netlist/timetable.ts';
import { formatValue } from './recent-samples.ts';
import type { BoundRule } from './rule-compiler.ts';
import type { Session } from './session.ts';
import { netlistAs, netlistOfVhdl, simulatedView } from './views.ts';

/** The director cannot work on this run, for a reason that is no fault in the design. */
export class Adrift extends Error {}

const NO_VHDL_PROOFS = "the netlist of VHDL knows no 'U' and no sensitivity list";

export type Target = Standing & WordTarget;

/** The rules that the stimulus keeps: those of the played roles, and what `tb.assume` has said. */
export function keptRules({ players, assumed }: Session): { name: string; rule: BoundRule; drives: readonly Term[] }[] {
  const played = [...players].flatMap(({ monitor, role, inputs }) =>
    role.rules.map((rule) => ({ rule, place: monitor.label, drives: inputs })),
  );
  const rest = assumed
    .filter((rule) => played.every((each) => each.rule !== rule))
    .map((rule) => ({ rule, place: '', drives: [] }));
  return [...played, ...rest].map(({ rule, place, drives }) => ({
    name: `${assumed.includes(rule) ? 'assume' : place} ${rule.name}`,
    rule,
    drives,
  }));
}

export class SessionHelm implements Helm<Target, Plan> {
  /** The user's own lighthouses, in order. */
  waypoints: readonly Term[] = [];
  private readonly prover: Prover | string;
  readonly reset: (() => Promise<void>) | undefined;
  private readonly rules: Rules;
  private readonly replica: Replica;
  readonly seed: number;
  readonly moves = true;
  private replayed = 0;
  /** Why the copy may part from a design that has no fault. */
  private doubt: string | undefined;

  /** `design` is the one that synthesis sees. `simulated` is the one that the simulator sees, or why it cannot be had. */
  private constructor(
    private readonly session: Session,
    private readonly design: SynchronousDesign,
    simulated: Netlist | string,
    mayReset: boolean,
    targets: readonly Pick<Rules, 'registers'>[],
  ) {
    const players = [...session.players];
    const kept = keptRules(session);
    const machines = [...kept.map(({ rule }) => rule), ...targets];
    this.rules = {
      registers: [...new Set(machines.flatMap(({ registers }) => registers))],
      assumptions: kept.map(({ rule, name, drives }) => ({
        name,
        holds: t.or(t.not(rule.fires), session.assumed.includes(rule) ? rule.disabled : t.FALSE),
        drives,
      })),
      inReset: session.inReset,
      resetCycles:
        session.resets.length > 0
          ? Math.min(...session.resets.map(({ cycles }) => resetLength(cycles, session.clocks)))
          : 0,
      atPowerUp: t.all(
        session.resets.map(({ signal, activeLow }) => t.xor(variableOf(signal), activeLow ? t.TRUE : t.FALSE)),
      ),
    };
    const premises = typeof simulated === 'string' ? [] : premisesOf(simulated);
    const stranger = design.inputs.find(({ name, width }) => session.history!.slots.get(name)?.width !== width);
    if (stranger) throw new Adrift(`the netlist's input ${stranger.name} is not one of the simulator's`);
    const assumptions = this.rules.assumptions.filter((_, i) => !kept[i].rule.derived);
    const steady = new Set([...players.flatMap(({ inputs }) => inputs), ...support([session.inReset])]);
    this.prover =
      typeof simulated === 'string'
        ? simulated
        : new Prover(
            synchronous(simulated, session.clocks, (input) => steady.has(input)),
            { ...this.rules, assumptions, premises },
          );
    this.replica = new Replica(design, session.history!.slots, session.history!.unknowns);
    this.seed = session.seed;
    this.reset = mayReset && session.reset ? () => session.applyReset() : undefined;
  }

  static async take(
    session: Session,
    mayReset: boolean,
    targets: readonly Pick<Rules, 'registers'>[],
  ): Promise<SessionHelm> {
    const { sources, location } = session.setup;
    const { kernel, clocks } = session;
    const isVhdl = sources.language === 'vhdl';
    const netlist = await kernel.hold(
      isVhdl
        ? netlistOfVhdl(sources, kernel.simulation.declarations, location)
        : netlistAs(sources, 'synthesis', location),
    );
    if (typeof netlist === 'string') throw new Adrift(`the director needs a netlist: ${netlist}`);
    const simulated = isVhdl
      ? NO_VHDL_PROOFS
      : await kernel.hold(simulatedView(sources, session.simulator, session.setup.clocks, location));
    const edges = clocks.map(({ name }) => name);
    const followable = (each: Netlist): Netlist => withSampledLatches(withoutClockGates(each), edges);
    const copy = followable(netlist);
    const proved = typeof simulated === 'string' ? simulated : followable(simulated);
    const helm = new SessionHelm(session, synchronous(copy, clocks), proved, mayReset, targets);
    if (isVhdl) helm.doubt = "GHDL's synthesis and its simulation differ, as they may after a 'U'";
    else if (copy.unknowns.size > netlist.unknowns.size) helm.doubt = 'a latch may have been open between two edges';
    return helm;
  }

  question({ hit }: Target): Question<Plan> | string {
    return typeof this.prover === 'string' ? this.prover : this.prover.question(hit);
  }

  terrain(): Terrain<Target, Plan> {
    const navigator = this.navigator();
    return {
      survey: (targets) => navigator.survey(targets),
      obstacle: (target) => navigator.obstacle(target),
      isHeavy: (target) => navigator.readsLargeMemory(target),
      outOfReach: ({ hit }, budget) =>
        navigator.isOutOfReach(hit, budget) ? this.whyOutOfReach(navigator.heldInputsOf(hit)) : undefined,
    };
  }

  private whyOutOfReach(heldInputs: readonly Term[]): string {
    const resets = support([this.session.inReset]);
    const held = heldInputs.filter((input) => !resets.includes(input)).map(({ name }) => name);
    const hint = resets.length > 0 && !this.reset ? ' without a reset (see { reset: true })' : '';
    const holding =
      held.length > 0
        ? `, with ${held.join(', ')} held, since no played role drives ${held.length > 1 ? 'them' : 'it'}`
        : '';
    return `it is out of reach from the present state${hint}${holding}`;
  }

  private navigator(): Navigator {
    const { session, design, replica } = this;
    this.catchUp();
    const steered = new Set([...session.players].flatMap(({ inputs }) => inputs));
    const memory = session.kernel.queue.preview(session.kernel.simulation.memory);
    const held = new Map(
      design.inputs
        .filter((input) => !steered.has(input))
        .map((input) => [input, t.constant(readSlot(memory, session.slotOf(input)), input.width)]),
    );
    const banks = [...session.monitors, ...session.covers].map(({ bank }) => bank);
    // A transition bin's machine does not run, so each plan makes the whole transition.
    const idle = new Set(this.rules.registers.map(({ current }) => current));
    return new Navigator(
      design,
      this.rules,
      held,
      {
        register: (current) =>
          banks.find((bank) => bank.has(current))?.read(current, memory) ??
          (idle.has(current) ? 0n : replica.register(current)),
        word: (name, index) => replica.word(name, index),
      },
      this.waypoints,
    );
  }

  still<T>(work: Promise<T>): Promise<T> {
    return this.session.kernel.hold(work);
  }

  async steer(plan: Plan): Promise<void> {
    for (const player of this.session.players) player.follow(plan);
    await this.session.kernel.waitCycles(plan.length);
    this.catchUp();
  }

  /** Brings the netlist copy to the present state. */
  catchUp(): void {
    const { history, kernel } = this.session;
    if (history!.lost) throw new Adrift(history!.lost);
    const poked = [...this.session.handles.signals.values()].find(
      ({ written, declaration }) => written && declaration.direction !== 'input',
    );
    if (poked) throw new Adrift(`the test wrote ${poked.path}, and the netlist copy can follow only the inputs`);
    history!.replay(this.replayed + 1, kernel.cycle, (sample, cycle) => {
      const mismatch = this.replica.advance(sample, !this.doubt || cycle > this.rules.resetCycles);
      if (!mismatch) return;
      if (this.doubt) throw new Adrift(`the netlist copy lost ${mismatch.path} at cycle ${cycle}: ${this.doubt}`);
      if (this.design.asynchronous && kernel.wroteBetweenEdges) {
        throw new Adrift(
          `the netlist copy lost ${mismatch.path} at cycle ${cycle}: the test wrote between clock edges, and the design has asynchronous resets or other clock edges`,
        );
      }
      const [simulated, netlist] = [mismatch.simulated, mismatch.netlist].map((value) =>
        formatValue(value, history!.slots.get(mismatch.path)!),
      );
      throw new Failure(
        `simulation/synthesis mismatch at cycle ${cycle}: ${mismatch.path} is ${simulated} on ${this.session.simulator}, and ${netlist} in the netlist`,
      );
    });
    this.replayed = kernel.cycle;
  }
}
