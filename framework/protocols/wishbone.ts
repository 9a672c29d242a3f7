import type { Observable } from 'rxjs';
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { isError, type BusResponse, type BusTransaction } from '../components/bus.ts';
import type { Stamped } from '../components/monitor.ts';
import type { Host } from '../components/runtime.ts';
import type { Scope } from '../kernel/scope.ts';
import type { SenderOptions } from './agent.ts';
import { BusMaster, describeRequest } from './bus-master.ts';
import { BusSlave, type SlaveOptions } from './bus-slave.ts';
import { Link } from './link.ts';
import type { Pin } from './pin.ts';
import { portOf, type PortOptions, type ProtocolPort } from './port.ts';
import { requireStrobes, Transfer } from './transfer.ts';
import { describeWishbone, wishboneSignals } from './wishbone-rules.ts';

interface Settings {
  /** By default a port is pipelined if it has `stall`, and classic if not. */
  readonly pipelined?: boolean;
  /** What `adr` counts. By default bytes, unless its declared range leaves out the low bits, as `[31:2]` does. */
  readonly addressing?: 'byte' | 'word';
}

type WishbonePort = ProtocolPort<'master' | 'slave', 'wishbone', Settings>;

/** Pairs requests with their answers. */
class Tracker {
  readonly pins: Record<
    'cyc' | 'stb' | 'we' | 'adr' | 'dat_w' | 'sel' | 'ack' | 'dat_r' | 'err' | 'rty' | 'stall',
    Pin
  >;
  readonly lanes: number;
  readonly pipelined: boolean;
  /** The bytes that one step of `adr` stands for. */
  readonly unit: number;
  /** Those that the slave has seen and not answered, the oldest first. */
  readonly open: { transfer: Transfer; selected: boolean[] }[] = [];

  constructor(link: Link) {
    const { settings, found } = link.port as WishbonePort;
    this.pins = Object.fromEntries(wishboneSignals.map(({ name }) => [name, link.pin(name)])) as Tracker['pins'];
    this.lanes = this.pins.dat_r.width / 8;
    this.pipelined = settings.pipelined ?? found.has('stall');
    const { left, right } = found.signals.get('adr')!.declaration;
    const addressing = settings.addressing ?? (left > right && 2 ** right === this.lanes ? 'word' : 'byte');
    this.unit = addressing === 'word' ? this.lanes : 1;
  }

  /** Calls `onRequest` for a new request, and gives the transfer that ends at this edge. */
  sample(onRequest: (transfer: Transfer) => void): Transfer | undefined {
    const { pins, lanes, open, pipelined } = this;
    if (pins.cyc.get() === 0) return void (open.length = 0);
    if (pins.stb.get() === 1 && (pipelined ? pins.stall.get() === 0 : open.length === 0)) {
      const address = pins.adr.get() * this.unit;
      const transfer = new Transfer(
        { kind: pins.we.get() ? 'write' : 'read', address: address - (address % lanes) },
        lanes,
      );
      if (transfer.head.kind === 'write') transfer.gather(pins.dat_w, pins.sel, 0, 0, lanes);
      open.push({ transfer, selected: transfer.strobes.map((_, lane) => pins.sel.bit(lane)) });
      onRequest(transfer);
    }
    const response = pins.err.get() ? 'SLVERR' : pins.rty.get() ? 'RETRY' : pins.ack.get() ? 'OKAY' : undefined;
    if (!response || open.length === 0) return undefined;
    const { transfer, selected } = open.shift()!;
    if (transfer.head.kind === 'read') transfer.gather(pins.dat_r, { bit: (lane) => selected[lane] }, 0, 0, lanes);
    transfer.response = response;
    return transfer;
  }
}

