import { Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import { isError, type BusResponse } from '../../components/bus.ts';
import { below } from '../../random/stream.ts';
import { BusSlave, type SlaveOptions } from '../bus-slave.ts';
import type { Link } from '../link.ts';
import { beatOf, responses, type Axi4Transaction, type Burst } from './burst.ts';
import { Tracker, type Listener } from './tracker.ts';

export interface AxiSlaveOptions extends SlaveOptions {
  /** The least cycles by which an answer is put off after its address: a number, or `[least, most]`. 0 by default. */
  readonly latency?: number | readonly [least: number, most: number];
  /** Answers different IDs in random order, and interleaves their read data. Off by default. */
  readonly reorder?: boolean;
}

/** @internal It supports no exclusive access, so it answers those with OKAY, as the protocol lets it. */
export function slaveOf(link: Link, options: AxiSlaveOptions, outstanding: number): BusSlave<Axi4Transaction> {
  const tracker = new Tracker(link);
  const { pins, moved, lanes } = tracker;
  const canFail = [pins.b, pins.r].every(({ valid, resp }) => !valid.present || resp.present);
  const slave = new BusSlave<Axi4Transaction>(link, options, canFail ? ['OKAY', 'SLVERR', 'DECERR'] : ['OKAY']);
  const { latency = 0, reorder = false } = options;
  const [least, most] = Array.isArray(latency) ? latency : [latency, latency];
  if (!Number.isInteger(least) || !Number.isInteger(most) || least < 0 || most < least)
    throw new Diagnostic(`latency takes a number of cycles, or [least, most], not ${show(latency)}`);
  const offered = { b: false, r: false };
  let cycle = 0;

  const listener: Listener = {
    onAddress: (burst) => (burst.due = cycle + least + below(link.random, most - least + 1)),
    onEnd: (burst) => burst.finish(slave as never),
  };
  const answerTo = (burst: Burst): BusResponse =>
    (burst.answer ??= slave.respond({ ...burst.head, length: burst.length }));

  function offer(channel: 'b' | 'r', open: readonly Burst[]): Burst | undefined {
    if (offered[channel]) return undefined;
    const isFirst = (burst: Burst, i: number): boolean =>
      reorder ? open.findIndex(({ head }) => head.id === burst.head.id) === i : i === 0;
    const ready = open.filter(
      (burst, i) => burst.due <= cycle && (channel === 'r' || burst.isWhole) && isFirst(burst, i),
    );
    const burst = ready.length > 0 && !link.stalls() ? ready[below(link.random, ready.length)] : undefined;
    offered[channel] = burst !== undefined;
    pins[channel].valid.set(+offered[channel]);
    if (!burst) return undefined;
    pins[channel].id.set(burst.head.id ?? 0);
    pins[channel].resp.set(responses.indexOf(answerTo(burst)));
    return burst;
  }

  link.attach({
    sample() {
      cycle++;
      tracker.sample(listener);
      if (moved.b) offered.b = false;
      if (moved.r) offered.r = false;
    },
    drive() {
      pins.ar.ready.set(+(tracker.reads.length < outstanding && !link.stalls()));
      pins.aw.ready.set(+(tracker.writes.length < outstanding && !link.stalls()));
      pins.w.ready.set(+((!pins.w.last.present || tracker.wholeWrites < outstanding) && !link.stalls()));
      const write = offer('b', tracker.writes);
      if (write && !isError(write.answer!)) write.commit(slave.memory);
      const read = offer('r', tracker.reads);
      if (!read) return;
      const { index, lane, count } = beatOf(read.shape, read.beat, lanes);
      pins.r.data.setLanes(read.fetch(slave.memory, index, count), 0, lane, isError(read.answer!) ? 0 : count, 8);
      pins.r.last.set(+(read.beat === read.shape.beats - 1));
    },
    reset() {
      tracker.reset();
      offered.b = offered.r = false;
    },
  });
  return slave;
}
