/** The bytes of a transfer, as a monitor gathers them from the lanes of a data bus. */
import { Diagnostic, Failure } from '../../bridges/host/diagnostic.ts';
import { addressOf, hex, isError, type BusResponse, type BusTransaction } from '../components/bus.ts';
import type { Stamped } from '../components/monitor.ts';
import type { Job } from '../components/sequencer.ts';
import type { Agent } from './agent.ts';
import { describeRequest, type Request } from './bus-master.ts';
import type { Pin } from './pin.ts';
import type { SparseMemory } from './sparse-memory.ts';

export type Header = Pick<BusTransaction, 'kind' | 'address' | 'burst' | 'size'>;

export class Transfer<Head extends Header = Header> {
  readonly data: Uint8Array;
  readonly strobes: boolean[];
  response: BusResponse = 'OKAY';
  /** The master's request, where the agent that sees this made it. */
  job: Job<Request, Stamped<BusTransaction & Head>> | undefined;
  private readonly unknown: number[] = [];

  constructor(
    readonly head: Head,
    readonly length: number,
  ) {
    this.data = new Uint8Array(length);
    this.strobes = new Array<boolean>(length).fill(false);
  }

  /** Takes `count` lanes from `lane` on as the bytes from `index` on. */
  gather(
    data: Pick<Pin, 'byte' | 'isUnknown'>,
    strobes: Pick<Pin, 'bit'> | undefined,
    index: number,
    lane: number,
    count: number,
  ): void {
    for (let i = 0; i < count; i++) {
      if (strobes && !strobes.bit(lane + i)) continue;
      this.strobes[index + i] = true;
      if (data.isUnknown(lane + i)) this.unknown.push(index + i);
      else this.data[index + i] = data.byte(lane + i);
    }
  }

  addressOf(index: number): number {
    const { head, data } = this;
    return head.burst === undefined || head.burst === 'INCR'
      ? head.address + index
      : addressOf({ ...head, data }, index);
  }

  commit(memory: SparseMemory): void {
    for (let i = 0; i < this.length; i++) if (this.strobes[i]) memory.set(this.addressOf(i), this.data[i]);
  }

  fetch(memory: SparseMemory, index: number, count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    for (let i = 0; i < count; i++) bytes[i] = memory.get(this.addressOf(index + i));
    return bytes;
  }

  /** Reports it, and answers its request. An X in read data fails the test where someone would take it for a number. */
  finish(agent: Agent<BusTransaction & Head>): void {
    const { head, data, strobes, response, job } = this;
    if (job && head.kind === 'read') {
      const first = job.item.address - head.address;
      for (let i = 0; i < data.length; i++)
        if (i < first || i >= first + job.item.length) [data[i], strobes[i]] = [0, false];
    }
    const unknown = this.unknown.filter((index) => strobes[index]);
    if (unknown.length > 0 && !isError(response) && (job || agent.emitter.observed)) {
      const addresses = unknown.slice(0, 8).map((index) => hex(this.addressOf(index)));
      throw new Failure(
        `${agent.link.name} got X or Z in ${describeRequest(head)}, in the bytes at ${addresses.join(', ')}`,
      );
    }
    const stamped = agent.emitter.emit({ ...head, data, strobes, response });
    job?.finish(stamped);
  }
}

/** Refuses a write that needs strobes, on a port that has none. */
export function requireStrobes(request: Request, lanes: number, strobes: Pin, name: string): void {
  const isWhole = request.address % lanes === 0 && request.length % lanes === 0 && !request.strobes?.includes(false);
  if (request.kind === 'write' && !isWhole && !strobes.present)
    throw new Diagnostic(
      `there is no ${name}, so ${describeRequest(request)} must cover whole words of ${lanes} bytes`,
    );
}
