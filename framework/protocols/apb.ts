import type { Observable } from 'rxjs';
import { isError, type BusTransaction } from '../components/bus.ts';
import type { Stamped } from '../components/monitor.ts';
import type { Host } from '../components/runtime.ts';
import type { Job } from '../components/sequencer.ts';
import type { Scope } from '../kernel/scope.ts';
import type { Agent, SenderOptions } from './agent.ts';
import { BusMaster, describeRequest, type Request } from './bus-master.ts';
import { BusSlave, type SlaveOptions } from './bus-slave.ts';
import { Link } from './link.ts';
import type { Pin } from './pin.ts';
import {
  portOf,
  text,
  type Description,
  type Found,
  type PortOptions,
  type ProtocolPort,
  type SignalSpec,
} from './port.ts';
import { requireStrobes, Transfer, type Header } from './transfer.ts';

type ApbPort = ProtocolPort<'master' | 'slave', 'apb'>;
type Attributes = { readonly prot?: number };
type ApbTransaction = BusTransaction & Attributes;
type ApbJob = Job<Request & Attributes, Stamped<ApbTransaction>>;

const specs: SignalSpec[] = [
  ...['psel', 'penable', 'pwrite'].map((name) => ({ name, role: 'master', width: 1 })),
  { name: 'paddr', role: 'master' },
  { name: 'pwdata', role: 'master' },
  { name: 'pstrb', role: 'master', optional: true },
  { name: 'pprot', role: 'master', optional: true, width: 3 },
  { name: 'prdata', role: 'slave' },
  { name: 'pready', role: 'slave', optional: true, width: 1, otherwise: 1 },
  { name: 'pslverr', role: 'slave', optional: true, width: 1, aliases: ['pslaveerr'] },
];

function describe(found: Found): Description {
  found.lanes(['pwdata', 'prdata'], ['pstrb']);
  const ends = `psel && penable && ${found.text('pready')}`;
  return {
    // A transfer has been set up, and has not ended.
    state: { begun: { width: 1, next: text(`psel && !(penable && ${found.text('pready')})`) } },
    rules: {
      master: {
        setupFirst: 'psel && !begun |-> !penable',
        accessFollows: 'begun |-> psel && penable',
        holds: `begun |-> ${found.stable(undefined, ['paddr', 'pwrite', 'pprot', 'pstrb'])}`,
        dataHolds: 'begun && $past(pwrite) |-> $stable(pwdata)',
        readStrobes: found.has('pstrb') && 'psel && !pwrite |-> pstrb == 0',
        known: `!$isunknown(psel) && (psel !== 1 || ${found.known(['penable', 'pwrite', 'paddr', 'pprot', 'pstrb'])})`,
        dataKnown: `psel === 1 && pwrite === 1 |-> ${found.knownLanes('pwdata', 'pstrb')}`,
      },
      slave: {
        known:
          (found.has('pready') || found.has('pslverr')) &&
          `begun |-> ${found.known(['pready'])} && (${found.text('pready')} !== 1 || ${found.known(['pslverr'])})`,
      },
    },
    cover: {
      read: `${ends} && !pwrite`,
      write: `${ends} && pwrite`,
      backToBack: `${ends} ##1 psel`,
      waited: found.has('pready') && 'psel && penable && !pready',
      error: found.has('pslverr') && `${ends} && pslverr`,
    },
  };
}

class Pins {
  readonly lanes: number;
  readonly p: Record<
    'sel' | 'enable' | 'write' | 'addr' | 'wdata' | 'strb' | 'prot' | 'rdata' | 'ready' | 'slverr',
    Pin
  >;

  constructor(link: Link) {
    this.p = Object.fromEntries(specs.map(({ name }) => [name.slice(1), link.pin(name)])) as Pins['p'];
    this.lanes = this.p.wdata.width / 8;
  }

  get ends(): boolean {
    const { sel, enable, ready } = this.p;
    return sel.get() === 1 && enable.get() === 1 && ready.get() === 1;
  }

  /** The request that is on the bus. */
  request(): Transfer<Header & Attributes> {
    const { p, lanes } = this;
    const address = p.addr.get() - (p.addr.get() % lanes);
    const kind = p.write.get() ? 'write' : 'read';
    const transfer = new Transfer<Header & Attributes>(
      { kind, address, ...(p.prot.present && { prot: p.prot.get() }) },
      lanes,
    );
    if (kind === 'write') transfer.gather(p.wdata, p.strb, 0, 0, lanes);
    return transfer;
  }

