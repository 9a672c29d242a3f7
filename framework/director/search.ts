/**
 * Goes from lighthouse to lighthouse until the target lies within a window that SAT can solve, after
 * Ganai, Aziz and Kuehlmann, "Enhancing Simulation with BDDs and ATPG", 1999.
 *
 * From each state it moves as far as it can towards the first lighthouse that it can bring nearer
 * than ever before on this path. That makes all later lighthouses count afresh, so an inner loop
 * is gone round again for each step of an outer one. With no way forward it backs up, and with no
 * way back it starts again with a longer window and another order.
 */
import type { Budget, Model } from '../formal/model.ts';
import { ModelSimulator } from '../formal/simulate.ts';
import { Unrolling } from '../formal/unrolling.ts';
import { constantBits, valueOfBits, Words, type Literal } from '../logic/blast.ts';
import type { Stream } from '../random/stream.ts';
import type { Lighthouse } from './lighthouses.ts';

interface Waypoint {
  readonly state: Uint8Array;
  readonly parent: Waypoint | undefined;
  /** From the parent's state to this one. */
  readonly inputs: readonly Uint8Array[];
  /** For each lighthouse, the least distance that counts against it on this path. */
  readonly records: readonly bigint[];
  /** The lighthouses before this one have been tried from here. */
  tried: number;
}

const WINDOWS = [12, 24, 48, 96];
/** Each round may come to this many dead ends, times the number of the round. */
const PATIENCE = 12;
const LONGEST_PATH = 200_000;

/** The inputs of each cycle from `start` to a hit, or nothing if the budget runs out. */
export function search(
  model: Model,
  start: Uint8Array,
  lighthouses: readonly Lighthouse[],
  stream: Stream,
  budget: Budget,
): Uint8Array[] | undefined {
  for (let round = 0; round < budget.depth && performance.now() < budget.deadline; round++) {
    const order = lighthouses.map((lighthouse, index) => ({
      lighthouse,
      key: index + 8 * round * (round % 2) * stream.quick(),
    }));
    const climb = new Climb(
      model,
      order.sort((a, b) => a.key - b.key).map(({ lighthouse }) => lighthouse),
      stream,
      budget,
    );
    const path = climb.run(start, WINDOWS[Math.min(round >>> 1, WINDOWS.length - 1)], PATIENCE * (round + 1));
    if (path) return path;
  }
  return undefined;
}

class Climb {
  private readonly simulator: ModelSimulator;
  private readonly noInputs: Uint8Array;

  constructor(
    private readonly model: Model,
    private readonly lighthouses: readonly Lighthouse[],
    private readonly stream: Stream,
    private readonly budget: Budget,
  ) {
    this.simulator = new ModelSimulator(model);
    this.noInputs = new Uint8Array(model.inputs.length);
  }

  run(start: Uint8Array, window: number, patience: number): Uint8Array[] | undefined {
    let here: Waypoint | undefined = { ...this.arrive(start, []), parent: undefined, inputs: [], tried: 0 };
    for (let [deadEnds, length] = [0, 0]; here && deadEnds < patience && performance.now() < this.budget.deadline;) {
      const state: Uint8Array = here.state;
      const unrolling = new Unrolling(this.model, (latch) => state[latch]);
      try {
        const ending = here.tried === 0 ? this.finish(unrolling, window) : undefined;
        if (ending) return pathTo(here).concat(ending);
        const next: Waypoint | undefined = length < LONGEST_PATH ? this.advance(here, unrolling, window) : undefined;
        length += next ? next.inputs.length : -here.inputs.length;
        if (!next) deadEnds++;
        here = next ?? here.parent;
      } finally {
        unrolling.cnf.dispose();
      }
    }
    return undefined;
  }

  private finish(unrolling: Unrolling, window: number): readonly Uint8Array[] | undefined {
    const hits = Array.from({ length: window }, (_, cycle) =>
      unrolling.aig.and(unrolling.at(cycle, this.model.targets[0]), unrolling.legalThrough(cycle)),
    );
    return this.earliest(unrolling, hits)?.inputs;
  }

