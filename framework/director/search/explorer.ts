/**
 * Simulation from stored states, with SAT for what it never sees (Ganai, Aziz and Kuehlmann, "Enhancing Simulation
 * with BDDs and ATPG", 1999). Beside the archive it keeps the state that holds each gauge's record. SAT is asked for a
 * target, for an indicator whose signature is still constant, or to beat a record, and what it finds is simulated in a loop.
 */
import { constantBits, type Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import { Archive, pathTo, type Stored } from './archive.ts';
import { Burst, lowestRun, type Heritage } from './burst.ts';
import type { Chart } from './chart.ts';
import type { Effort, Row, Strategy } from './effort.ts';
import type { Gauges } from './gauges.ts';
import { Records, type Cell } from './records.ts';
import { Scouts } from './scouts.ts';
import { Window, type Goal } from './window.ts';

/** A run's state at the start of a cycle of the burst. */
interface Moment {
  readonly latches: Int32Array;
  readonly cycle: number;
  readonly run: number;
}

/** A burst ends after one of these many cycles with no gain. */
const PATIENCES = [4, 4, 8, 8, 8, 16, 16, 16, 32, 32, 32, 64, 64, 128, 128, 300, 300, 1100, 5000];
const PERIODS = [1, 1, 1, 2, 2, 3, 4, 5, 6, 8];
const WINDOWS = [2, 4, 4, 4, 8, 8, 8, 12, 16, 24];
const STEPS_BACK = [2, 2, 5, 5, 14, 40];
const LONGEST_BURST = 8000;
const DEEPEST = 60_000;
const MOST_UNSEEN = 60;
const MOST_MISSES = 6;
const SAT_SHARE = 0.45;

export class Explorer {
  private readonly archive: Archive;
  private readonly records: Records<Stored>;
  private readonly burst: Burst;
  private readonly offered: (readonly Row[])[] = [];
  private unseen: Literal[];
  private readonly scouts: Scouts;
  private satWork = 0;

  /** `doomed` holds in states from which no target can be reached, unless within a few cycles. */
  constructor(
    private readonly chart: Chart,
    gauges: Gauges,
    private readonly doomed: Literal,
    start: Uint8Array,
    private readonly isOpen: (target: number) => boolean,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {
    this.burst = new Burst(chart, stream, effort);
    this.archive = new Archive(chart, start, stream, effort);
    this.records = new Records(gauges, effort);
    const news = (): Literal[] => [...this.openTargets(), ...this.someUnseen()];
    const ground = {
      chart,
      doomed,
      root: this.archive.root,
      records: this.records,
      news,
      someCell: () => this.chooseCell(),
    };
    this.scouts = new Scouts(ground, stream, effort);
    this.unseen = chart.indicators.flatMap((indicator) => [indicator, indicator ^ 1]);
  }

  /** The inputs that lead to one of the more interesting states so far. */
  somePath(): Row[] {
    return pathTo(this.chooseCell()?.holder ?? this.archive.choose());
  }

  /** Takes in a run that another strategy has found. */
  offer(rows: readonly Row[]): void {
    if (rows.length > 0 && this.offered.length < 4) this.offered.push(rows);
  }

  *explore(): Strategy {
    const { stream, effort } = this;
    for (let cell: Cell<Stored> | undefined, solved = false; ;) {
      for (const loop of this.offered.splice(0))
        yield* this.simulate(this.archive.root, { loop, lead: loop.length }, 4);
      for (const { from, rows, cell: focus } of this.scouts.leads())
        if (from.depth + rows.length < DEEPEST)
          yield* this.simulate(from, { loop: rows, lead: rows.length }, 32, focus);
      // A record may have been set on the way into a dead end.
      const back = cell && cell.holder!.visits > 0 && stream.quick() < 0.4 ? this.pick(STEPS_BACK) : 0;
      const from = cell ? this.archive.before(cell.holder!, back) : this.archive.choose();
      const [before, work] = [cell?.best, effort.work];
      from.visits++;
      const solves: boolean = this.satWork < SAT_SHARE * (effort.work - this.scouts.work) || solved;
      const found: readonly Row[] | undefined = solves ? this.solve(from, cell) : undefined;
      this.satWork += effort.work - work;
      const period = stream.quick() < 0.3 ? Math.min(from.rows.length, 500) : this.pick(PERIODS);
      const loop = found ?? (from.depth > 0 ? pathTo(from, period) : undefined);
      const patience = back + Math.min(this.pick(PATIENCES), 4 + (2e6 + effort.work / 20) / this.chart.model.aig.size);
      yield* this.simulate(from, { loop, habits: from.habits, lead: found?.length ?? 0 }, patience, cell);
      const gained: boolean = cell !== undefined && cell.best > before! && cell.holder!.depth < DEEPEST / 2;
      solved = gained && found !== undefined && stream.quick() < 0.9;
      if (!solved && !(gained && stream.quick() < 0.85)) cell = stream.quick() < 0.8 ? this.chooseCell() : undefined;
      yield;
    }
  }

  /** A cell near the targets whose holder has been little tried. A record that stands too long is lowered, for others to take. */
  private chooseCell(): Cell<Stored> | undefined {
    const { cells } = this.records;
    const rising = cells[0].filter(({ holder, misses }) => holder?.depth && misses < MOST_MISSES);
    if (rising.length > 0 && this.stream.quick() < 0.4) {
      const cell = [this.pick(rising), this.pick(rising)].reduce((a, b) => (b.misses < a.misses ? b : a));
      cell.misses++;
      return cell;
    }
    const near = <Item>(items: readonly Item[]): Item | undefined =>
      items[Math.floor(items.length * this.stream.quick() ** 2)];
    const drawn = Array.from({ length: 6 }, () => near(near(cells)!))
      .filter((cell) => cell?.holder)
      .slice(0, 3) as Cell<Stored>[];
    const wear = ({ holder, tries }: Cell<Stored>): number => holder!.visits / 4 + tries + holder!.depth / 2000;
    const cell = drawn.sort((a, b) => wear(a) - wear(b)).at(0);
    if (cell && ++cell.tries % 8 === 0 && cell.holder!.visits > 20 && cell.best > 0) cell.best--;
    return cell;
  }

  private *simulate(from: Stored, heritage: Heritage, patience: number, focus?: Cell<Stored>): Strategy {
    const { burst, effort } = this;
    const { simulator } = burst;
    const { targets } = this.chart.model;
    const beaten = new Map<Cell<Stored>, Moment>();
    const firsts: Moment[] = [];
    const lead = heritage.lead ?? 0;
    const longest = Math.min(lead + LONGEST_BURST, DEEPEST - from.depth);
    let [cycle, end, living] = [0, lead + patience, -1];
    burst.begin(from.state, heritage);
    for (let news: number[] = []; cycle <= end && cycle < longest && burst.alive !== 0; cycle++) {
      let latches: Int32Array | undefined;
      const moment = (run: number): Moment => ({ latches: (latches ??= simulator.latches()), cycle, run });
      burst.step();
      for (let target = 0; target < targets.length; target++) {
        const runs = burst.holds(targets[target]);
        if (runs !== 0 && this.isOpen(target))
          yield { target, rows: [...pathTo(from), ...burst.rowsOf(lowestRun(runs))] };
      }
      living = burst.holds(this.doomed ^ 1);
      if (living === 0) end = Math.min(end, cycle + 4);
      for (const runs of new Set(news)) if (runs & living) firsts.push(moment(lowestRun(runs & living)));
      news = this.noteIndicators(living);
      if (cycle > 0 || from.depth === 0) {
        const isWhole = cycle % 8 === 0 || cycle === lead || cycle === end;
        this.records.update(burst, living, isWhole ? undefined : (focus ?? this.records.cells[0][0]), (cell, run) => {
          beaten.set(cell, moment(run));
          if (cell === focus) end = Math.max(end, cycle + patience);
        });
      }
      if (latches) effort.work += latches.length >>> 3;
      simulator.clock();
      if (cycle % 64 === 63 && effort.late) break;
    }
    this.keep(from, beaten, firsts, {
      latches: simulator.latches(),
      cycle,
      run: lowestRun(living & this.stream.int32()),
    });
  }

  /** The runs that show each indicator's value for the first time. */
  private noteIndicators(living: number): number[] {
    const { burst, unseen } = this;
    this.effort.work += unseen.length >>> 2;
    if (!unseen.some((literal) => burst.holds(literal) & living)) return [];
    this.unseen = unseen.filter((literal) => !(burst.holds(literal) & living));
    return unseen.map((literal) => burst.holds(literal) & living);
  }

  private keep(parent: Stored, beaten: Map<Cell<Stored>, Moment>, firsts: readonly Moment[], last: Moment): void {
    const { burst } = this;
    const runs = new Map<number, Pick<Stored, 'rows' | 'habits'>>();
    const made = new Map<number, Stored>();
    const stateOf = ({ latches, run }: Moment): Uint8Array => {
      const state = new Uint8Array(latches.length);
      for (let i = 0; i < state.length; i++) state[i] = (latches[i] >>> run) & 1;
      this.effort.work += 20 + (state.length >>> 3);
      return state;
    };
    const store = (moment: Moment): Stored => {
      const { cycle, run } = moment;
      if (cycle === 0) return parent;
      if (!runs.has(run)) runs.set(run, { rows: burst.rowsOf(run), habits: burst.habitsOf(run) });
      const { rows, habits } = runs.get(run)!;
      if (!made.has(32 * cycle + run))
        made.set(32 * cycle + run, {
          state: stateOf(moment),
          parent,
          rows: rows.slice(0, cycle),
          habits,
          depth: parent.depth + cycle,
          visits: 0,
        });
      return made.get(32 * cycle + run)!;
    };
    for (const [cell, moment] of beaten) cell.holder = store(moment);
    for (const moment of firsts) {
      this.archive.addFirst(store(moment));
      this.scouts.add(store(moment));
    }
    if (last.run >= 0 && last.cycle < 400) this.archive.offer(stateOf(last), () => store(last));
  }

  private solve(from: Stored, cell: Cell<Stored> | undefined): readonly Row[] | undefined {
    const { stream, doomed } = this;
    const { model } = this.chart;
    const window = new Window(
      model,
      from.state,
      this.pick(WINDOWS),
      300 * Math.min(from.visits, 6),
      this.effort,
      () => stream.int32() & 1,
    );
    const { words } = window;
    const anyOf =
      (literals: readonly Literal[]): Goal =>
      (cycles) =>
        words.some(literals.map((literal) => window.during(literal)(cycles)));
    const live = (goal: Goal): readonly Row[] | undefined =>
      window.solve((cycles) => words.gates.and(goal(cycles), window.during(doomed ^ 1)(cycles + 3)))?.rows;
    const beating =
      ({ gauge, setting }: Cell<Stored>, value: number): Goal =>
      (cycles) => {
        const [bits, holds] = [this.records.gauges.gauges[gauge], this.records.gauges.settings[setting]];
        if (value >= 2 ** bits.length) return 0;
        const after = (literal: Literal): Literal => window.during(literal)(cycles + 1);
        return words.gates.and(after(holds), words.less(constantBits(BigInt(value), bits.length), bits.map(after)));
      };
    try {
      let rows = window.solve(anyOf(this.openTargets()))?.rows;
      if (!rows && cell) {
        for (let [stride, better] = [0, live(beating(cell, cell.best))]; better; stride = 2 * stride + 2)
          [rows, better] = [better, stride < 30 ? live(beating(cell, cell.best + stride + 2)) : undefined];
      }
      return rows ?? live(anyOf(this.someUnseen()));
    } finally {
      window.close();
    }
  }

  private openTargets(): Literal[] {
    return this.chart.model.targets.filter((_, target) => this.isOpen(target));
  }

  private someUnseen(): Literal[] {
    return this.unseen.filter(() => this.stream.quick() * this.unseen.length < MOST_UNSEEN);
  }

  private pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.stream.quick() * items.length)];
  }
}
