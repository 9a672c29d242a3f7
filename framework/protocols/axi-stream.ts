import type { Observable } from 'rxjs';
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { progress } from '../../bridges/host/progress.ts';
import { checkedBytes, type Bytes } from '../components/bus.ts';
import type { Stamped } from '../components/monitor.ts';
import type { Host } from '../components/runtime.ts';
import type { Scope } from '../kernel/scope.ts';
import type { AgentOptions, Sender, SenderOptions, Sink } from './agent.ts';
import { sinkOf, sourceOf, type Codec } from './handshake.ts';
import { Link } from './link.ts';
import type { Pin } from './pin.ts';
import { portOf, type Description, type Found, type PortOptions, type ProtocolPort, type SignalSpec } from './port.ts';

/** The beats up to `tlast`, or one beat where there is no `tlast`. It has the fields whose signals the port has. */
export interface Frame {
  /** Without the null bytes. A position byte, which `tstrb` drops, reads as 0. */
  readonly data: Uint8Array;
  readonly id?: number;
  readonly dest?: number;
  /** One for each beat. */
  readonly user?: readonly (number | bigint)[];
}

export interface FrameToSend {
  readonly data: Bytes;
  readonly id?: number;
  readonly dest?: number;
  /** One for all beats, or one for each. */
  readonly user?: number | bigint | readonly (number | bigint)[];
  /** For each byte of `data`: `false` sends it as a null byte. */
  readonly keep?: readonly boolean[];
}

type AxiStreamPort = ProtocolPort<'source' | 'sink', 'axiStream'>;
type Prepared = FrameToSend & { readonly data: Uint8Array };

const sidebands = ['tkeep', 'tstrb', 'tlast', 'tid', 'tdest', 'tuser'];
const specs: SignalSpec[] = [
  { name: 'tvalid', role: 'source', width: 1 },
  { name: 'tready', role: 'sink', width: 1, optional: true, otherwise: 1 },
  { name: 'tdata', role: 'source' },
  ...sidebands.map((name) => ({
    name,
    role: 'source',
    optional: true,
    ...(name === 'tlast' && { width: 1, otherwise: 1 }),
  })),
];

function describe(found: Found): Description {
  found.lanes(['tdata'], ['tkeep', 'tstrb'], true);
  const moves = `tvalid && ${found.text('tready')}`;
  const [stalls, framed] = [found.has('tready'), found.has('tlast')];
  return {
    rules: {
      source: {
        holds: stalls && `tvalid && !tready |=> ${found.stable('tvalid', ['tdata', ...sidebands])}`,
        strobesKept: found.has('tkeep') && found.has('tstrb') && 'tvalid |-> (tstrb & ~tkeep) == 0',
        known: `!$isunknown(tvalid) && (tvalid !== 1 || ${found.known(sidebands)})`,
        dataKnown: `tvalid === 1 |-> ${found.knownLanes('tdata', 'tkeep', 'tstrb')}`,
      },
      sink: { known: stalls && 'tvalid === 1 |-> !$isunknown(tready)' },
    },
    cover: {
      transfer: moves,
      backToBack: `(${moves})[*2]`,
      stalled: stalls && 'tvalid && !tready ##1 tready',
      stalledLast: stalls && framed && 'tvalid && tlast && !tready',
      oneBeatFrame: framed && `${moves} && tlast ##1 ${moves} && tlast`,
      partialBeat: found.width('tkeep') > 1 && `${moves} && !(&tkeep)`,
    },
  };
}

/** A frame whose last beat has yet to come. */
interface Open {
  bytes: Uint8Array;
  length: number;
  user: (number | bigint)[];
}

class Frames implements Codec<Bytes | FrameToSend, Prepared, Frame> {
  readonly valid = 'tvalid';
  readonly ready = 'tready';
  private readonly pins: Record<'data' | 'keep' | 'strb' | 'last' | 'id' | 'dest' | 'user', Pin>;
  private readonly lanes: number;
  /** The beats of different streams may be interleaved. */
  private readonly parked = new Map<string, Open>();
  private open: Open = newOpen();
  private id = 0;
  private dest = 0;

  constructor(private readonly link: Link) {
    const names = ['data', 'keep', 'strb', 'last', 'id', 'dest', 'user'];
    this.pins = Object.fromEntries(names.map((name) => [name, link.pin(`t${name}`)])) as Frames['pins'];
    this.lanes = this.pins.data.width / 8;
  }

