/**
 * Draws from a constraint BDD by the Weight and Walk procedures of Yuan, Shultz, Pixley, Miller and
 * Aziz, "Modeling Design Constraints and Biasing in Simulation Using BDDs", 1999. Each legal input
 * comes with the product of its bits' biases, divided by the sum of that over all legal inputs.
 *
 * A weight is a mantissa and a power of two, so wide inputs cannot underflow. A bias of 0 is taken
 * as vanishingly small: the value never appears unless the rules leave no other.
 */
import type { Slot } from '../../bridges/simulation.ts';
import type { Literal } from '../logic/blast.ts';
import { Layout } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';
import type { ConstraintBdd } from './constraint-bdd.ts';
import type { Stream } from './stream.ts';

const VANISHING = -1e7;
const RESCALE = 256;
const SMALL = 2 ** -RESCALE;

export class BddSampler {
  /** The caller stores the state here before `draw`, and finds the inputs here after it. */
  readonly words: Int32Array;
  readonly slots = new Map<Term, Slot>();

  private readonly stateWords: number;
  private readonly weighed: Int32Array;
  private epoch = 0;

  // For each level: its place in `words`, and the chance of a 1, or -1 for a bit of the state.
  private readonly position: Int32Array;
  private readonly bias: Float64Array;

  // For each node, without complement edges. Nodes 0 and 1 are the constants.
  private readonly root: number;
  private readonly level: Int32Array;
  private readonly children: Int32Array;
  private readonly mantissa: Float64Array;
  private readonly exponent: Float64Array;
  private readonly chanceOfHigh: Float64Array;
  private readonly visited: Float64Array;

  constructor(
    { bdd, root, levels, states }: ConstraintBdd,
    biasOf: (input: Term, bit: number) => number,
    private readonly stream: Stream,
  ) {
    const layout = new Layout();
    for (const state of states) this.slots.set(state, layout.allocate(state.width));
    this.stateWords = layout.words;
    for (const { word } of levels) if (!this.slots.has(word)) this.slots.set(word, layout.allocate(word.width));
    this.words = new Int32Array(layout.words);
    this.weighed = new Int32Array(this.stateWords);
    this.position = Int32Array.from(levels, ({ word, bit }) => 32 * this.slots.get(word)!.word + bit);
    this.bias = Float64Array.from(levels, ({ word, bit }, level) =>
      this.position[level] < 32 * this.stateWords ? -1 : biasOf(word, bit),
    );

    const numbers = new Map<Literal, number>([
      [0, 0],
      [1, 1],
    ]);
    const numberOf = (literal: Literal): number => numbers.get(literal) ?? numbers.set(literal, numbers.size).size - 1;
    this.root = numberOf(root);
    const [level, children]: number[][] = [[], []];
    for (const literal of numbers.keys()) {
      level.push(bdd.level(literal));
      children.push(literal < 2 ? 0 : numberOf(bdd.low(literal)), literal < 2 ? 0 : numberOf(bdd.high(literal)));
    }
    this.level = Int32Array.from(level);
    this.children = Int32Array.from(children);
    [this.mantissa, this.exponent, this.chanceOfHigh, this.visited] = [0, 0, 0, 0].map(
      () => new Float64Array(numbers.size),
    );
    this.mantissa[1] = 1;
  }

  /** Returns false when the state allows no input. */
  draw(): boolean {
    const { words, weighed, position, bias, level, children, stream } = this;
    let stale = this.epoch === 0;
    for (let i = 0; i < this.stateWords; i++) {
      stale ||= weighed[i] !== words[i];
      weighed[i] = words[i];
    }
    if (stale) {
      this.epoch++;
      this.weigh(this.root);
    }
    if (this.mantissa[this.root] === 0) return false;

    for (let i = this.stateWords; i < words.length; i++) words[i] = 0;
    let node = this.root;
    for (let at = 0; at < bias.length; at++) {
      const onPath = level[node] === at;
      let bit: number;
      if (bias[at] < 0) {
        bit = (words[position[at] >>> 5] >>> position[at]) & 1;
      } else {
        const chance = onPath ? this.chanceOfHigh[node] : bias[at];
        bit = chance === 0 || chance === 1 ? chance | 0 : +(stream.quick() < chance);
        words[position[at] >>> 5] |= bit << position[at];
      }
      if (onPath) node = children[2 * node + bit];
    }
    return true;
  }

  private weigh(node: number): void {
    if (node < 2 || this.visited[node] === this.epoch) return;
    this.visited[node] = this.epoch;
    const { mantissa, exponent, children } = this;
    const at = this.level[node];
    const bias = this.bias[at];
    if (bias < 0) {
      const child = children[2 * node + ((this.words[this.position[at] >>> 5] >>> this.position[at]) & 1)];
      this.weigh(child);
      mantissa[node] = mantissa[child];
      exponent[node] = exponent[child];
      return;
    }
    const low = children[2 * node];
    const high = children[2 * node + 1];
    this.weigh(low);
    this.weigh(high);
    const lowExponent = mantissa[low] === 0 ? -Infinity : exponent[low] + (bias === 1 ? VANISHING : 0);
    const highExponent = mantissa[high] === 0 ? -Infinity : exponent[high] + (bias === 0 ? VANISHING : 0);
    const top = Math.max(lowExponent, highExponent);
    const lowWeight = mantissa[low] * (1 - bias || 1) * (lowExponent === top ? 1 : 2 ** (lowExponent - top));
    const highWeight = mantissa[high] * (bias || 1) * (highExponent === top ? 1 : 2 ** (highExponent - top));
    const sum = lowWeight + highWeight;
    this.chanceOfHigh[node] = highWeight / sum;
    mantissa[node] = sum < SMALL ? sum / SMALL : sum;
    exponent[node] = sum < SMALL ? top - RESCALE : top;
  }
}
