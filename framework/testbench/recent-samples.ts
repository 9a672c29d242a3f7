import { readSlot, wordsOf } from '../../bridges/simulation.ts';
import type { LiveSignal } from '../kernel/signal.ts';
import type { Program } from '../logic/program.ts';

const KEPT = 16;

/** The last few cycles of some signals, for the table in a failure. */
export class RecentSamples {
  private readonly words: number[];
  private readonly ring: Int32Array;

  /** `first` is the cycle of the first sample. */
  constructor(
    signals: Iterable<LiveSignal>,
    private readonly first: number,
  ) {
    const words = [...signals].flatMap(({ slot }) =>
      Array.from({ length: wordsOf(slot.width) }, (_, i) => slot.word + i),
    );
    this.words = [...new Set(words)].sort((a, b) => a - b);
    this.ring = new Int32Array(KEPT * this.words.length);
  }

  /** For a program with the parameters `m` and `cycle`. */
  emitRecord(program: Program): void {
    const ring = program.capture(this.ring);
    const row = program.define(`(cycle & ${KEPT - 1}) * ${this.words.length}`);
    for (const [i, word] of this.words.entries()) program.statement(`${ring}[${row} + ${i}] = m[${word}];`);
  }

  /** Lines of a table of up to `length` cycles that ends at `last`. */
  table(signals: ReadonlyMap<string, LiveSignal>, last: number, length: number): string[] {
    const cycles = Array.from({ length: Math.min(length, KEPT) }, (_, i) => last - i)
      .filter((cycle) => cycle >= this.first)
      .reverse();
    const rows = [
      ['cycle', ...cycles.map(String)],
      ...[...signals].map(([name, signal]) => [
        name,
        ...cycles.map((cycle) => {
          const word = (cycle % KEPT) * this.words.length + this.words.indexOf(signal.slot.word);
          return formatValue(readSlot(this.ring, { ...signal.slot, word }), signal);
        }),
      ]),
    ];
    if (cycles.length === 0 || signals.size === 0) return [];
    const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
    return rows.map((row) =>
      row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column] + 3))).join(''),
    );
  }
}

export function formatValue(value: bigint, { width, signed }: { width: number; signed?: boolean }): string {
  if (signed) return String(BigInt.asIntN(width, value));
  return width < 8 ? String(value) : `0x${value.toString(16)}`;
}
