/**
 * Which of several dark lighthouses to light first. One that is downstream in the latch graph goes before one that is
 * upstream, as in the paper's order of strongly connected components: lighting it may take any number of changes upstream.
 */
import type { Chain } from './chain.ts';
import { isChoice, type Chart, type Word } from './chart.ts';
import type { Lighthouse } from './lighthouse.ts';

const MOST_RIVALS = 12;
const urgencyOfKind = { control: 3, data: 2, memory: 1, counter: 0 };

export class Order {
  private readonly nextOf: ReadonlyMap<number, number>;
  private readonly sources = new Map<Word, Set<Word | undefined>[]>();
  /** For each counter, those that have been moved for its sake. */
  private readonly servants = new Map<Word, Set<Word>>();
  private readonly undone = new Set<Word>();
  private readonly deferred = new Set<Word>();

  constructor(private readonly chart: Chart) {
    this.nextOf = new Map(chart.model.latches.map(({ leaf, next }) => [leaf >>> 1, next]));
  }

  /** `bias` adds to a word's urgency. What `isEasy` to light is left for last, unless it will stay lit. */
  first(
    dark: readonly Lighthouse[],
    bias: (word: Word) => number,
    isEasy: (lighthouse: Lighthouse) => boolean,
  ): Lighthouse {
    if (dark.length === 1) return dark[0];
    const rivals = dark.length <= MOST_RIVALS ? dark : [];
    const urgency = ({ word }: Lighthouse): number =>
      urgencyOfKind[word.kind] +
      rivals.reduce((sum, rival) => sum + 4 * this.compare(word, rival.word), 0) +
      bias(word) -
      (this.undone.has(word) ? 10 : 0) -
      (this.deferred.has(word) || !word.holds ? 100 : 0);
    const sorted = dark.toSorted((a, b) => urgency(b) - urgency(a));
    const lasts = ({ word }: Lighthouse): boolean =>
      word.holds &&
      !isChoice(word) &&
      (!word.values || rivals.every((rival) => rival.word === word || this.compare(word, rival.word) > 0));
    return sorted.find((lighthouse) => lasts(lighthouse) || !isEasy(lighthouse)) ?? sorted[0];
  }

  /** Above 0 if `word` is downstream of `other`, and below if it is upstream. */
  compare(word: Word, other: Word): number {
    const serves = (a: Word, b: Word): number => Number(this.servants.get(b)?.has(a) ?? false);
    const [ours, theirs] = [this.sourcesOf(word), this.sourcesOf(other)];
    const [ever, directly] = [0, 1].map((i) => Number(ours[i].has(other)) - Number(theirs[i].has(word)));
    return ever || serves(other, word) - serves(word, other) || directly / 2;
  }

  /** Learns from a move that was made for this chain. */
  learn(chain: Chain): void {
    const counters = chain.map(({ lighthouse }) => lighthouse.word).filter(({ kind }) => kind === 'counter');
    for (const outer of counters.slice(0, -1))
      this.servants.set(outer, (this.servants.get(outer) ?? new Set<Word>()).add(counters.at(-1)!));
  }

  /** What was gained on the word has been lost for another's sake, so it should wait for that. */
  postpone(word: Word): void {
    this.undone.add(word);
  }

  /** Lighting the word leads into a trap, so it must come last. Returns whether that is news. */
  defer(word: Word): boolean {
    return this.deferred.size < this.deferred.add(word).size;
  }

  /** The words that reach this one in any number of cycles, and in one. */
  private sourcesOf(word: Word): Set<Word | undefined>[] {
    const { model, wordOf } = this.chart;
    if (!this.sources.has(word)) {
      const nexts = word.bits.map((leaf) => this.nextOf.get(leaf >>> 1)!);
      const cones = [model.aig.cone(nexts, (leaf) => this.nextOf.get(leaf)), model.aig.cone(nexts)];
      this.sources.set(
        word,
        cones.map((cone) => new Set(cone.map((node) => wordOf.get(node)))),
      );
    }
    return this.sources.get(word)!;
  }
}
