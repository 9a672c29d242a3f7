import type { EdgeWatch } from './edge-watch.ts';
import { Agenda, type Trigger } from './trigger.ts';

/** A clock that the kernel drives. It starts low, and edge `n` rises at `phase + n * period`, in ticks. */
export class Clock {
  /** Its rising edges so far, one that tasks are now waking for included. */
  cycle = 0;
  /** Its level once the simulator has seen the present edge. */
  high = false;
  /** Whether it has an edge at the present time that the simulator has yet to see. */
  pending = false;
  nextEdge: number;
  readonly counts = new Agenda();

  /** `period` is even. */
  constructor(
    readonly watch: EdgeWatch,
    readonly period: number,
    readonly phase: number,
  ) {
    watch.driven = true;
    this.nextEdge = phase + period;
  }

  get awaited(): boolean {
    return this.watch.armed || this.counts.next < Infinity;
  }

  /** Comes to its next edge, and readies those who wait for that. */
  arrive(ready: Trigger): void {
    const { watch } = this;
    this.pending = true;
    this.high = !this.high;
    this.nextEdge += this.period / 2;
    if (this.high) {
      watch.rise.fire(ready);
      this.counts.fire(++this.cycle, ready);
    } else {
      watch.fall.fire(ready);
    }
    watch.change.fire(ready);
  }
}
