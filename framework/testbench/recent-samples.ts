import { readSlot, type Slot } from '../../bridges/simulation.ts';
import { evaluate } from '../logic/evaluate.ts';
import { concat } from '../logic/operators.ts';
import { Layout, type Program } from '../logic/program.ts';
import type { Operand } from '../logic/property.ts';
import { support, type Term } from '../logic/term.ts';

/** The last few samples of some signals, to explain a failure. */
export class RecentSamples {
  /** How many samples it keeps: a power of 2. */
  readonly capacity: number;
  private readonly slots = new Map<Term, Slot>();
  private readonly stores: readonly { readonly word: number; readonly value: Term }[];
  private readonly words: number;
  private readonly ring: Int32Array;

  constructor(signals: readonly Operand[], least: number) {
    const layout = new Layout();
    const variables = support(signals.flatMap(({ term, unknown }) => (unknown ? [term, unknown] : [term])));
    // Narrow signals share a word, since a shift costs less than a store.
    const rows: Term[][] = [];
    const used = (row: readonly Term[]): number => row.reduce((sum, { width }) => sum + width, 0);
    for (const variable of variables.sort((a, b) => a.width - b.width)) {
      if (rows.length === 0 || used(rows.at(-1)!) + variable.width > 32) rows.push([]);
      rows.at(-1)!.push(variable);
    }
    this.stores = rows.map((row) => {
      const { word } = layout.allocate(used(row));
      for (const [i, variable] of row.entries())
        this.slots.set(variable, { word, shift: used(row.slice(0, i)), width: variable.width });
      return { word, value: concat(row) };
    });
    this.capacity = 2 ** Math.ceil(Math.log2(Math.max(16, least)));
    this.words = layout.words;
    this.ring = new Int32Array(this.capacity * this.words);
  }

  /** For a program whose parameter `n` is the number of the sample. */
  emitRecord(program: Program): void {
    const ring = program.capture(this.ring);
    const row = program.define(`(n & ${this.capacity - 1}) * ${this.words}`);
    for (const { word, value } of this.stores)
      for (const [i, limb] of program.value(value).entries())
        program.statement(`${ring}[${row} + ${word + i}] = ${limb};`);
  }

  /** Nothing for a variable that it does not keep. */
  read(variable: Term, sample: number): bigint | undefined {
    const slot = this.slots.get(variable);
    return slot && readSlot(this.ring, { ...slot, word: slot.word + (sample % this.capacity) * this.words });
  }

  /** Lines of a table with a column for each sample. `header` names the row and then the columns. */
  table(signals: ReadonlyMap<string, Operand>, samples: readonly number[], header: readonly string[]): string[] {
    if (samples.length === 0 || signals.size === 0) return [];
    const cell = (operand: Operand, sample: number): string =>
      formatOperand(operand, (term) => evaluate(term, (variable) => this.read(variable, sample) ?? 0n));
    return aligned([header, ...[...signals].map(([name, operand]) => [name, ...samples.map((n) => cell(operand, n))])]);
  }
}

export function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column] + 3))).join(''),
  );
}

export function formatValue(value: bigint, { width, signed }: { width: number; signed?: boolean }): string {
  if (signed) return String(BigInt.asIntN(width, value));
  return width < 8 ? String(value) : `0x${value.toString(16)}`;
}

export function formatOperand({ term, unknown, signed }: Operand, valueOf: (term: Term) => bigint): string {
  const [value, mask, { width }] = [valueOf(term), unknown ? valueOf(unknown) : 0n, term];
  if (mask === 0n) return formatValue(value, { width, signed });
  if (BigInt.asIntN(width, mask) === -1n) return 'x';
  const step = width < 8 ? 1 : 4;
  const digits = Array.from({ length: Math.ceil(width / step) }, (_, i) => {
    const digit = (bits: bigint): bigint => BigInt.asUintN(step, bits >> BigInt(i * step));
    return digit(mask) === 0n ? digit(value).toString(16) : 'x';
  });
  return `${step === 1 ? "'b" : "'h"}${digits.reverse().join('')}`;
}
