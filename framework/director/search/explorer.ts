/**
 * Simulation from stored states, with SAT for what it never sees (Ganai, Aziz and Kuehlmann,
 * "Enhancing Simulation with BDDs and ATPG", 1999). The archive keeps one state for each value of the
 * control words, as in saturated simulation (Yuan, "Symbolic Methods in Simulation-based
 * Verification", 2002), with counters told apart by their order of magnitude. An indicator whose
 * signature is still constant is handed to SAT, and what SAT finds is simulated on from.
 */
import type { Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import { Burst } from './burst.ts';
import type { Chart } from './chart.ts';
import type { Effort, Row, Strategy } from './effort.ts';
import { Window } from './window.ts';

interface Stored {
  readonly state: Uint8Array;
  readonly parent: Stored | undefined;
  /** From the parent's state to this one. */
  readonly rows: () => readonly Row[];
  readonly depth: number;
  visits: number;
}

const LENGTHS = [4, 16, 16, 64, 64, 256, 1024, 6000];
const MOST_BYTES = 200e6;
const DEEPEST = 100_000;
const WINDOW = 4;

export class Explorer {
  private readonly archive: Stored[] = [];
  /** The states that showed an indicator's value for the first time. They have priority. */
  private readonly firsts: Stored[] = [];
  private readonly keys = new Set<string>();
  private readonly burst: Burst;
  private unseen: Literal[];
  private bytes = 0;

  constructor(
    private readonly chart: Chart,
    start: Uint8Array,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {
    this.burst = new Burst(chart, stream, effort);
    this.unseen = chart.indicators.flatMap((indicator) => [indicator, indicator ^ 1]);
    this.firsts.push({ state: start, parent: undefined, rows: () => [], depth: 0, visits: 0 });
    this.archive.push(this.firsts[0]);
  }

  /** The inputs that lead to one of the more interesting states so far. */
  somePath(): Row[] {
    return pathTo(this.choose());
  }

  /** `solves` allows SAT. Without it, this is random simulation from stored states. */
  *explore(isOpen: (target: number) => boolean, solves: boolean): Strategy {
    for (let round = 0; ; round++) {
      const from = this.choose();
      from.visits++;
      const longest = (1e6 * 2 ** Math.min(round / 8, 6)) / this.chart.model.aig.size;
      yield* this.simulate(from, Math.min(this.pick(LENGTHS), Math.max(4, longest)), isOpen);
      if (solves) yield* this.solve(from, isOpen);
      yield;
    }
  }

  private choose(): Stored {
    const pool = this.stream.quick() < 0.5 ? this.firsts : this.archive;
    const recent = (): Stored => pool[Math.floor(pool.length * (1 - this.stream.quick() ** 3)) % pool.length];
    return [recent(), recent(), this.pick(pool)].reduce((a, b) => (b.visits < a.visits ? b : a));
  }

  private *simulate(from: Stored, length: number, isOpen: (target: number) => boolean): Strategy {
    const {
      burst,
      burst: { simulator },
      chart: { model },
    } = this;
    const lowest = (runs: number): number => 31 - Math.clz32(runs & -runs);
    burst.begin(from.state, from.rows().at(-1));
    let stored = false;
    for (let cycle = 1; cycle <= length && burst.alive !== 0 && !this.effort.late; cycle++) {
      burst.step();
      for (const [target, literal] of model.targets.entries()) {
        const runs = burst.holds(literal);
        if (runs !== 0 && isOpen(target)) yield { target, rows: [...pathTo(from), ...burst.rowsOf(lowest(runs))()] };
      }
      const news = this.unseen.some((literal) => burst.holds(literal))
        ? this.unseen.map((literal) => burst.holds(literal))
        : [];
      if (news.length > 0) this.unseen = this.unseen.filter((_, i) => news[i] === 0);
      this.effort.work += 2 * this.unseen.length;
      simulator.clock();
      const keep = (run: number, isFirst: boolean): void => {
        stored = this.store(simulator.state(run), from, burst.rowsOf(run), cycle, isFirst) || stored;
      };
      for (const run of new Set(news.filter(Boolean).map(lowest))) keep(run, true);
      if (cycle === 1 || cycle === length)
        for (let run = 0; run < 32; run++) if ((burst.alive >>> run) & 1) keep(run, false);
    }
    if (stored) this.bytes += length * (4 * model.inputs.length + 200);
  }

  private *solve(from: Stored, isOpen: (target: number) => boolean): Strategy {
    const { model } = this.chart;
    const window = new Window(
      model,
      from.state,
      WINDOW << Math.min(from.visits >>> 2, 2),
      300 * Math.min(from.visits, 10),
      this.effort,
      () => this.stream.int32() & 1,
    );
    const anyOf = (literals: readonly Literal[]): readonly Row[] | undefined =>
      window.solve((cycles) => window.words.some(literals.map((literal) => window.during(literal)(cycles))))?.rows;
    const found = [
      anyOf(model.targets.filter((_, target) => isOpen(target))),
      anyOf(this.unseen.filter(() => this.stream.quick() * this.unseen.length < 60)),
    ];
    window.close();

    const { simulator } = this.burst;
    for (const rows of found.filter((each) => each !== undefined)) {
      simulator.load(from.state);
      for (const [cycle, row] of rows.entries()) {
        if (cycle > 0) simulator.clock();
        simulator.apply(row);
      }
      const hits = [...model.targets.keys()].filter((target) => isOpen(target) && simulator.get(model.targets[target]));
      this.unseen = this.unseen.filter((literal) => !simulator.get(literal));
      simulator.clock();
      this.store(simulator.state(), from, () => rows, rows.length, true);
      for (const target of hits) yield { target, rows: [...pathTo(from), ...rows] };
    }
  }

  private store(
    state: Uint8Array,
    parent: Stored,
    rows: () => readonly Row[],
    cycles: number,
    isFirst: boolean,
  ): boolean {
    this.effort.work += 10 * state.length;
    const key = this.keyOf(state);
    if (parent.depth + cycles > DEEPEST || (!isFirst && (this.keys.has(key) || this.bytes > MOST_BYTES))) return false;
    this.keys.add(key);
    this.bytes += state.length + key.length + 500;
    this.archive.push({ state, parent, rows, depth: parent.depth + cycles, visits: 0 });
    if (isFirst) this.firsts.push(this.archive.at(-1)!);
    return true;
  }

  private keyOf(state: Uint8Array): string {
    let key = '';
    for (const { kind, first, bits, accumulates } of this.chart.words) {
      if (kind === 'memory') break;
      const value = state.subarray(first, first + bits.length);
      const top = value.lastIndexOf(1);
      if (kind === 'control') key += value.join('');
      else if (kind === 'counter' && !accumulates) key += ` ${top}${value[top - 1] ?? ''} `;
    }
    return key;
  }

  private pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.stream.quick() * items.length)];
  }
}

function pathTo(end: Stored): Row[] {
  const legs: (readonly Row[])[] = [];
  for (let stored: Stored | undefined = end; stored; stored = stored.parent) legs.push(stored.rows());
  return legs.reverse().flat();
}
