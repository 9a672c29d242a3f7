/**
 * The loop that decides targets: reach what is near, prove what is dead, and search for the rest
 * while the second core goes on with proofs. The simulator is the judge: a target is reached only
 * when it is hit there.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { progress } from '../../bridges/host/progress.ts';
import { loadSat } from '../../bridges/sat/solver.ts';
import { proofEngines, type ProofEngine } from '../formal/engines/index.ts';
import type { Budget } from '../formal/model.ts';
import type { PassName } from '../formal/passes/index.ts';
import { ProofQueue, type Question } from './proof-queue.ts';
import type { Logbook } from './search/logbook.ts';
import { Search, searchEngines, type SearchEngine } from './search/search.ts';
import type { Survey } from './search/survey.ts';

export interface Standing {
  readonly name: string;
  /** Whether the simulator has hit it. */
  readonly reached: boolean;
  /** How often it has, where once may not be enough. */
  readonly hits?: number;
}

export type Finding =
  | { readonly verdict: 'reached'; readonly engine: string }
  | { readonly verdict: 'unreachable'; readonly engine: string; readonly assumptions: string[] }
  | { readonly verdict: 'unknown'; readonly reason: string };

/** The design, from the state in which the next plan starts. */
export interface Terrain<Target, Plan> {
  survey(targets: readonly Target[]): Survey<Plan>;
  /** Why no plan can be made, if that is plain. */
  obstacle(target: Target): string | undefined;
  /** Whether it reads a large memory. The opening is slow then, and the second core does not wait for it. */
  isHeavy?(target: Target): boolean;
  /** Why no plan exists, if a short proof shows that. */
  outOfReach?(target: Target, budget: Budget): string | undefined;
}

/** The simulation, as the director sees it. */
export interface Helm<Target, Plan> {
  readonly seed: number;
  /** Whether a plan leaves the simulation where it ends. If not, every plan starts from the same state. */
  readonly moves: boolean;
  /** Whether the search and the proofs see the same runs, so that what one clears the other need not. */
  readonly isExact?: boolean;
  /** The target as a question for the proof engines, or why it cannot be put. */
  question(target: Target): Question<Plan> | string;
  terrain(): Terrain<Target, Plan>;
  /** Keeps simulated time still during other work. */
  still<T>(work: Promise<T>): Promise<T>;
  /** Plays the plan on the simulator, under every monitor. */
  steer(plan: Plan, target: Target): Promise<void>;
  /** Applies reset. It is missing unless the user allows that. */
  readonly reset?: (() => Promise<void>) | undefined;
  /** Plays a plan that starts at power-up, where that is possible. */
  steerFromPowerUp?(plan: Plan, target: Target): Promise<void>;
}

export const engineNames = [...searchEngines, ...proofEngines];

export interface Orders {
  readonly seconds: number;
  /** Caps the work of each search, in about the work of a second. Unlike `seconds`, it gives the same result on every machine. */
  readonly effort?: number | undefined;
  /** By default, all that search and those of the portfolio's schedule. */
  readonly engines?: readonly (SearchEngine | ProofEngine)[] | undefined;
  readonly passes?: readonly PassName[] | undefined;
  /** Gives the proof engines one turn for each target, which so many cycles bound, and not a slice of time. */
  readonly depth?: number | undefined;
  /** Ends the work early, keeping what was found. */
  readonly signal?: { readonly aborted: boolean };
  /** Called when a target has been hit. */
  readonly onHit?: () => void;
  /** Gets what the search has learned of each target. */
  readonly logbooks?: Map<Standing, Logbook>;
}

/** Plans that miss on the simulator before a target is given up. They miss when a task moves a held input. */
const MOST_MISSES = 3;
const WORK_PER_EFFORT = 1e7;
/** The search before any proof is tried: bounded checking's head start, and a little of each other way. */
const OPENING_WORK = 2e6;
const FEW_TARGETS = 2;
const REPORT_MILLISECONDS = 5000;

export async function direct<Target extends Standing, Plan>(
  targets: readonly Target[],
  helm: Helm<Target, Plan>,
  orders: Orders,
): Promise<Map<Target, Finding>> {
  const director = new Director(targets, helm, orders);
  await helm.still(loadSat());
  try {
    await director.run();
  } finally {
    director.proofs.close();
  }
  return director.findings();
}

class Director<Target extends Standing, Plan> {
  readonly proofs: ProofQueue<Target, Plan>;
  private readonly deadline: number;
  private readonly credits = new Map<Target, string>();
  /** Targets for which more search from this state is of no use. */
  private readonly blocked = new Map<Target, string>();
  private readonly misses = new Map<Target, number>();
  private readonly logbooks: Map<Standing, Logbook>;
  /** Targets whose plan from a proof engine has been played. */
  private readonly played = new Set<Target>();
  private searches = 0;
  private nextReport = performance.now() + REPORT_MILLISECONDS;

