/** All the ways to search, taking turns on one budget. Simulation and bounded checking serve every target at once. */
import { setImmediate as eventLoopTurn } from 'node:timers/promises';
import { streamOf, type Stream } from '../../random/stream.ts';
import { boundedSearch } from './bounded-search.ts';
import { Effort, type Strategy } from './effort.ts';
import { Explorer } from './explorer.ts';
import { lighthouseSearch, type Quest } from './lighthouse-search.ts';
import { Logbook } from './logbook.ts';
import { randomSearch } from './random-search.ts';
import type { Survey } from './survey.ts';
import { doomOf } from './traps.ts';

export const searchEngines = ['bmc', 'random', 'siva', 'lighthouse'] as const;
export type SearchEngine = (typeof searchEngines)[number];

export interface SearchOptions {
  readonly seed: number;
  /** Keeps this search's random streams apart from others of the same seed. */
  readonly name: string;
  readonly engines: readonly SearchEngine[];
  /** Without words, lighthouses and gauges have little to go by. */
  readonly hasWords: boolean;
}

export interface Found<Plan> {
  readonly target: number;
  readonly plan: Plan;
  readonly engine: SearchEngine;
}

interface Turn<Plan> {
  readonly engine: SearchEngine;
  readonly effort: Effort;
  /** Its share of the work. */
  readonly weight: number;
  /** The one target that it serves, if it serves only one. */
  readonly target?: number;
  readonly begin: () => Turn<Plan>['running'];
  running?: { strategy: Strategy; survey: Survey<Plan> };
}

/** Bounded checking has this much work to itself first, so that a near target gets a shortest plan. */
const HEAD_START = 1.5e7;
const WEIGHTS = {
  words: { bmc: 0.7, random: 0.1, siva: 5, lighthouse: 4 },
  gates: { bmc: 4, random: 0.3, siva: 2, lighthouse: 0.7 },
};
const BUSY_MILLISECONDS = 30;

export class Search<Plan> {
  readonly logbooks: readonly Logbook[];
  private readonly reached = new Set<number>();
  private readonly dropped = new Set<number>();
  private readonly clock = { deadline: 0 };
  private turns: Turn<Plan>[] = [];

  /** `surveyOf` gives the model of the targets with these indices. */
  constructor(
    surveyOf: (targets: readonly number[]) => Survey<Plan>,
    count: number,
    { seed, name, engines, hasWords }: SearchOptions,
  ) {
    this.logbooks = Array.from({ length: count }, () => new Logbook());
    const weights = WEIGHTS[hasWords ? 'words' : 'gates'];
    const all = [...this.logbooks.keys()];
    const isOpen = (target: number): boolean => !this.reached.has(target);
    const add = (
      engine: SearchEngine,
      weight: number,
      start: (survey: Survey<Plan>, stream: Stream, effort: Effort) => Strategy,
      target?: number,
    ): void => {
      const effort = new Effort(this.clock);
      effort.work = engine === 'bmc' ? -HEAD_START : 0;
      const begin = (): Turn<Plan>['running'] => {
        const survey = surveyOf(target === undefined ? all : [target]);
        return { survey, strategy: start(survey, streamOf(seed, `${name} ${engine} ${target ?? ''}`), effort) };
      };
      if (engines.includes(engine)) this.turns.push({ engine, effort, weight, begin, target });
    };
    const cleared = (target: number, cycles: number): void => void (this.logbooks[target].cleared = cycles);
    let partner: { explorer: Explorer; survey: Survey<Plan> } | undefined;

    add('bmc', weights.bmc, ({ model, start }, stream, effort) =>
      boundedSearch(model, start, isOpen, cleared, stream, effort),
    );
    add('siva', weights.siva, (survey, stream, effort) => {
      const chart = survey.chart();
      const [gauges, doomed] = [survey.gauges(chart), doomOf(chart, survey.start, effort)];
      partner = { survey, explorer: new Explorer(chart, gauges, doomed, survey.start, isOpen, stream, effort) };
      return partner.explorer.explore();
    });
    add('random', weights.random, (survey, stream, effort) =>
      randomSearch(survey.chart(), survey.start, isOpen, stream, effort),
    );
    for (const target of all) {
      const sail = (survey: Survey<Plan>, stream: Stream, effort: Effort): Strategy => {
        const quest: Quest = {
          ...survey,
          chart: survey.chart(),
          logbook: this.logbooks[target],
          borrow: () => (partner ? survey.rowsOf(partner.survey.planOf(partner.explorer.somePath())) : []),
          // With several targets, a proof could end this turn at any time, and so change what the explorer does.
          lend: (rows) => void (count === 1 && partner?.explorer.offer(partner.survey.rowsOf(survey.planOf(rows)))),
        };
        return lighthouseSearch(quest, stream, effort);
      };
      add('lighthouse', weights.lighthouse / Math.sqrt(count), sail, target);
    }
  }

  /** Stops the work that serves this target alone. What is shared goes on as it would have, so the others' results stay fixed. */
  drop(target: number): void {
    this.dropped.add(target);
    this.retire((turn) => turn.target === target);
  }

  /** The next plan, or nothing once every target is done, the deadline has passed or `stop` says so. `work` caps each strategy. */
  async next(deadline: number, stop: () => boolean, work = Infinity): Promise<Found<Plan> | undefined> {
    this.clock.deadline = deadline;
    for (let breath = performance.now(); ;) {
      if (performance.now() - breath > BUSY_MILLISECONDS) {
        await eventLoopTurn();
        breath = performance.now();
      }
      const done = this.logbooks.every((_, target) => this.reached.has(target) || this.dropped.has(target));
      if (done || this.turns.length === 0 || performance.now() > deadline || stop()) return undefined;
      const turn = this.turns.reduce((a, b) => (b.effort.work / b.weight < a.effort.work / a.weight ? b : a));
      if (turn.effort.work / turn.weight > work) return undefined;
      const { strategy, survey } = (turn.running ??= turn.begin())!;
      const step = strategy.next();
      turn.effort.work += 1000;
      if (step.done) this.retire((other) => other === turn);
      if (!step.value) continue;
      const target = turn.target ?? step.value.target;
      const found = { target, plan: survey.planOf(step.value.rows), engine: turn.engine };
      this.reached.add(target);
      this.retire((other) => other.target === target);
      if (!this.dropped.has(target)) return found;
    }
  }

  close(): void {
    this.retire(() => true);
  }

  private retire(which: (turn: Turn<Plan>) => boolean): void {
    for (const turn of this.turns.filter(which)) turn.running?.strategy.return();
    this.turns = this.turns.filter((turn) => !which(turn));
  }
}
