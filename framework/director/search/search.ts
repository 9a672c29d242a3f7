/** All the ways to search, taking turns on one budget. Simulation and bounded checking serve every target at once. */
import { setImmediate as eventLoopTurn } from 'node:timers/promises';
import type { Circuit } from '../../formal/from-system.ts';
import { constantBits, valueOfBits } from '../../logic/blast.ts';
import type { Term } from '../../logic/term.ts';
import { streamOf } from '../../random/stream.ts';
import { boundedSearch } from './bounded-search.ts';
import { chartOf } from './chart.ts';
import { Effort, type Row, type Strategy } from './effort.ts';
import { Explorer } from './explorer.ts';
import { lighthouseSearch } from './lighthouse-search.ts';
import { Logbook } from './logbook.ts';

export const searchEngines = ['bmc', 'random', 'siva', 'lighthouse'] as const;
export type SearchEngine = (typeof searchEngines)[number];

/** For each cycle, the values of the steered inputs that matter. */
export type Plan = ReadonlyMap<Term, bigint>[];

/** The design from the state where the search starts. */
export interface Terrain {
  /** The circuit of these targets. Its cone holds `also` too. */
  circuit(hits: readonly Term[], also: readonly Term[]): { circuit: Circuit; start: Uint8Array; also: readonly Term[] };
}

export interface SearchOptions {
  readonly seed: number;
  /** Keeps this search's random streams apart from others of the same seed. */
  readonly name: string;
  readonly engines: readonly SearchEngine[];
  /** The user's own lighthouses, in order. */
  readonly waypoints: readonly Term[];
}

export interface Found {
  readonly target: number;
  readonly plan: Plan;
  readonly engine: SearchEngine;
}

interface Turn {
  readonly engine: SearchEngine;
  readonly effort: Effort;
  /** Its share of the work. */
  readonly weight: number;
  /** The one target that it serves, if it serves only one. */
  readonly target?: number;
  readonly start: (effort: Effort) => { strategy: Strategy; circuit: Circuit };
  running?: { strategy: Strategy; circuit: Circuit };
}

/** Bounded checking has this much work to itself first, so that a near target gets a shortest plan. */
const HEAD_START = 3e7;
const BUSY_MILLISECONDS = 30;

export class Search {
  readonly logbooks: readonly Logbook[];
  private readonly reached = new Set<number>();
  private readonly dropped = new Set<number>();
  private readonly clock = { deadline: 0 };
  private turns: Turn[] = [];

  constructor(terrain: Terrain, hits: readonly Term[], { seed, name, engines, waypoints }: SearchOptions) {
    this.logbooks = hits.map(() => new Logbook());
    const shared = terrain.circuit(hits, []);
    const isOpen = (target: number): boolean => !this.reached.has(target);
    const add = (engine: SearchEngine, weight: number, start: Turn['start'], target?: number): void => {
      const effort = new Effort(this.clock);
      effort.work = engine === 'bmc' ? -HEAD_START : 0;
      if (engines.includes(engine)) this.turns.push({ engine, effort, weight, start, target });
    };

    add('bmc', 1, (effort) => {
      const cleared = (target: number, cycles: number): void => void (this.logbooks[target].cleared = cycles);
      return {
        ...shared,
        strategy: boundedSearch(
          shared.circuit.model,
          shared.start,
          isOpen,
          cleared,
          streamOf(seed, `${name} bmc`),
          effort,
        ),
      };
    });
    let explorer: Explorer | undefined;
    add(engines.includes('siva') ? 'siva' : 'random', 1.5, (effort) => {
      explorer = new Explorer(chartOf(shared.circuit), shared.start, streamOf(seed, `${name} siva`), effort);
      return { ...shared, strategy: explorer.explore(isOpen, engines.includes('siva')) };
    });
    for (const [target, hit] of hits.entries()) {
      add(
        'lighthouse',
        5 / Math.sqrt(hits.length),
        (effort) => {
          const { circuit, start, also } = terrain.circuit([hit], waypoints);
          const borrow = (): Row[] => rowsOf(circuit, planOf(shared.circuit, explorer?.somePath() ?? []));
          const quest = {
            waypoints: also.map((term) => circuit.bitsOf(term)[0]),
            chart: chartOf(circuit),
            start,
            logbook: this.logbooks[target],
            borrow,
          };
          return { circuit, strategy: lighthouseSearch(quest, streamOf(seed, `${name} lighthouse ${target}`), effort) };
        },
        target,
      );
    }
  }

  /** Stops the work that serves this target alone. What is shared goes on as it would have, so the others' results stay fixed. */
  drop(target: number): void {
    this.dropped.add(target);
    this.retire((turn) => turn.target === target);
  }

  /** The next plan, or nothing once every target is done, the deadline has passed or `stop` says so. `work` caps each strategy. */
  async next(deadline: number, stop: () => boolean, work = Infinity): Promise<Found | undefined> {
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
      const { strategy, circuit } = (turn.running ??= turn.start(turn.effort));
      const step = strategy.next();
      turn.effort.work += 1000;
      if (step.done) this.retire((other) => other === turn);
      if (!step.value) continue;
      const target = turn.target ?? step.value.target;
      const found = { target, plan: planOf(circuit, step.value.rows), engine: turn.engine };
      this.reached.add(target);
      this.retire((other) => other.target === target);
      if (!this.dropped.has(target)) return found;
    }
  }

  close(): void {
    this.retire(() => true);
  }

  private retire(which: (turn: Turn) => boolean): void {
    for (const turn of this.turns.filter(which)) turn.running?.strategy.return();
    this.turns = this.turns.filter((turn) => !which(turn));
  }
}

export function planOf({ inputs }: Pick<Circuit, 'inputs'>, rows: readonly Row[]): Plan {
  return rows.map((row) => {
    let end = 0;
    return new Map(inputs.map((input) => [input, valueOfBits(row.subarray(end, (end += input.width)))]));
  });
}

function rowsOf({ inputs }: Circuit, plan: Plan): Row[] {
  return plan.map((values) =>
    Uint8Array.from(inputs.flatMap((input) => constantBits(values.get(input) ?? 0n, input.width))),
  );
}