  constructor(
    private readonly targets: readonly Target[],
    private readonly helm: Helm<Target, Plan>,
    private readonly orders: Orders,
  ) {
    this.deadline = performance.now() + 1000 * orders.seconds;
    this.logbooks = orders.logbooks ?? new Map();
    this.proofs = new ProofQueue(
      (target) => helm.question(target),
      (target) => (helm.isExact && this.logbooks.get(target)?.cleared) || 0,
      {
        passes: orders.passes,
        depth: orders.depth,
        engines: orders.engines && proofEngines.filter((name) => orders.engines!.includes(name)),
      },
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
    await this.playAnswers();
  }

  findings(): Map<Target, Finding> {
    return new Map(
      this.targets.map((target): [Target, Finding] => {
        const answer = this.proofs.answers.get(target);
        if (target.reached && answer?.verdict === 'unreachable' && this.helm.isExact)
          throw new Error(`internal error: ${answer.engine} proved ${target.name} unreachable, and it was reached`);
        if (target.reached) return [target, { verdict: 'reached', engine: this.credits.get(target) ?? 'simulation' }];
        if (answer?.verdict === 'unreachable')
          return [target, { verdict: answer.verdict, engine: answer.engine, assumptions: answer.assumptions }];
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
      this.orders.onHit?.();
    }
  }

  /** One search from the present state. Returns whether the simulation moved, so that another is due. */
  private async sweep(deadline: number): Promise<boolean> {
    const { helm, orders } = this;
    const terrain = helm.terrain();
    // Proofs arrive at no fixed time, so they must not change which targets share the search.
    const sought = this.targets.filter((target) => {
      const obstacle = target.reached ? undefined : (this.blocked.get(target) ?? terrain.obstacle(target));
      if (obstacle) this.blocked.set(target, obstacle);
      return !target.reached && !obstacle;
    });
    const search = new Search((indices) => terrain.survey(indices.map((index) => sought[index])), sought.length, {
      seed: helm.seed,
      name: `search ${this.searches++}`,
      hasWords: !helm.isExact,
      engines: searchEngines.filter((name) => orders.engines?.includes(name) ?? true),
    });
    const stop = (): boolean => {
      for (const [index, target] of sought.entries())
        if (!this.isOpen(target) || this.blocked.has(target)) search.drop(index);
      this.report();
      // A proof engine's plan comes at no fixed time, so under an effort limit it waits for the search to end.
      return this.over || (orders.effort === undefined && this.unplayed().length > 0);
    };
    for (const [index, target] of sought.entries()) this.logbooks.set(target, search.logbooks[index]);
    try {
      // Where the search and the proofs see the same runs, the second core need not wait for the opening.
      if (helm.isExact && sought.length <= FEW_TARGETS) this.tryProofs(terrain, false);
      for (const target of this.open()) if (terrain.isHeavy?.(target) && !this.over) this.proofs.add(target, false);
      this.proofs.start();
      for (const work of [OPENING_WORK, (orders.effort ?? Infinity) * WORK_PER_EFFORT]) {
        for (;;) {
          const found = await helm.still(search.next(deadline, stop, work));
          if (!found && (orders.effort !== undefined || this.unplayed().length === 0)) break;
          if (!found) {
            await this.playAnswers();
            continue;
          }
          const [target, { hits }] = [sought[found.target], sought[found.target]];
          await helm.steer(found.plan, target);
          this.credit(found.engine);
          if (target.hits === hits) this.noteMiss(target);
          if (helm.moves) return true;
        }
        if (work === OPENING_WORK) this.tryProofs(terrain);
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

  private tryProofs(terrain: Terrain<Target, Plan>, triesHere = true): void {
    for (const target of this.open()) if (!this.over) this.proofs.add(target, triesHere);
    this.proofs.start();
    for (const target of this.open().filter((each) => !this.blocked.has(each))) {
      const budget = { depth: 4, conflicts: 200, deadline: this.deadline };
      const reason = this.over ? undefined : terrain.outOfReach?.(target, budget);
      if (reason) this.blocked.set(target, reason);
    }
  }

  private unplayed(): Target[] {
    if (!this.helm.steerFromPowerUp) return [];
    return this.open().filter(
      (target) => this.proofs.answers.get(target)?.verdict === 'possible' && !this.played.has(target),
    );
  }

  private async playAnswers(): Promise<void> {
    for (const target of this.unplayed()) {
      const answer = this.proofs.answers.get(target)!;
      this.played.add(target);
      if (answer.verdict === 'possible' && !target.reached) await this.helm.steerFromPowerUp!(answer.plan, target);
      this.credit(answer.engine);
    }
  }

  private async awaitProofs(): Promise<void> {
    let waiting = true;
    const finished = this.proofs.finished.finally(() => (waiting = false));
    while (waiting && !this.over && this.open().length > 0) {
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
