import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { wordsOf, type Simulation, type Slot } from '../../bridges/simulation.ts';
import type { Sampler } from '../kernel/kernel.ts';

const BUFFER_WORDS = 1 << 14;
const MOST_BYTES = 2 ** 30;

/**
 * The top module's ports just before each rising edge, from power-up. The director replays them.
 * All but the newest go to a file with no name, so memory stays flat and a crash leaves nothing behind.
 */
export class PortHistory implements Sampler {
  /** Where each port lies in a sample. */
  readonly slots = new Map<string, Slot>();
  /** Where its X and Z bits lie, on a simulator that has those. */
  readonly unknowns = new Map<string, Slot>();
  /** Why it is not whole, if it is not. */
  lost: string | undefined;
  private readonly words: Int32Array;
  private readonly buffer: Int32Array;
  private used = 0;
  private spilledRows = 0;
  private file: number | undefined;

  constructor(simulation: Simulation) {
    const ports = simulation.declarations.flatMap((port) =>
      port.kind === 'signal' && port.direction
        ? { path: port.path, slot: simulation.locate(port), unknown: simulation.locateUnknown?.(port) }
        : [],
    );
    const words = ports
      .flatMap(({ slot, unknown }) => (unknown ? [slot, unknown] : slot))
      .flatMap((slot) => Array.from({ length: wordsOf(slot.width) }, (_, i) => slot.word + i));
    this.words = Int32Array.from(new Set(words)).sort();
    const places = new Map([...this.words].map((word, index) => [word, index]));
    for (const { path, slot, unknown } of ports) {
      this.slots.set(path, { ...slot, word: places.get(slot.word)! });
      if (unknown) this.unknowns.set(path, { ...unknown, word: places.get(unknown.word)! });
    }
    this.buffer = new Int32Array(Math.ceil(BUFFER_WORDS / this.words.length) * this.words.length);
  }

  /** The number of samples. */
  get length(): number {
    return this.spilledRows + this.used / this.words.length;
  }

  sample(memory: Int32Array): void {
    const { words, buffer } = this;
    if (this.used === buffer.length) this.spill();
    const { used } = this;
    for (let i = 0; i < words.length; i++) buffer[used + i] = memory[words[i]];
    this.used = used + words.length;
  }

  /** Visits the samples of cycles `first` to `last`, which count from 1. The sample is reused. */
  replay(first: number, last: number, visit: (sample: Int32Array, cycle: number) => void): void {
    const { length } = this.words;
    const rows = this.buffer.length / length;
    const sample = new Int32Array(length);
    for (let row = first - 1; row < last;) {
      const start = row - (row % rows);
      const block = start === this.spilledRows ? this.buffer : new Int32Array(this.buffer.length);
      if (block !== this.buffer) readSync(this.file!, block, 0, block.byteLength, 4 * start * length);
      for (; row < Math.min(last, start + rows); row++) {
        for (let i = 0; i < length; i++) sample[i] = block[(row - start) * length + i];
        visit(sample, row + 1);
      }
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private spill(): void {
    this.used = 0;
    if (this.lost) return;
    try {
      if (4 * this.spilledRows * this.words.length >= MOST_BYTES) throw new Error('it grew past 1 GiB');
      if (this.file === undefined) {
        const folder = mkdtempSync(join(tmpdir(), 'seamark-'));
        this.file = openSync(join(folder, 'history'), 'w+');
        rmSync(folder, { recursive: true });
      }
      if (writeSync(this.file, this.buffer) < this.buffer.byteLength) throw new Error('the disk is full');
      this.spilledRows += this.buffer.length / this.words.length;
    } catch (error) {
      this.lost = `the record of this run's inputs was dropped: ${(error as Error).message}`;
      this.close();
    }
  }
}
