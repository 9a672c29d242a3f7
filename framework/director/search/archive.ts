/**
 * The states that simulation sets out from. One is kept for each value of the control words, as in saturated
 * simulation (Yuan, "Symbolic Methods in Simulation-based Verification", 2002), with counters told apart by their
 * order of magnitude. Those that showed an indicator's value for the first time have priority.
 */
import type { Stream } from '../../random/stream.ts';
import type { Chart } from './chart.ts';
import { Course } from './course.ts';
import type { Effort, Row } from './effort.ts';
import type { Habit } from './habits.ts';

export interface Stored {
  readonly state: Uint8Array;
  readonly parent: Stored | undefined;
  /** From the parent's state to this one, and the habits that chose them. */
  readonly rows: readonly Row[];
  readonly habits: readonly Habit[] | undefined;
  readonly depth: number;
  visits: number;
  /** States on the way to this one, by how many cycles sooner they come. */
  earlier?: Map<number, Stored>;
}

const MOST_BYTES = 200e6;

export class Archive {
  readonly root: Stored;
  private readonly all: Stored[];
  private readonly firsts: Stored[];
  private readonly keys = new Set<string>();
  private bytes = 0;

  constructor(
    private readonly chart: Chart,
    state: Uint8Array,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {
    this.root = { state, parent: undefined, rows: [], habits: undefined, depth: 0, visits: 0 };
    [this.all, this.firsts] = [[this.root], [this.root]];
  }

  /** One that is recent, or seldom visited. */
  choose(): Stored {
    const { stream } = this;
    const pool = stream.quick() < 0.6 ? this.firsts : this.all;
    const draw = (power: number): Stored => pool[Math.floor(pool.length * (1 - stream.quick() ** power)) % pool.length];
    return [draw(3), draw(3), draw(1)].reduce((a, b) => (b.visits < a.visits ? b : a));
  }

  /** The state that came some cycles before, or the root. */
  before(stored: Stored, cycles: number): Stored {
    const { parent, rows } = stored;
    if (!parent || cycles === 0) return stored;
    if (cycles >= rows.length) return this.before(parent, cycles - rows.length);
    if (!(stored.earlier ??= new Map()).has(cycles)) {
      const course = new Course({ ...this.chart.model, targets: [0] }, parent.state, this.effort);
      course.follow(rows.slice(0, -cycles));
      const { state, rows: fewer } = course;
      stored.earlier.set(cycles, {
        state,
        parent,
        rows: fewer,
        habits: stored.habits,
        depth: stored.depth - cycles,
        visits: 0,
      });
    }
    return stored.earlier.get(cycles)!;
  }

  addFirst(stored: Stored): void {
    this.firsts.push(stored);
    this.all.push(stored);
  }

  /** Keeps what `make` gives, if the state's control words are new. */
  offer(state: Uint8Array, make: () => Stored): void {
    if (this.bytes > MOST_BYTES) return;
    const key = this.keyOf(state);
    if (this.keys.has(key)) return;
    const stored = make();
    this.keys.add(key);
    this.all.push(stored);
    this.bytes += state.length + key.length + 500 + stored.rows.length * (this.chart.model.inputs.length + 150);
  }

  private keyOf(state: Uint8Array): string {
    let key = '';
    for (const { kind, first, bits, accumulates } of this.chart.words) {
      if (kind === 'memory') break;
      if (kind === 'control') {
        for (let i = 0; i < bits.length; i++) key += state[first + i];
      } else if (kind === 'counter' && !accumulates) {
        const top = state.subarray(first, first + bits.length).lastIndexOf(1);
        key += ` ${top}${top > 0 ? state[first + top - 1] : ''} `;
      }
    }
    return key;
  }
}

/** The inputs that lead to the state, or the last `most` of them. */
export function pathTo(end: Stored, most = Infinity): Row[] {
  const legs: (readonly Row[])[] = [];
  for (let stored: Stored | undefined = end; stored && end.depth - stored.depth < most; stored = stored.parent)
    legs.push(stored.rows.slice(-most));
  return legs.reverse().flat().slice(-most);
}
