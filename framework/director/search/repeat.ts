/** Goes round a loop many times by simulation, once SAT has found the way round it once. */
import type { Course } from './course.ts';
import type { Effort, Row } from './effort.ts';

/** The most cycles that one call adds. */
const LONGEST = 1 << 13;

/**
 * Repeats one of the `loops` for as long as each round lessens `distance` and ends with `keeps`
 * true. It stops `margin` cycles short of 0, so that the next window sees the arrival and can prepare for it.
 */
export function repeat(
  course: Course,
  loops: readonly (readonly Row[])[],
  distance: () => bigint,
  keeps: () => boolean,
  margin: number,
  effort: Effort,
): void {
  const run = (loop: readonly Row[], rounds: number): { gain: bigint; arrived: boolean } => {
    const [from, initial] = [course.rows.length, distance()];
    let [best, back, arrived] = [initial, course.mark(), false];
    for (let round = 0; round < rounds && !arrived && !effort.late && course.rows.length - from < LONGEST; round++) {
      const whole = loop.every((row) => course.step(row) && !(arrived = distance() === 0n));
      if (!arrived && (!whole || distance() >= best || !keeps())) break;
      [best, back] = [distance(), course.mark()];
    }
    back();
    return { gain: initial - best, arrived };
  };

  const origin = course.mark();
  const from = course.rows.length;
  const trials = loops
    .filter((loop) => loop.length > 0)
    .map((loop) => {
      const rounds = Math.max(1, Math.min(6, Math.ceil(24 / loop.length)));
      const { gain, arrived } = run(loop, rounds);
      const cycles = arrived ? course.rows.length - from : rounds * loop.length;
      origin();
      return { loop, rate: Number(gain) / cycles };
    });
  const best = trials.sort((a, b) => b.rate - a.rate).at(0);
  if (course.hit || !best || !(best.rate > 0) || !run(best.loop, Infinity).arrived || course.hit) return;
  const rows = course.rows.slice(from, Math.max(from, course.rows.length - margin));
  origin();
  course.follow(rows);
}
