/** Follows the five channels, and puts together the bursts on them. */
import { Failure } from '../../../bridges/host/diagnostic.ts';
import { hex } from '../../components/bus.ts';
import { describeRequest } from '../bus-master.ts';
import type { Link } from '../link.ts';
import type { Pin } from '../pin.ts';
import { beatOf, Burst, burstKinds, responses } from './burst.ts';
import { channels, type Channel } from './signals.ts';

const fields = 'valid ready addr id len size burst lock cache prot qos region user data strb last resp'.split(' ');
export const sidebands = ['cache', 'prot', 'qos', 'region', 'user'] as const;
export type ChannelPins = Readonly<Record<string, Pin>>;

export interface Listener {
  onAddress(burst: Burst): void;
  onEnd(burst: Burst): void;
}

/** A beat of write data whose address has yet to be taken. */
type EarlyBeat = Pick<Pin, 'byte' | 'isUnknown' | 'bit'>;

export class Tracker {
  readonly pins: Readonly<Record<Channel, ChannelPins>>;
  readonly lanes: number;
  /** The bursts whose address has been taken and that have not ended, the oldest first. */
  readonly reads: Burst[] = [];
  readonly writes: Burst[] = [];
  /** Which channels had a transfer at the last edge. */
  readonly moved: Record<Channel, boolean> = { aw: false, w: false, b: false, ar: false, r: false };
  /** How many bursts have all their write data across, and no response. */
  wholeWrites = 0;
  private readonly early: EarlyBeat[] = [];
  private readonly isLite: boolean;

  constructor(private readonly link: Link) {
    const pinsOf = (channel: Channel): ChannelPins =>
      Object.fromEntries(fields.map((field) => [field, link.pin(channel + field)]));
    this.pins = Object.fromEntries(channels.map((channel) => [channel, pinsOf(channel)])) as Tracker['pins'];
    this.lanes = (this.pins.w.data.width || this.pins.r.data.width) / 8;
    this.isLite = link.port.protocol === 'axiLite';
  }

  sample(listener: Listener): void {
    const { pins, moved } = this;
    for (const channel of channels) moved[channel] = pins[channel].valid.get() === 1 && pins[channel].ready.get() === 1;
    if (moved.ar) this.open('read', listener);
    if (moved.aw) this.open('write', listener);
    if (moved.w || (moved.aw && this.early.length > 0)) this.takeData(moved.w);
    if (moved.w && (!pins.w.last.present || pins.w.last.get() === 1)) this.wholeWrites++;
    if (moved.r) this.takeAnswer(this.reads, pins.r, listener);
    if (moved.b) this.takeAnswer(this.writes, pins.b, listener);
  }

  reset(): void {
    this.reads.length = this.writes.length = this.early.length = this.wholeWrites = 0;
  }

  private open(kind: 'read' | 'write', listener: Listener): void {
    const { lanes, isLite } = this;
    const pins = kind === 'read' ? this.pins.ar : this.pins.aw;
    const shape = {
      address: pins.addr.get() - (isLite ? pins.addr.get() % lanes : 0),
      burst: burstKinds[isLite ? 1 : pins.burst.get()],
      size: pins.size.present ? 2 ** pins.size.get() : lanes,
      beats: pins.len.get() + 1,
    };
    const head: Record<string, unknown> = isLite
      ? { kind, address: shape.address }
      : { kind, ...shape, id: pins.id.get() };
    if (pins.lock.present) head.exclusive = pins.lock.get() === 1;
    for (const name of sidebands) if (pins[name].present && pins[name].isKnown) head[name] = pins[name].value();
    const burst = new Burst(head as unknown as Burst['head'], shape);
    (kind === 'read' ? this.reads : this.writes).push(burst);
    listener.onAddress(burst);
  }

  private takeData(hasBeat: boolean): void {
    const { early, lanes, writes } = this;
    const { data, strb } = this.pins.w;
    const unfilled = (): Burst | undefined => writes.find(({ isWhole }) => !isWhole);
    for (let burst; early.length > 0 && (burst = unfilled());) this.fill(burst, early[0], early.shift()!);
    if (!hasBeat) return;
    const burst = unfilled();
    if (burst) return this.fill(burst, data, strb);
    const bytes = Array.from({ length: lanes }, (_, lane) => (strb.bit(lane) ? data.byte(lane) : -1));
    early.push({ byte: (lane) => bytes[lane], bit: (lane) => bytes[lane] >= 0, isUnknown: () => false });
  }

  private fill(burst: Burst, data: Pick<Pin, 'byte' | 'isUnknown'>, strobes: Pick<Pin, 'bit'>): void {
    const { index, lane, count } = beatOf(burst.shape, burst.beat++, this.lanes);
    burst.gather(data, strobes, index, lane, count);
    // The contract keeps the strobes of only the first beat of data that comes before its address.
    if (strobes === this.pins.w.strb || !this.pins.w.strb.present || this.link.port.waives('master.wEarlyStrobes'))
      return;
    for (let other = 0; other < this.lanes; other++)
      if ((other < lane || other >= lane + count) && strobes.bit(other))
        throw new Failure(
          `${this.link.port.found.label} broke rule master.wEarlyStrobes\n  beat ${burst.beat} of ${describeRequest(burst.head)} strobes lane ${other}, which it does not address`,
        );
  }

  private takeAnswer(open: Burst[], pins: ChannelPins, listener: Listener): void {
    const id = pins.id.get();
    const burst = open.find(({ head }) => (head.id ?? 0) === id);
    if (!burst)
      throw new Failure(
        `${this.link.name} saw an answer with ID ${hex(id)}, and no request for it; was it made in mid-transfer?`,
      );
    const response = responses[pins.resp.get()];
    if (burst.head.kind === 'read') {
      const { index, lane, count } = beatOf(burst.shape, burst.beat++, this.lanes);
      burst.gather(pins.data, undefined, index, lane, count);
      if (burst.beat === 1 || responses.indexOf(response) > Math.max(1, responses.indexOf(burst.response)))
        burst.response = response;
      if (!burst.isWhole) return;
    } else {
      burst.response = response;
      this.wholeWrites--;
    }
    open.splice(open.indexOf(burst), 1);
    listener.onEnd(burst);
  }
}
