/**
 * Draws inputs whose weighted sum must lie in a range that chance seldom hits. Each input is drawn
 * with a chance that grows or falls exponentially with its value, at the rate that puts the mean of the
 * sum in the range. The chance of a draw then depends only on its sum, and a last coin evens that out.
 */
import { lowMask } from '../logic/program.ts';
import type { Frame } from './frame.ts';
import type { Linear } from './linear.ts';
import type { Proposer } from './problem.ts';
import { below, flip, type Stream } from './stream.ts';

const FEWEST_MEMBERS = 3;
const CERTAIN = 2 ** 32;
const STEEPEST = 30;

export function tiltedSum({ bounds, inequalities }: Linear, frame: Frame, stream: Stream): Proposer | undefined {
  const [inequality] = inequalities.toSorted((a, b) => b.factors.size - a.factors.size);
  if (!inequality || inequality.factors.size < FEWEST_MEMBERS) return undefined;
  const addends = [...inequality.factors].map(([input, factor]) => {
    const [low, high] = bounds.get(input)!;
    return { factor, low, high, span: high - low, word: frame.slot(input).word, mask: lowMask(input.width) };
  });
  type Addend = (typeof addends)[number];
  const extreme = ({ factor, low, high }: Addend, pick: typeof Math.min): number => pick(factor * low, factor * high);
  const total = (value: (addend: Addend) => number): number => addends.reduce((sum, addend) => sum + value(addend), 0);
  const least = Math.max(
    inequality.range[0],
    total((addend) => extreme(addend, Math.min)),
  );
  const most = Math.min(
    inequality.range[1],
    total((addend) => extreme(addend, Math.max)),
  );
  if (least > most) return undefined;

  const meanAt = (rate: number): number =>
    total(({ factor, low, high, span }) => {
      const offset = meanOffset(Math.abs(rate * factor), span);
      return factor * (rate * factor > 0 ? high - offset : low + offset);
    });
  const direction = meanAt(0) < least ? 1 : meanAt(0) > most ? -1 : 0;
  let [gentle, steep] = [2 ** -60, STEEPEST];
  for (let i = 0; i < 40; i++) {
    const middle = Math.sqrt(gentle * steep);
    if (direction > 0 ? meanAt(middle) < least : meanAt(-middle) > most) gentle = middle;
    else steep = middle;
  }
  const rate = direction * gentle;

  // A narrow range is hit at once by picking the sum, and solving for the widest input.
  const [widest] = addends.filter(({ factor }) => Math.abs(factor) === 1).sort((a, b) => b.span - a.span);
  const pivot = widest && most - least <= widest.span && (most - least) * Math.abs(rate) <= 1 ? widest : undefined;
  const ends = pivot ? [least - extreme(pivot, Math.max), most - extreme(pivot, Math.min)] : [least, most];
  const rarest = ends[rate > 0 ? 0 : 1];
  const drawn = addends
    .filter((addend) => addend !== pivot)
    .map((addend) => {
      const decay = Math.abs(rate * addend.factor);
      const thresholds = Float64Array.from(
        { length: addend.span.toString(2).length },
        (_, bit) => CERTAIN / (1 + Math.exp(decay * 2 ** bit)),
      );
      return { ...addend, thresholds, fromTop: rate * addend.factor > 0 };
    });
  const { words } = frame;
  return {
    members: [...inequality.factors.keys()],
    propose() {
      let sum = 0;
      for (const { thresholds, span, fromTop, low, high, factor, word, mask } of drawn) {
        let offset: number;
        do {
          offset = 0;
          if (rate === 0) offset = below(stream, span + 1);
          else
            for (let bit = thresholds.length - 1; bit >= 0; bit--) offset = 2 * offset + flip(stream, thresholds[bit]);
        } while (offset > span);
        const value = fromTop ? high - offset : low + offset;
        words[word] = value & mask;
        sum += factor * value;
      }
      if (pivot) {
        const value = (least + below(stream, most - least + 1) - sum) * pivot.factor;
        if (value < pivot.low || value > pivot.high) return false;
        words[pivot.word] = value & pivot.mask;
      } else if (sum < least || sum > most) {
        return false;
      }
      return flip(stream, CERTAIN * Math.exp(-rate * (sum - rarest))) === 1;
    },
  };
}

/** The mean of a whole number from 0 to `span` whose chance falls as `exp(-decay * number)`. */
function meanOffset(decay: number, span: number): number {
  return decay * (span + 1) < 1e-6 ? span / 2 : 1 / Math.expm1(decay) - (span + 1) / Math.expm1(decay * (span + 1));
}