  finish(agent: Agent<ApbTransaction>, job?: Transfer<Header & Attributes>['job']): void {
    const transfer = this.request();
    if (transfer.head.kind === 'read') transfer.gather(this.p.rdata, undefined, 0, 0, this.lanes);
    transfer.response = this.p.slverr.get() ? 'SLVERR' : 'OKAY';
    transfer.job = job;
    transfer.finish(agent);
  }
}

function masterOf(link: Link): BusMaster<Attributes, ApbTransaction> {
  const pins = new Pins(link);
  const { p, lanes } = pins;
  const master = new BusMaster<Attributes, ApbTransaction>(link, {
    lanes,
    attributes: ['prot'],
    reach: (address, length) => Math.min(length, lanes - (address % lanes)),
    prepare(request, { prot = 0 }) {
      p.addr.fit(request.address);
      requireStrobes(request, lanes, p.strb, 'pstrb');
      return { ...request, prot: p.prot.fit(prot) };
    },
  });
  let job: ApbJob | undefined;
  const waitsFor = (): string => `pready in ${describeRequest(job!.item)}`;
  link.attach({
    sample() {
      link.checkProgress(job !== undefined && !pins.ends, waitsFor);
      if (!pins.ends) return;
      const done = job;
      job = undefined;
      pins.finish(master, done);
    },
    drive() {
      p.enable.set(+(job !== undefined));
      if (job) return;
      job = link.stalls() ? undefined : (master.sequencer.take() as ApbJob | undefined);
      p.sel.set(+(job !== undefined));
      if (!job) return;
      const { address, length, data, strobes, prot } = job.item;
      const lane = address % lanes;
      p.addr.set(address - lane);
      p.write.set(+(data !== undefined));
      p.prot.set(prot!);
      p.wdata.setLanes(data, 0, lane, data ? length : 0, 8);
      p.strb.setLanes(strobes, 0, lane, data ? length : 0, 1);
    },
    reset() {
      job = undefined;
      master.sequencer.abort();
    },
  });
  return master;
}

function slaveOf(link: Link, options: SlaveOptions): BusSlave<ApbTransaction> {
  const pins = new Pins(link);
  const { p, lanes } = pins;
  const slave = new BusSlave<ApbTransaction>(link, options, p.slverr.present ? ['OKAY', 'SLVERR'] : ['OKAY']);
  if (link.stall !== 0) p.ready.fit(0);
  let asked: Transfer | undefined;
  link.attach({
    sample() {
      if (pins.ends) {
        if (asked?.head.kind === 'write' && !isError(asked.response)) asked.commit(slave.memory);
        asked = undefined;
        pins.finish(slave);
      } else if (!asked && link.active && p.sel.get()) {
        asked = pins.request();
        asked.response = slave.respond({ kind: asked.head.kind, address: asked.head.address, length: lanes });
      }
    },
    drive() {
      const answer = asked && !(p.ready.present && link.stalls()) ? asked : undefined;
      const gives = answer?.head.kind === 'read' && !isError(answer.response);
      p.ready.set(+(answer !== undefined));
      p.slverr.set(+(answer !== undefined && isError(answer.response)));
      if (gives) p.rdata.setLanes(answer.fetch(slave.memory, 0, lanes), 0, 0, lanes, 8);
      else p.rdata.set(0);
    },
    reset: () => (asked = undefined),
  });
  return slave;
}

/**
 * AMBA APB, from APB2 to APB4.
 * @example await apb.master(tb, apb.at(tb.dut)).writeWord(0x10, 0xcafe);
 */
export const apb = {
  at(scope: Scope, prefix = '', options: PortOptions = {}): ApbPort {
    return portOf('apb', specs, { scope, prefix, options, settings: {} }, describe);
  },

  master(host: Host, port: ApbPort, options: SenderOptions = {}): BusMaster<Attributes, ApbTransaction> {
    return masterOf(new Link(host, port, 'apb', 'master', options, ['timeout']));
  },

  slave(host: Host, port: ApbPort, options: SlaveOptions = {}): BusSlave<ApbTransaction> {
    return slaveOf(new Link(host, port, 'apb', 'slave', options, ['memory', 'errors']), options);
  },

  monitor(host: Host, port: ApbPort): Observable<Stamped<ApbTransaction>> {
    return masterOf(new Link(host, port, 'apb', 'monitor', {})).transactions;
  },
};
