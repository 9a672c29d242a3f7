/**
 * Goes round again the way that last raised a gauge. Where the control words part from that way, as they do when a
 * sequence number or a checksum must differ, SAT chooses the last few inputs anew.
 */
import { ModelSimulator } from '../../formal/simulate.ts';
import { constantBits, valueOfBits, type Bits } from '../../logic/blast.ts';
import type { Chart, Word } from './chart.ts';
import type { Effort, Row } from './effort.ts';
import { Window } from './window.ts';

const WINDOWS = [2, 6, 20];
const CONFLICTS = 500;
const MOST = { lapses: 2, repairs: 40, round: 6000, cycles: 8000, work: 3e7 };
/** Simulation finds shorter rounds by itself. */
const SHORTEST_ROUND = 5;

/** A run with the state before each row, and after the last. */
interface Round {
  readonly rows: Row[];
  readonly states: Uint8Array[];
}

export class Retracer {
  private readonly simulator: ModelSimulator;
  private readonly steady: readonly Word[];

  constructor(
    private readonly chart: Chart,
    private readonly effort: Effort,
  ) {
    this.simulator = new ModelSimulator(chart.model);
    this.steady = chart.words.filter(
      ({ kind, accumulates }) => kind === 'control' || (kind === 'counter' && !accumulates),
    );
  }

  /** Rows that follow on `path`, and raise the gauge further in each round. The path ends where the gauge has just risen. */
  retrace(start: Uint8Array, path: readonly Row[], gauge: Bits): Row[] {
    const { effort } = this;
    const levelIn = (state: Uint8Array): number => {
      this.evaluate(state, path[0]);
      return this.level(gauge);
    };
    let [states, best] = [[start], -1];
    for (const row of path) {
      this.evaluate(states.at(-1)!, row);
      const level = this.level(gauge);
      if (level > best) [best, states] = [level, [states.at(-1)!]];
      this.simulator.clock();
      if (states.push(this.simulator.state()) > MOST.round || effort.late) return [];
    }
    if (levelIn(states.at(-1)!) <= best) return [];
    best = levelIn(states.at(-1)!);
    let round: Round | undefined = { states, rows: path.slice(path.length - states.length + 1) };
    const [rows, limit] = [[] as Row[], effort.work + MOST.work];
    while (round.rows.length >= SHORTEST_ROUND && rows.length < MOST.cycles && effort.work < limit) {
      round = this.follow(round);
      if (!round || levelIn(round.states.at(-1)!) <= best) break;
      best = levelIn(round.states.at(-1)!);
      rows.push(...round.rows);
    }
    return rows;
  }

  private follow(model: Round): Round | undefined {
    const { rows, states }: Round = { rows: [...model.rows], states: [model.states.at(-1)!] };
    const valueIn = (state: Uint8Array, { first, bits }: Word): bigint =>
      valueOfBits(state.subarray(first, first + bits.length));
    const isSame = (a: Uint8Array, b: Uint8Array, { first, bits }: Word): boolean =>
      bits.every((_, i) => a[first + i] === b[first + i]);
    const given = new Set<Word>();
    for (let [cycle, repairs, lapses] = [0, 0, 0]; cycle < rows.length; cycle++) {
      const [was, is, ours] = [model.states[cycle], model.states[cycle + 1], states[cycle]];
      const isLegal = this.step(states, rows, cycle);
      // A word that is level with the model must stay so. A counter that is ahead must step when the model's does.
      const wanted = this.steady.flatMap((word): [Word, bigint][] => {
        const isLevel = isSame(was, ours, word);
        if (given.has(word) || (!isLevel && word.kind !== 'counter')) return [];
        const step = valueIn(is, word) - valueIn(was, word);
        if (!isLevel && step * step !== 1n) return [];
        return [[word, BigInt.asUintN(word.bits.length, valueIn(ours, word) + step)]];
      });
      this.effort.work += 30 * this.steady.length;
      const astray = wanted.filter(([word, value]) => valueIn(states[cycle + 1], word) !== value);
      if (isLegal && astray.length === 0) continue;
      if (++repairs > MOST.repairs || this.effort.late) return undefined;
      if (this.repair({ rows, states }, cycle + 1, wanted)) continue;
      if (!isLegal || ++lapses > MOST.lapses) return undefined;
      for (const [word] of astray) given.add(word);
    }
    return { rows, states };
  }

  /** Changes the rows just before `end`, so that the words then have the wanted values. */
  private repair({ rows, states }: Round, end: number, wanted: readonly [Word, bigint][]): boolean {
    for (const length of new Set(WINDOWS.map((most) => Math.min(most, end)))) {
      const window = new Window(this.chart.model, states[end - length], length, CONFLICTS, this.effort, () => 0);
      const { words } = window;
      const goal = words.every(
        wanted.map(([word, value]) => words.equal(window.bitsOf(word, length), constantBits(value, word.bits.length))),
      );
      const found = window.solve(() => goal, length)?.rows;
      window.close();
      if (!found) continue;
      rows.splice(end - length, length, ...found);
      for (let cycle = end - length; cycle < end; cycle++) this.step(states, rows, cycle);
      return true;
    }
    return false;
  }

  /** Sets the state after a cycle, and says whether its row keeps the assumptions. */
  private step(states: Uint8Array[], rows: readonly Row[], cycle: number): boolean {
    const { simulator } = this;
    this.evaluate(states[cycle], rows[cycle]);
    const isLegal = this.chart.model.assumptions.every((assumption) => simulator.get(assumption));
    simulator.clock();
    states[cycle + 1] = simulator.state();
    return isLegal;
  }

  private evaluate(state: Uint8Array, row: Row): void {
    const { aig, latches } = this.chart.model;
    this.effort.work += ((aig.size + 3 * latches.length) >>> 2) + 30;
    this.simulator.load(state);
    this.simulator.apply(row);
  }

  private level(gauge: Bits): number {
    return gauge.reduceRight((so, bit) => 2 * so + (this.simulator.get(bit) & 1), 0);
  }
}
