/**
 * The loop that decides targets: reach what is near, prove what is dead, and search for the rest
 * while the second core goes on with proofs. The simulator is the judge: a target is reached only
 * when it is hit there.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { progress } from '../../bridges/host/progress.ts';
import { loadSat } from '../../bridges/sat/solver.ts';
import { proofEngines, type ProofEngine } from '../formal/portfolio.ts';
import { support, type Term } from '../logic/term.ts';
import type { Navigator } from './navigator.ts';
import { ProofQueue } from './proof-queue.ts';
import type { Prover } from './proof.ts';
import type { Logbook } from './search/logbook.ts';
import { Search, searchEngines, type Plan, type SearchEngine } from './search/search.ts';

export interface Target {
  readonly name: string;
  readonly hit: Term;
  /** Whether the simulator has hit it. */
  readonly reached: boolean;
}

export type Finding =
  | { readonly verdict: 'reached'; readonly engine: string }
  | { readonly verdict: 'unreachable'; readonly engine: string; readonly assumptions: string[] }
  | { readonly verdict: 'unknown'; readonly reason: string };

/** The simulation, as the director sees it. */
export interface Helm {
  readonly seed: number;
  /** Whether a plan leaves the simulation where it ends. If not, every plan starts from the same state. */
  readonly moves: boolean;
  /** The prover, or why there is none. */
  readonly prover: Prover | string;
  readonly inReset: Term;
  /** A planner for the state in which the next plan starts. */
  navigator(): Navigator;
  /** Keeps simulated time still during other work. */
  still<T>(work: Promise<T>): Promise<T>;
  /** Plays the plan on the simulator, under every monitor. */
  steer(plan: Plan): Promise<void>;
  /** Applies reset. It is missing unless the user allows that. */
  readonly reset?: (() => Promise<void>) | undefined;
  /** Plays a plan that starts at power-up, where that is possible. */
  steerFromPowerUp?(plan: Plan): Promise<void>;
}

export const engineNames = [...searchEngines, ...proofEngines];

export interface Orders {
  readonly seconds: number;
  /** Caps the work of each search, in about the work of a second. Unlike `seconds`, it gives the same result on every machine. */
  readonly effort?: number;
  /** All by default. */
  readonly engines?: readonly (SearchEngine | ProofEngine)[];
  readonly waypoints?: readonly Term[];
  /** Ends the work early, keeping what was found. */
  readonly signal?: { readonly aborted: boolean };
  /** Gets what the search has learned of each target. */
  readonly logbooks?: Map<Target, Logbook>;
}

/** Plans that miss on the simulator before a target is given up. They miss when a task moves a held input. */
const MOST_MISSES = 3;
const WORK_PER_EFFORT = 4e7;
/** The search before any proof is tried: bounded checking's head start, and a little of each other way. */
const OPENING_WORK = 2e6;
const REPORT_MILLISECONDS = 5000;

export async function direct(targets: readonly Target[], helm: Helm, orders: Orders): Promise<Map<Target, Finding>> {
  const director = new Director(targets, helm, orders);
  await helm.still(loadSat());
  try {
    await director.run();
  } finally {
    director.proofs.close();
  }
  return director.findings();
}

class Director {
  readonly proofs: ProofQueue<Target>;
  private readonly deadline: number;
  private readonly credits = new Map<Target, string>();
  /** Targets for which more search from this state is of no use. */
  private readonly blocked = new Map<Target, string>();
  private readonly misses = new Map<Target, number>();
  private readonly logbooks: Map<Target, Logbook>;
  private searches = 0;
  private nextReport = performance.now() + REPORT_MILLISECONDS;

  constructor(
    private readonly targets: readonly Target[],
    private readonly helm: Helm,
    private readonly orders: Orders,
  ) {
    this.deadline = performance.now() + 1000 * orders.seconds;
    this.logbooks = orders.logbooks ?? new Map();
    this.proofs = new ProofQueue(
      helm.prover,
      proofEngines.filter((name) => orders.engines?.includes(name) ?? true),
      this.deadline,
    );
  }

  async run(): Promise<void> {
    const { helm } = this;
    this.credit('simulation');
    for (let fruitless = 0; ;) {
      const before = this.credits.size;
      // With reset allowed, a search that only runs out of time must leave some for the search after the reset.
      const end = helm.reset && fruitless === 0 ? (performance.now() + this.deadline) / 2 : this.deadline;
      while (!this.over && (await this.sweep(end)));
      fruitless = this.credits.size > before ? 0 : fruitless;
      if (!helm.reset || this.over || fruitless++ > 0 || this.open().length === 0) break;
      await helm.reset();
      this.blocked.clear();
      this.credit('reset');
    }
    await helm.still(this.awaitProofs());
    for (const target of this.open()) {
      const answer = this.proofs.answers.get(target);
      if (answer?.verdict === 'possible' && answer.plan) await helm.steerFromPowerUp?.(answer.plan);
      this.credit('bmc');
    }
  }

