import type { Observable } from 'rxjs';
import { Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import type { BusTransaction } from '../../components/bus.ts';
import type { Stamped } from '../../components/monitor.ts';
import type { Host } from '../../components/runtime.ts';
import type { Scope } from '../../kernel/scope.ts';
import type { SenderOptions } from '../agent.ts';
import type { BusMaster } from '../bus-master.ts';
import type { BusSlave } from '../bus-slave.ts';
import { Link } from '../link.ts';
import { portOf, type PortOptions, type ProtocolPort } from '../port.ts';
import type { Axi4Attributes, Axi4Transaction } from './burst.ts';
import { describeLite } from './lite-rules.ts';
import { masterOf } from './master.ts';
import { describeAxi4 } from './rules.ts';
import { axiSignals } from './signals.ts';
import { slaveOf, type AxiSlaveOptions } from './slave.ts';

type Axi4Port = ProtocolPort<'master' | 'slave', 'axi4', { readonly outstanding: number }>;
type LitePort = ProtocolPort<'master' | 'slave', 'axiLite'>;
type LiteAttributes = Pick<Axi4Attributes, 'prot'>;
type LiteTransaction = BusTransaction & LiteAttributes;

const LITE_OUTSTANDING = 16;

function checkedLimit(what: string, value: number, most: number): number {
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new Diagnostic(`${what} must be from 1 to ${most}, not ${show(value)}`);
}

/**
 * AMBA AXI4.
 * @example
 * const axi = axi4.master(tb, axi4.at(tb.dut, 's_axi_'));
 * await axi.write(0x0ffd, Buffer.from('across a page'));
 */
export const axi4 = {
  /** `outstanding` is how many open bursts of each direction the rules follow, and the agents allow; 16 by default. */
  at(scope: Scope, prefix = '', options: PortOptions & { readonly outstanding?: number } = {}): Axi4Port {
    const outstanding = checkedLimit('outstanding', options?.outstanding ?? 16, 255);
    const place = { scope, prefix, options, settings: { outstanding } };
    return portOf('axi4', axiSignals(false), place, (found) => describeAxi4(found, outstanding));
  },

  /** `read` and `write` make bursts of up to `longestBurst` beats; 256 by default. */
  master(
    host: Host,
    port: Axi4Port,
    options: SenderOptions & { readonly longestBurst?: number } = {},
  ): BusMaster<Axi4Attributes, Axi4Transaction> {
    const link = new Link(host, port, 'axi4', 'master', options, ['timeout', 'longestBurst']);
    return masterOf(link, port.settings.outstanding, checkedLimit('longestBurst', options.longestBurst ?? 256, 256));
  },

  slave(host: Host, port: Axi4Port, options: AxiSlaveOptions = {}): BusSlave<Axi4Transaction> {
    const link = new Link(host, port, 'axi4', 'slave', options, ['memory', 'errors', 'latency', 'reorder']);
    return slaveOf(link, options, port.settings.outstanding);
  },

  monitor(host: Host, port: Axi4Port): Observable<Stamped<Axi4Transaction>> {
    return masterOf(new Link(host, port, 'axi4', 'monitor', {}), 0, 1).transactions;
  },
};

/**
 * AMBA AXI4-Lite.
 * @example await axiLite.master(tb, axiLite.at(tb.dut, 's_axil_')).writeWord(0x10, 0xcafe);
 */
export const axiLite = {
  at(scope: Scope, prefix = '', options: PortOptions = {}): LitePort {
    return portOf('axiLite', axiSignals(true), { scope, prefix, options, settings: {} }, describeLite);
  },

  master(host: Host, port: LitePort, options: SenderOptions = {}): BusMaster<LiteAttributes, LiteTransaction> {
    return masterOf(new Link(host, port, 'axiLite', 'master', options, ['timeout']), LITE_OUTSTANDING, 1) as never;
  },

  slave(host: Host, port: LitePort, options: Omit<AxiSlaveOptions, 'reorder'> = {}): BusSlave<LiteTransaction> {
    return slaveOf(
      new Link(host, port, 'axiLite', 'slave', options, ['memory', 'errors', 'latency']),
      options,
      LITE_OUTSTANDING,
    ) as never;
  },

  monitor(host: Host, port: LitePort): Observable<Stamped<LiteTransaction>> {
    return masterOf(new Link(host, port, 'axiLite', 'monitor', {}), 0, 1).transactions;
  },
};
