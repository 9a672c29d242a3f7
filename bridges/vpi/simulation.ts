/** A simulator behind the VPI plug-in. `objects.h` tells how the memory is laid out. */
import {
  sizeOf,
  SMALL_ARRAY,
  wordsOf,
  type ArrayDeclaration,
  type Declaration,
  type Override,
  type RealDeclaration,
  type SignalDeclaration,
  type Simulation,
  type Slot,
} from '../simulation.ts';
import { Snapshot } from '../snapshot.ts';
import { operations, type Child } from './child.ts';
import type { Listing } from './listing.ts';

/** What is known of a design once it is built. */
export interface Described extends Omit<Listing, 'listed'> {
  readonly declarations: readonly Declaration[];
  /** For each inout port, the paths of the registers that drive it. */
  readonly drivers: ReadonlyMap<string, { value: string; enable: string }>;
}

/** Why the simulator cannot do these things, where it cannot. */
export interface Limits {
  readonly write?: string;
  readonly force?: string;
}

const [UNKNOWN, FLOATING, FORCE_VALUE, FORCE_ENABLE] = [1, 2, 3, 4];
const ARRAY_PLANES = 3;

export class VpiSimulation implements Simulation {
  readonly declarations: readonly Declaration[];
  readonly precision: number;
  readonly memory: Int32Array;
  readonly writes: Int32Array;
  readonly writeLimit: string | undefined;
  private readonly snapshot: Snapshot;
  private readonly shown = new Set<number>();
  /** The clocks that have yet to get their first value, as words of the memory. */
  private readonly unset: Set<number>;
  private showsAll = false;

  constructor(
    private readonly child: Child,
    private readonly design: Described,
    clocks: readonly string[],
    private readonly limits: Limits,
  ) {
    ({ declarations: this.declarations, precision: this.precision } = design);
    ({ memory: this.memory, writes: this.writes } = child);
    this.writeLimit = limits.write;
    this.snapshot = new Snapshot(this.memory);
    const large = this.declarations.flatMap((array) =>
      array.kind === 'array' && sizeOf(array.dimensions) > SMALL_ARRAY
        ? { path: array.path, ...this.spanOf(array) }
        : [],
    );
    this.snapshot.cover({ start: 0, end: this.memory.length }, large);
    this.unset = new Set(clocks.flatMap((path) => design.bases.get(path) ?? []));
  }

  locate(signal: SignalDeclaration | RealDeclaration): Slot {
    const slot = this.plane(signal, 0);
    if (!this.shown.has(slot.word)) this.child.call(operations.show, 0, slot.word, 0);
    this.shown.add(slot.word);
    if (signal.kind === 'signal') this.snapshot.note(signal, slot, ARRAY_PLANES);
    return slot;
  }

  locateUnknown(signal: SignalDeclaration): Slot {
    return this.plane(signal, UNKNOWN);
  }

  locateFloating(signal: SignalDeclaration): Slot {
    return this.plane(signal, FLOATING);
  }

  locateDriver({ path, width }: SignalDeclaration): Override | string {
    const driver = this.design.drivers.get(path);
    if (!driver) return 'its type takes no second driver';
    const slot = (register: string): Slot => ({ word: this.design.bases.get(register)!, shift: 0, width });
    return { value: slot(driver.value), enable: slot(driver.enable) };
  }

  locateForce(signal: SignalDeclaration): Override | string {
    return this.limits.force ?? { value: this.plane(signal, FORCE_VALUE), enable: this.plane(signal, FORCE_ENABLE) };
  }

  locateWord({ path, element: { width } }: ArrayDeclaration, index: number): Slot {
    return { word: this.design.bases.get(path)! + index * ARRAY_PLANES * wordsOf(width), shift: 0, width };
  }

  fetch(array: ArrayDeclaration, first: number, count: number): number {
    this.child.call(
      operations.fetch,
      0,
      this.locateWord(array, first).word,
      this.locateWord(array, first + count).word,
    );
    return UNKNOWN * wordsOf(array.element.width);
  }

  remember(): Int32Array {
    this.showAll();
    return this.snapshot.take();
  }

  remembers(what: SignalDeclaration | ArrayDeclaration): boolean {
    return this.snapshot.holds(what);
  }

  nextEvent(limit: number, watched: boolean): number {
    // The design is about to get ahead of the memory, which `remember` must find as it is now.
    if (watched) this.showAll();
    return this.child.call(operations.nextEvent, limit, 0, 0);
  }

  settle(time: number, from: number, to: number): void {
    for (const word of this.unset) {
      this.unset.delete(word);
      this.child.call(operations.setClock, 0, word, 0);
    }
    this.child.call(operations.settle, time, from, to);
  }

  setClock({ word }: Slot, highTicks: number): void {
    this.unset.delete(word);
    this.child.call(operations.setClock, highTicks, word, 0);
  }

  cycle(time: number, to: number): void {
    this.child.call(operations.cycle, time, 0, to);
  }

  close(): Promise<unknown> {
    return this.child.close();
  }

  private showAll(): void {
    if (!this.showsAll) this.child.call(operations.showAll, 0, 0, 0);
    this.showsAll = true;
  }

  private spanOf(array: ArrayDeclaration): { start: number; end: number } {
    return { start: this.locateWord(array, 0).word, end: this.locateWord(array, sizeOf(array.dimensions)).word };
  }

  private plane(signal: SignalDeclaration | RealDeclaration, plane: number): Slot {
    if (signal.kind === 'real') return { word: this.design.bases.get(signal.path)!, shift: 0, width: 64 };
    const { path, width, word } = signal;
    const base = word ? this.locateWord(word.array, word.index).word : this.design.bases.get(path)!;
    return { word: base + plane * wordsOf(width), shift: 0, width };
  }
}