  findings(): Map<Target, Finding> {
    return new Map(
      this.targets.map((target): [Target, Finding] => {
        const answer = this.proofs.answers.get(target);
        if (target.reached) return [target, { verdict: 'reached', engine: this.credits.get(target) ?? 'simulation' }];
        if (answer?.verdict === 'unreachable')
          return [target, { verdict: answer.verdict, engine: answer.engine!, assumptions: answer.assumptions }];
        const limit = this.orders.signal?.aborted
          ? 'was interrupted'
          : performance.now() > this.deadline
            ? 'ran out of time'
            : 'found no path';
        const search = this.blocked.has(target)
          ? [this.blocked.get(target)]
          : [`the search ${limit}`, this.logbooks.get(target)?.summary];
        const proof =
          answer && (answer.verdict === 'unknown' ? `no proof: ${answer.reason}` : 'a run from reset may reach it');
        return [target, { verdict: 'unknown', reason: [...search, proof].filter(Boolean).join('; ') }];
      }),
    );
  }

  private get over(): boolean {
    return performance.now() > this.deadline || this.orders.signal?.aborted === true;
  }

  private isOpen(target: Target): boolean {
    return !target.reached && this.proofs.answers.get(target)?.verdict !== 'unreachable';
  }

  private open(): Target[] {
    return this.targets.filter((target) => this.isOpen(target));
  }

  private credit(engine: string): void {
    for (const target of this.targets.filter((each) => each.reached && !this.credits.has(each))) {
      this.credits.set(target, engine);
      this.proofs.drop(target);
    }
  }

  /** One search from the present state. Returns whether the simulation moved, so that another is due. */
  private async sweep(deadline: number): Promise<boolean> {
    const { helm, orders } = this;
    const navigator = helm.navigator();
    // Proofs arrive at no fixed time, so they must not change which targets share the search.
    const sought = this.targets.filter((target) => {
      const obstacle = target.reached ? undefined : (this.blocked.get(target) ?? navigator.obstacle(target.hit));
      if (obstacle) this.blocked.set(target, obstacle);
      return !target.reached && !obstacle;
    });
    const search = new Search(
      navigator,
      sought.map(({ hit }) => hit),
      {
        seed: helm.seed,
        name: `search ${this.searches++}`,
        engines: searchEngines.filter((name) => orders.engines?.includes(name) ?? true),
        waypoints: orders.waypoints ?? [],
      },
    );
    const stop = (): boolean => {
      for (const [index, target] of sought.entries())
        if (!this.isOpen(target) || this.blocked.has(target)) search.drop(index);
      this.report();
      return this.over;
    };
    for (const [index, target] of sought.entries()) this.logbooks.set(target, search.logbooks[index]);
    try {
      for (const work of [OPENING_WORK, (orders.effort ?? Infinity) * WORK_PER_EFFORT]) {
        for (let found; (found = await helm.still(search.next(deadline, stop, work)));) {
          await helm.steer(found.plan);
          this.credit(found.engine);
          this.noteMiss(sought[found.target]);
          if (helm.moves) return true;
        }
        if (work === OPENING_WORK) this.tryProofs(navigator);
      }
      return false;
    } finally {
      search.close();
    }
  }

  private noteMiss(target: Target): void {
    if (target.reached) return;
    this.misses.set(target, (this.misses.get(target) ?? 0) + 1);
    if (!this.helm.moves) this.blocked.set(target, 'the path that was found on the netlist misses on the simulator');
    else if (this.misses.get(target)! >= MOST_MISSES)
      this.blocked.set(target, 'what was planned missed on the simulator; is a task driving other inputs?');
  }

  private tryProofs(navigator: Navigator): void {
    for (const target of this.open()) if (!this.over) this.proofs.add(target);
    for (const target of this.open().filter((each) => !this.blocked.has(each))) {
      const budget = { depth: 8, conflicts: 1000, deadline: Math.min(this.deadline, performance.now() + 2000) };
      if (!this.over && navigator.isOutOfReach(target.hit, budget))
        this.blocked.set(target, this.whyOutOfReach(navigator, target));
    }
    this.proofs.start();
  }

  private whyOutOfReach(navigator: Navigator, { hit }: Target): string {
    const { helm } = this;
    if (!helm.moves) return 'no path exists with one reset, and with every X and uninitialised register at 0';
    const resets = support([helm.inReset]);
    const held = navigator
      .heldInputsOf(hit)
      .filter((input) => !resets.includes(input))
      .map(({ name }) => name);
    const hint = resets.length > 0 && !helm.reset ? ' without a reset (see { reset: true })' : '';
    const holding =
      held.length > 0
        ? `, with ${held.join(', ')} held, since no played role drives ${held.length > 1 ? 'them' : 'it'}`
        : '';
    return `it is out of reach from the present state${hint}${holding}`;
  }

  private async awaitProofs(): Promise<void> {
    let waiting = true;
    const finished = this.proofs.finished.finally(() => (waiting = false));
    while (waiting && !this.over) {
      await Promise.race([finished, sleep(50)]);
      this.report();
    }
    if (!waiting) await finished;
    else finished.catch(() => undefined);
  }

  private report(): void {
    if (performance.now() < this.nextReport) return;
    this.nextReport += REPORT_MILLISECONDS;
    const open = this.open();
    const summary = open.length > 0 && this.logbooks.get(open[0])?.summary;
    progress(
      `${this.targets.length - open.length} of ${this.targets.length} targets decided${summary ? `; ${open[0].name}: ${summary}` : ''}`,
    );
  }
}
