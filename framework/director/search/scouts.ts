/** The explorer's dearer moves. Each may spend a share of all the work, and gets most of it back when it finds a lead. */
import { valueOfBits, type Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import { pathTo, type Stored } from './archive.ts';
import { chooseAgain, type Aims } from './back-out.ts';
import type { Chart, Word } from './chart.ts';
import type { Effort, Row } from './effort.ts';
import { Frontier } from './frontier.ts';
import type { Cell, Records } from './records.ts';
import { Retracer } from './retrace.ts';
import { Window } from './window.ts';

export interface Ground {
  readonly chart: Chart;
  readonly doomed: Literal;
  readonly root: Stored;
  readonly records: Records<Stored>;
  /** The open targets, and some of the indicators' values that have not been seen. */
  news(): Literal[];
  someCell(): Cell<Stored> | undefined;
}

/** Rows that are worth simulating from a state. */
export interface Lead {
  readonly from: Stored;
  readonly rows: readonly Row[];
  readonly cell?: Cell<Stored>;
}

const SHARES = { shorten: 0.04, retrace: 0.07, rechoose: 0.07, push: 0.15 };
const FIRST_GAUGES = 8;
const RECENT_CYCLES = [16, 50, 150, 400];
const SHORT_LIMIT = 32n;

export class Scouts {
  /** All that the moves have cost. */
  work = 0;
  private readonly spent = { shorten: 0, retrace: 0, rechoose: 0, push: 0 };
  private readonly frontier: Frontier;
  private readonly retracer: Retracer;
  /** The record of each cell when it was last retraced. */
  private readonly retraced = new Map<Cell<Stored>, number>();
  private readonly rechosen = new WeakSet<Stored>();
  /** Words that bound a count, until a state is found in which one is long. */
  private readonly limits: Set<Word>;
  private readonly long: [Word, Stored][] = [];

  constructor(
    private readonly ground: Ground,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {
    const { chart, root } = ground;
    this.frontier = new Frontier(chart);
    this.frontier.add(root);
    this.retracer = new Retracer(chart, effort);
    this.limits = new Set(chart.words.filter(({ bounds }) => bounds.length > 0));
  }

  /** Takes in a state that has shown an indicator's value for the first time. */
  add(stored: Stored): void {
    if (!this.frontier.add(stored)) return;
    for (const word of this.limits) {
      const [was, is] = [this.ground.root, stored].map(({ state }) =>
        valueOfBits(state.subarray(word.first, word.first + word.bits.length)),
      );
      if (is > SHORT_LIMIT && is !== was && this.limits.delete(word)) this.long.push([word, stored]);
    }
  }

  *leads(): Generator<Lead> {
    const { effort, spent } = this;
    for (const move of Object.keys(SHARES) as (keyof typeof SHARES)[]) {
      if (spent[move] >= SHARES[move] * effort.work) continue;
      const before = effort.work;
      const lead = this[move]();
      this.work += effort.work - before;
      spent[move] += (effort.work - before) / (lead ? 4 : 1);
      if (lead) yield lead;
    }
  }

  /** Makes the way to a new control state again, with the least limit that leads there. */
  private shorten(): Lead | undefined {
    const [word, end] = this.long.shift() ?? [];
    if (!word) return undefined;
    return this.withOtherData(end!, RECENT_CYCLES[1], (words, valueOf, step) => {
      const bits = word.bits.map(valueOf);
      const lives = step([this.ground.doomed ^ 1]);
      return bits.map((_, width) => [...lives, words.some(bits), words.some(bits.slice(width + 1)) ^ 1]);
    });
  }

  private retrace(): Lead | undefined {
    const { records, root } = this.ground;
    const cell = records.cells[0].find((each) => each.holder?.depth && each.best > (this.retraced.get(each) ?? 0));
    if (!cell) return undefined;
    this.retraced.set(cell, cell.best);
    const from = cell.holder!;
    const rows = this.retracer.retrace(root.state, pathTo(from), records.gauges.gauges[cell.gauge]);
    return rows.length > 0 ? { from, rows, cell } : undefined;
  }

  /** Looks for news at the end of a record's run. */
  private rechoose(): Lead | undefined {
    const { records, doomed, news, someCell } = this.ground;
    const fresh = records.cells[0]
      .slice(0, FIRST_GAUGES)
      .find(({ holder }) => holder?.depth && !this.rechosen.has(holder));
    const end = (fresh ?? someCell())?.holder;
    if (!end?.depth) return undefined;
    this.rechosen.add(end);
    const cycles = RECENT_CYCLES.at(fresh ? -1 : Math.floor(this.stream.quick() * RECENT_CYCLES.length))!;
    return this.withOtherData(end, cycles, (words, _, step) => {
      const sought = news();
      const seen = [0, 1, 2, 3].flatMap(() => step(sought));
      return [[words.some(seen), ...step([doomed ^ 1])]];
    });
  }

  /** Looks for news in a long window from the frontier. */
  private push(): Lead | undefined {
    const outpost = this.frontier.choose();
    if (!outpost) return undefined;
    const [{ from, length }, { chart, doomed }, news] = [outpost, this.ground, this.ground.news()];
    const window = new Window(chart.model, from.state, length, 200 + 40 * length, this.effort, () => 0);
    const { words } = window;
    const rows = window.solve((cycles) =>
      words.gates.and(
        words.some(news.map((literal) => window.during(literal)(cycles))),
        window.during(doomed ^ 1)(cycles + 1),
      ),
    )?.rows;
    if (!rows) this.frontier.extend(outpost, window.work);
    window.close();
    return rows && { from, rows };
  }

  private withOtherData(end: Stored, cycles: number, aims: Aims): Lead | undefined {
    let from = end;
    while (from.parent && end.depth - from.depth < cycles) from = from.parent;
    const run = { start: from.state, rows: pathTo(end, end.depth - from.depth) };
    const rows = chooseAgain(this.ground.chart, run, cycles, this.effort, aims);
    return rows && { from, rows };
  }
}
