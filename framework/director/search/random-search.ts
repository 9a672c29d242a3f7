import type { Stream } from '../../random/stream.ts';
import { Burst, lowestRun } from './burst.ts';
import type { Chart } from './chart.ts';
import type { Effort, Strategy } from './effort.ts';

const LENGTHS = [100, 1000, 10_000];

/** Biased random runs from the start, which learn nothing. They are what the other strategies are measured against. */
export function* randomSearch(
  chart: Chart,
  start: Uint8Array,
  isOpen: (target: number) => boolean,
  stream: Stream,
  effort: Effort,
): Strategy {
  const burst = new Burst({ ...chart, guesses: chart.inputs.map(() => []) }, stream, effort);
  for (let round = 0; ; round++) {
    burst.begin(start, {});
    for (let cycle = 0; cycle < LENGTHS[round % LENGTHS.length] && burst.alive !== 0; cycle++) {
      burst.step();
      for (const [target, literal] of chart.model.targets.entries())
        if (burst.holds(literal) && isOpen(target))
          yield { target, rows: burst.rowsOf(lowestRun(burst.holds(literal))) };
      burst.simulator.clock();
      if (cycle % 64 === 63) yield;
    }
    yield;
  }
}
