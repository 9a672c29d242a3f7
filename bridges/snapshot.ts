import { spanOf, type ArrayDeclaration, type SignalDeclaration, type Slot } from './simulation.ts';

/** Words of a simulator's memory, from `start` up to but not including `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** To copy more than this for one array would cost more than most designs take to settle. */
export const LARGE_ARRAY_WORDS = 1 << 16;

/** A copy of a simulator's memory that leaves out large arrays, but for the words that have a handle. */
export class Snapshot {
  private copy: Int32Array | undefined;
  private readonly spans: Span[] = [];
  private readonly leftOut = new Set<string>();
  /** The words of those arrays that are copied, and the number of copies made before each was named. */
  private readonly words = new Map<string, number>();
  private copies = 0;

  constructor(private readonly memory: Int32Array) {}

  /** Copies a span from now on, but for these arrays within it. */
  cover({ start, end }: Span, large: readonly (Span & { path: string })[]): void {
    for (const array of large.toSorted((a, b) => a.start - b.start)) {
      this.leftOut.add(array.path);
      this.spans.push({ start, end: array.start });
      start = array.end;
    }
    this.spans.push({ start, end });
  }

  /** To be told of each signal that is located. */
  note({ path, word }: SignalDeclaration, slot: Slot, planes = 1): void {
    if (!word || !this.leftOut.has(word.array.path) || this.words.has(path)) return;
    this.words.set(path, this.copies);
    this.spans.push({ start: slot.word, end: slot.word + planes * spanOf(slot) });
  }

  take(): Int32Array {
    this.copies++;
    return this.retake(this.spans);
  }

  /** Fills in what has been covered from `word` on, for a part of the memory that has only now come into use. */
  takeFrom(word: number): void {
    this.retake(this.spans.filter(({ start }) => start >= word));
  }

  holds(what: SignalDeclaration | ArrayDeclaration): boolean {
    if (what.kind === 'array') return !this.leftOut.has(what.path);
    return !what.word || this.holds(what.word.array) || (this.words.get(what.path) ?? Infinity) < this.copies;
  }

  private retake(spans: readonly Span[]): Int32Array {
    const { memory } = this;
    const copy = (this.copy ??= new Int32Array(memory.length));
    for (const { start, end } of spans) {
      if (end - start > 64) copy.set(memory.subarray(start, end), start);
      else for (let i = start; i < end; i++) copy[i] = memory[i];
    }
    return copy;
  }
}
