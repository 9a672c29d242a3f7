/** `randc`: an input takes each legal value once, in random order, before it takes any again. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import type { Term } from '../logic/term.ts';
import type { BddSampler } from './bdd-sampler.ts';
import type { Frame } from './frame.ts';
import type { Sampler } from './problem.ts';
import { below, type Stream } from './stream.ts';

/** After this many draws that were all used, few values are left, and they are listed. */
const DRAWS = 24;
const MOST_REFUSED = 1 << 16;

export class CycleSampler implements Sampler {
  private left: bigint[] = [];
  private listed = { epoch: -1, used: -1 };

  /** `rest` draws what depends on the value, and may refuse it. */
  constructor(
    private readonly input: Term,
    private readonly used: Set<bigint>,
    private readonly values: BddSampler,
    private readonly rest: Sampler | undefined,
    private readonly frame: Frame,
    private readonly stream: Stream,
  ) {}

  draw(): boolean {
    if (this.drawUnused()) return true;
    if (this.used.size === 0) return false;
    this.used.clear();
    return this.drawUnused();
  }

  private drawUnused(): boolean {
    const { input, used, values, frame } = this;
    for (let i = 0; i < DRAWS; i++) {
      if (!values.draw()) return false;
      if (!used.has(frame.read(input)) && this.accept()) return true;
    }
    if (this.listed.epoch !== values.epoch || this.listed.used > used.size || this.rest || this.left.length === 0) {
      const most = 4 * used.size + MOST_REFUSED;
      const all = values.values(most + 1);
      if (all.length > most)
        throw new Failure(`randc ${input.name} has too many values to search for one that keeps the rules; bound it`);
      this.left = all;
    }
    this.listed = { epoch: values.epoch, used: used.size };
    for (const { left } = this; left.length > 0;) {
      const at = below(this.stream, left.length);
      const value = left[at];
      left[at] = left.at(-1)!;
      left.pop();
      frame.write(input, value);
      if (!used.has(value) && this.accept()) return true;
    }
    return false;
  }

  private accept(): boolean {
    if (this.rest && !this.rest.draw()) return false;
    this.used.add(this.frame.read(this.input));
    return true;
  }
}