  private advance(here: Waypoint, unrolling: Unrolling, window: number): Waypoint | undefined {
    const now = this.arrive(here.state, []).records;
    while (here.tried < this.lighthouses.length) {
      const index = here.tried++;
      const inputs =
        here.records[index] > 0n ? this.approach(unrolling, window, index, here.records[index], now) : undefined;
      if (!inputs) continue;
      const { state, records: distances } = this.arrive(here.state, inputs);
      const counts = (other: number): boolean =>
        other <= index || this.lighthouses[other].family === this.lighthouses[index].family;
      const records = distances.map((distance, i) =>
        counts(i) && here.records[i] < distance ? here.records[i] : distance,
      );
      return { state, records, parent: here, inputs, tried: 0 };
    }
    return undefined;
  }

  /** Brings one lighthouse as near as the window allows, if possible without letting earlier ones get further. */
  private approach(
    unrolling: Unrolling,
    window: number,
    index: number,
    record: bigint,
    now: readonly bigint[],
  ): readonly Uint8Array[] | undefined {
    const words = new Words(unrolling.aig);
    const within = (lighthouse: number, bound: bigint, cycle: number): Literal => {
      const distance = this.lighthouses[lighthouse].distance.map((bit) => unrolling.at(cycle, bit));
      return words.less(constantBits(bound, distance.length), distance) ^ 1;
    };
    // Element `cycle` speaks of the state after that cycle, which must allow a legal input of its own.
    const goals = (bound: bigint, kept: readonly number[]): Literal[] =>
      Array.from({ length: window }, (_, cycle) => {
        const near = within(index, bound, cycle + 1);
        return (
          near &&
          words.every([
            near,
            unrolling.legalThrough(cycle + 1),
            ...kept.map((other) => within(other, now[other], cycle + 1)),
          ])
        );
      });

    let best = this.earliest(unrolling, goals(record - 1n, []));
    if (!best) return undefined;
    let kept: number[] = [];
    for (let other = 0; other < Math.min(index, 8); other++) {
      const careful = this.earliest(unrolling, goals(record - 1n, [...kept, other]));
      if (careful) [best, kept] = [careful, [...kept, other]];
    }
    const distanceOf = ({ inputs, valueOf }: NonNullable<typeof best>): bigint =>
      valueOfBits(this.lighthouses[index].distance.map((bit) => valueOf(unrolling.at(inputs.length, bit))));
    // Halve the gap between what is known to be possible and what is known not to be.
    let possible = this.arrive(unrolling.trace(0, () => 0).initial, best.inputs).records[index];
    for (let [impossible, stride] = [-1n, BigInt(window)]; possible - impossible > 1n;) {
      const bound = possible - stride > impossible ? possible - stride : (possible + impossible) / 2n;
      const better = this.earliest(unrolling, goals(bound, kept));
      if (better) [best, possible, stride] = [better, distanceOf(better), 2n * stride];
      else impossible = bound;
    }
    return best.inputs;
  }

  /** Solves for any of the goals, one for each cycle, and ends the inputs at the first that holds. */
  private earliest(
    unrolling: Unrolling,
    goals: readonly Literal[],
  ): { inputs: readonly Uint8Array[]; valueOf: (literal: Literal) => number } | undefined {
    const any = new Words(unrolling.aig).some(goals);
    if (any === 0 || unrolling.cnf.solve([any], this.budget) !== 'satisfiable') return undefined;
    const valueOf = unrolling.cnf.solution(() => this.stream.int32() & 1);
    return { inputs: unrolling.trace(goals.findIndex(valueOf) + 1, valueOf).inputs, valueOf };
  }

  private arrive(from: Uint8Array, inputs: readonly Uint8Array[]): { state: Uint8Array; records: bigint[] } {
    const { simulator } = this;
    simulator.load(from);
    for (const row of inputs) {
      simulator.apply(row);
      simulator.clock();
    }
    simulator.apply(this.noInputs);
    return {
      state: simulator.state(),
      records: this.lighthouses.map(({ distance }) => valueOfBits(distance.map((bit) => simulator.get(bit)))),
    };
  }
}

function pathTo(end: Waypoint): Uint8Array[] {
  const legs: (readonly Uint8Array[])[] = [];
  for (let point: Waypoint | undefined = end; point; point = point.parent) legs.push(point.inputs);
  return legs.reverse().flat();
}
