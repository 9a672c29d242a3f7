import type { Way, Word } from './chart.ts';
import type { Lighthouse } from './lighthouse.ts';

const MOST_EDGES = 200;
const MOST_NEEDS = 4;

/** What the voyages to one target have learned: for the next voyage, and for the user if none arrives. */
export class Logbook {
  /** From each lighthouse to those that it needs, by name. The target is ''. */
  readonly edges = new Map<string, Set<string>>();
  /** The first cycles are shown to hold no hit. */
  cleared = 0;
  /** Words that set how long a count takes, and whether each should be made small or large before all else. */
  readonly limits = new Map<Word, Way>();
  private blamed = new Map<Word, number>();
  private suspects = new Set<Word>();
  private readonly nearest = new Map<string, bigint>();
  private blocker: string | undefined;

  /** How early a word should be seen to, because it was found stuck when it was left for later. */
  blame(word: Word): number {
    return this.blamed.get(word) ?? 0;
  }

  noteEdges(parent: Lighthouse | undefined, needed: readonly Lighthouse[], state: Uint8Array): void {
    if (this.edges.size >= MOST_EDGES) return;
    const name = parent?.name ?? '';
    const known = this.edges.get(name) ?? new Set();
    for (const lighthouse of needed) if (known.size < MOST_NEEDS) known.add(lighthouse.name);
    this.edges.set(name, known);
    if (!parent) for (const lighthouse of needed) this.noteProgress(lighthouse, state);
  }

  noteProgress(outermost: Lighthouse, state: Uint8Array): void {
    const [measure] = outermost.measures(state);
    const distance = outermost.distance(measure, state);
    if (distance > 0n && measure === 'exact') return;
    const known = this.nearest.get(outermost.name);
    if (known === undefined ? this.nearest.size < 3 : distance < known) this.nearest.set(outermost.name, distance);
  }

  noteBlocked(lighthouse: Lighthouse, cycle: number): void {
    if (this.suspects.size === 0) this.blocker = lighthouse.name;
    if (cycle > 0) this.suspects.add(lighthouse.word);
  }

  /** Between voyages. Old blame fades, so that no order is kept for ever. */
  turnPage(): void {
    this.blamed = new Map(
      [...this.blamed].filter(([, blame]) => blame > 0.3).map(([word, blame]) => [word, blame / 2]),
    );
    for (const word of this.suspects) this.blamed.set(word, this.blame(word) + 1);
    this.suspects = new Set();
  }

  /** How near the search came and what stopped it, as a clause for the user. */
  get summary(): string {
    const approaches = [...this.nearest].map(([name, distance]) =>
      distance === 0n ? `lit ${name}` : `came within ${distance} of ${name}`,
    );
    return [
      ...(this.cleared > 0 ? [`no hit is possible in the first ${this.cleared} cycles`] : []),
      ...(approaches.length > 0 ? [`it ${approaches.join(', and ')}`] : []),
      ...(this.blocker ? [`the lighthouse ${this.blocker} blocked it`] : []),
    ].join('; ');
  }
}
