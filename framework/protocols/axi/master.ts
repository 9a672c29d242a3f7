import type { Stamped } from '../../components/monitor.ts';
import type { Job } from '../../components/sequencer.ts';
import { BusMaster, describeRequest } from '../bus-master.ts';
import type { Link } from '../link.ts';
import { beatOf, type Axi4Attributes, type Axi4Transaction, type Burst } from './burst.ts';
import { plannerOf, type Planned } from './plan.ts';
import { Tracker, type Listener } from './tracker.ts';

type Request = Job<Planned, Stamped<Axi4Transaction>>;

/** Each channel stalls by itself, so write data may come before, with or after its address. */
export function masterOf(link: Link, outstanding: number, longest: number): BusMaster<Axi4Attributes, Axi4Transaction> {
  const tracker = new Tracker(link);
  const { pins, moved, lanes } = tracker;
  const master = new BusMaster<Axi4Attributes, Axi4Transaction>(
    link,
    plannerOf(tracker, link.port.protocol === 'axiLite', longest),
  );
  const queues: Record<'aw' | 'w' | 'ar', Request[]> = { aw: [], w: [], ar: [] };
  const offered = { aw: false, w: false, ar: false };
  /** Taken from the sequencer, and waiting for room among the bursts of its kind. */
  let next: Request | undefined;
  let beat = 0;

  const listener: Listener = {
    onAddress(burst) {
      const channel = burst.head.kind === 'read' ? 'ar' : 'aw';
      burst.job = queues[channel].shift() as Burst['job'];
      offered[channel] = false;
    },
    onEnd: (burst) => burst.finish(master as never),
  };
  const waitsFor = (): string => {
    const request = (queues.aw[0] ?? queues.w[0] ?? queues.ar[0])?.item ?? (tracker.writes[0] ?? tracker.reads[0]).head;
    const signal = queues.aw[0]
      ? 'awready'
      : queues.w[0]
        ? 'wready'
        : queues.ar[0]
          ? 'arready'
          : tracker.writes[0]
            ? 'bvalid'
            : 'rvalid';
    return `${signal} in ${describeRequest(request)}`;
  };

  function admit(): void {
    next ??= queues.aw.length + queues.ar.length < 2 ? (master.sequencer.take() as Request | undefined) : undefined;
    if (!next) return;
    const [queue, open] = next.item.kind === 'read' ? [queues.ar, tracker.reads] : [queues.aw, tracker.writes];
    if (queue.length + open.length >= outstanding) return;
    queue.push(next);
    if (next.item.kind === 'write') queues.w.push(next);
    next = undefined;
  }

  function offer(channel: 'aw' | 'w' | 'ar'): Planned | undefined {
    if (offered[channel]) return undefined;
    offered[channel] = queues[channel].length > 0 && !link.stalls();
    pins[channel].valid.set(+offered[channel]);
    return offered[channel] ? queues[channel][0].item : undefined;
  }

  function putData({ shape, address, length, data, strobes }: Planned): void {
    const { index, lane, count } = beatOf(shape, beat, lanes);
    const skipped = address - shape.address;
    const used = Math.min(count - skipped, length - index);
    pins.w.data.setLanes(data, index, lane + skipped, used, 8);
    pins.w.strb.setLanes(strobes, index, lane + skipped, used, 1);
    pins.w.last.set(+(beat === shape.beats - 1));
  }

  link.attach({
    sample() {
      tracker.sample(listener);
      if (!link.active) return;
      if (moved.w) {
        offered.w = false;
        beat = (beat + 1) % queues.w[0].item.shape.beats;
        if (beat === 0) queues.w.shift();
      }
      const owed =
        offered.aw ||
        offered.w ||
        offered.ar ||
        (queues.w.length === 0 && tracker.writes.length > 0) ||
        tracker.reads.length > 0;
      const answers = moved.aw || moved.w || moved.ar || pins.b.valid.get() === 1 || pins.r.valid.get() === 1;
      link.checkProgress(owed && !answers, waitsFor);
    },
    drive() {
      admit();
      for (const channel of ['aw', 'ar'] as const)
        for (const [name, value] of offer(channel)?.fields ?? []) pins[channel][name].set(value);
      const write = offer('w');
      if (write) putData(write);
      pins.b.ready.set(+!link.stalls());
      pins.r.ready.set(+!link.stalls());
    },
    reset() {
      tracker.reset();
      for (const channel of ['aw', 'w', 'ar'] as const) [queues[channel], offered[channel]] = [[], false];
      [next, beat] = [undefined, 0];
      master.sequencer.abort();
    },
  });
  return master;
}