function masterOf(link: Link): BusMaster {
  const tracker = new Tracker(link);
  const { pins, lanes, unit, open, pipelined } = tracker;
  const master = new BusMaster<object>(link, {
    lanes,
    attributes: [],
    reach: (address, length) => Math.min(length, lanes - (address % lanes)),
    prepare(request) {
      pins.adr.fit(Math.floor(request.address / unit));
      pins.we.fit(+(request.kind === 'write'));
      requireStrobes(request, lanes, pins.sel, 'sel');
      return request;
    },
  });
  let offered: Transfer['job'];
  const claim = (transfer: Transfer): void => void ([transfer.job, offered] = [offered, undefined]);
  const waitsFor = (): string => `an answer to ${describeRequest(open[0]?.transfer.head ?? offered!.item)}`;
  link.attach({
    sample() {
      const ended = tracker.sample(claim);
      link.checkProgress(link.active && !ended && (offered !== undefined || open.length > 0), waitsFor);
      ended?.finish(master);
    },
    drive() {
      if (offered || (!pipelined && open.length > 0)) return;
      offered = link.stalls() ? undefined : (master.sequencer.take() as Transfer['job']);
      pins.cyc.set(+(offered !== undefined || open.length > 0 || master.sequencer.locked));
      pins.stb.set(+(offered !== undefined));
      if (!offered) return;
      const { address, length, data, strobes } = (offered as NonNullable<Transfer['job']>).item;
      const lane = address % lanes;
      pins.adr.set((address - lane) / unit);
      pins.we.set(+(data !== undefined));
      pins.dat_w.setLanes(data, 0, lane, data ? length : 0, 8);
      pins.sel.setLanes(strobes, 0, lane, length, 1);
    },
    reset() {
      [offered, open.length] = [undefined, 0];
      master.sequencer.abort();
    },
  });
  return master;
}

function slaveOf(link: Link, options: SlaveOptions): BusSlave {
  const tracker = new Tracker(link);
  const { pins, lanes, open } = tracker;
  const possible: BusResponse[] = ['OKAY'];
  if (pins.err.present) possible.push('SLVERR');
  if (pins.rty.present) possible.push('RETRY');
  const slave = new BusSlave(link, options, possible);
  const decide = (transfer: Transfer): void => {
    if (link.active) transfer.response = slave.respond({ ...transfer.head, length: lanes });
  };
  link.attach({
    sample() {
      const ended = tracker.sample(decide);
      if (link.active && ended?.head.kind === 'write' && !isError(ended.response)) ended.commit(slave.memory);
      ended?.finish(slave);
    },
    drive() {
      const answer = open.length > 0 && !link.stalls() ? open[0].transfer : undefined;
      pins.ack.set(+(answer?.response === 'OKAY'));
      pins.err.set(+(answer?.response === 'SLVERR'));
      pins.rty.set(+(answer?.response === 'RETRY'));
      if (tracker.pipelined) pins.stall.set(+link.stalls());
      if (answer?.head.kind === 'read' && answer.response === 'OKAY')
        pins.dat_r.setLanes(answer.fetch(slave.memory, 0, lanes), 0, 0, lanes, 8);
      else pins.dat_r.set(0);
    },
    reset: () => (open.length = 0),
  });
  return slave;
}

/**
 * Wishbone B4, classic or pipelined, little-endian.
 * @example const word = await wishbone.master(tb, wishbone.at(tb.dut, 'wb_')).readWord(0x10);
 */
export const wishbone = {
  at(scope: Scope, prefix = '', options: PortOptions & Settings = {}): WishbonePort {
    const { pipelined, addressing } = options ?? {};
    if (pipelined !== undefined && typeof pipelined !== 'boolean')
      throw new Diagnostic(`pipelined takes true or false, not ${show(pipelined)}`);
    if (addressing !== undefined && addressing !== 'byte' && addressing !== 'word')
      throw new Diagnostic(`addressing must be 'byte' or 'word', not ${show(addressing)}`);
    const place = { scope, prefix, options, settings: { pipelined, addressing } };
    return portOf('wishbone', wishboneSignals, place, (found) =>
      describeWishbone(found, pipelined ?? found.has('stall')),
    );
  },

  master(host: Host, port: WishbonePort, options: SenderOptions = {}): BusMaster {
    return masterOf(new Link(host, port, 'wishbone', 'master', options, ['timeout']));
  },

  slave(host: Host, port: WishbonePort, options: SlaveOptions = {}): BusSlave {
    return slaveOf(new Link(host, port, 'wishbone', 'slave', options, ['memory', 'errors']), options);
  },

  monitor(host: Host, port: WishbonePort): Observable<Stamped<BusTransaction>> {
    return masterOf(new Link(host, port, 'wishbone', 'monitor', {})).transactions;
  },
};