  readonly prepare = (item: Bytes | FrameToSend): Prepared => {
    const { pins, lanes, link } = this;
    const isBare = item instanceof Uint8Array || Array.isArray(item);
    if (!isBare) checkKeys(`a frame of ${link.name}`, item, ['data', 'id', 'dest', 'user', 'keep']);
    const { data: given, id = 0, dest = 0, user = 0, keep } = (isBare ? { data: item } : item) as FrameToSend;
    const data = checkedBytes(given);
    const beats = Math.max(1, Math.ceil(data.length / lanes));
    if (!pins.keep.present && (data.length !== beats * lanes || keep))
      throw new Diagnostic(
        `${link.name} has no tkeep, so it sends whole beats of ${lanes} bytes, and not ${keep ? 'null bytes' : `${data.length} bytes`}`,
      );
    if (keep !== undefined && keep.length !== data.length)
      throw new Diagnostic(`keep needs an entry for each of the ${data.length} bytes, not ${show(keep)}`);
    if (typeof user === 'object' && user.length !== beats)
      throw new Diagnostic(`user needs one value, or one for each of the ${beats} beats, not ${show(user)}`);
    return {
      data,
      id: pins.id.fit(id),
      dest: pins.dest.fit(dest),
      user: typeof user === 'object' ? user.map((each) => pins.user.fit(each)) : pins.user.fit(user),
      keep: keep?.map(Boolean),
    };
  };

  put({ data, id, dest, user, keep }: Prepared, beat: number): boolean {
    const { pins, lanes } = this;
    const from = beat * lanes;
    const count = Math.min(lanes, data.length - from);
    const isLast = from + lanes >= data.length;
    pins.data.setLanes(data, from, 0, count, 8);
    pins.keep.setLanes(keep, from, 0, count, 1);
    pins.strb.setLanes(keep, from, 0, count, 1);
    pins.last.set(+isLast);
    pins.id.set(id!);
    pins.dest.set(dest!);
    pins.user.set(typeof user === 'object' ? user[beat] : user!);
    return isLast;
  }

  take(): Frame | undefined {
    const { pins, lanes } = this;
    const [id, dest] = [pins.id.get(), pins.dest.get()];
    if (id !== this.id || dest !== this.dest) this.switchTo(id, dest);
    const { open } = this;
    if (open.length + lanes > open.bytes.length) {
      const larger = new Uint8Array(2 * (open.length + lanes));
      larger.set(open.bytes);
      open.bytes = larger;
    }
    for (let lane = 0; lane < lanes; lane++)
      if (pins.keep.bit(lane)) open.bytes[open.length++] = pins.strb.bit(lane) ? pins.data.byte(lane) : 0;
    if (pins.user.present) open.user.push(pins.user.value());
    if (pins.last.get() === 0) return undefined;
    // For a short frame a loop is faster than slice.
    const data = new Uint8Array(open.length);
    for (let i = 0; i < data.length; i++) data[i] = open.bytes[i];
    const frame: { -readonly [Field in keyof Frame]: Frame[Field] } = { data };
    if (pins.id.present) frame.id = id;
    if (pins.dest.present) frame.dest = dest;
    if (pins.user.present) frame.user = open.user.splice(0);
    open.length = 0;
    return frame;
  }

  /** No scoreboard sees a frame that has no last beat, so the end of the test tells of it. */
  warningOfOpenFrames(): this {
    this.link.runtime.session.finishers.push(() => {
      const bytes = [this.open, ...this.parked.values()].reduce((sum, { length }) => sum + length, 0);
      if (bytes > 0) progress(`warning: ${this.link.name} took ${bytes} bytes of a frame whose tlast never came`);
    });
    return this;
  }

  reset(): void {
    this.parked.clear();
    this.open = newOpen();
  }

  private switchTo(id: number, dest: number): void {
    const { parked, open } = this;
    const isUnderWay = open.length > 0 || open.user.length > 0;
    if (isUnderWay) parked.set(`${this.id} ${this.dest}`, open);
    if (parked.size > 0) this.open = parked.get(`${id} ${dest}`) ?? (isUnderWay ? newOpen() : open);
    if (parked.size > 0) parked.delete(`${id} ${dest}`);
    [this.id, this.dest] = [id, dest];
  }
}

const newOpen = (): Open => ({ bytes: new Uint8Array(0), length: 0, user: [] });

/**
 * AMBA AXI4-Stream.
 * @example await axiStream.source(tb, axiStream.at(tb.dut, 's_axis_')).send(Buffer.from('hello'));
 */
export const axiStream = {
  at(scope: Scope, prefix = '', options: PortOptions = {}): AxiStreamPort {
    return portOf('axiStream', specs, { scope, prefix, options, settings: {} }, describe);
  },

  source(host: Host, port: AxiStreamPort, options: SenderOptions = {}): Sender<Bytes | FrameToSend, Frame> {
    const link = new Link(host, port, 'axiStream', 'source', options, ['timeout']);
    return sourceOf(link, new Frames(link));
  },

  sink(host: Host, port: AxiStreamPort, options: AgentOptions = {}): Sink<Frame> {
    const link = new Link(host, port, 'axiStream', 'sink', options);
    return sinkOf(link, new Frames(link).warningOfOpenFrames());
  },

  monitor(host: Host, port: AxiStreamPort): Observable<Stamped<Frame>> {
    const link = new Link(host, port, 'axiStream', 'monitor', {});
    return sourceOf(link, new Frames(link).warningOfOpenFrames()).transactions;
  },
};
