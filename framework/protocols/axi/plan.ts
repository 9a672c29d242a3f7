/** Turns a master's requests into legal bursts, and refuses those that can have none. */
import { Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import { describeRequest, type Planner, type Request } from '../bus-master.ts';
import { requireStrobes } from '../transfer.ts';
import { burstKinds, type Axi4Attributes, type Shape } from './burst.ts';
import { sidebands, type Tracker } from './tracker.ts';

export interface Planned extends Request {
  readonly shape: Shape;
  /** The values of the address channel, by the names of its fields. */
  readonly fields: readonly (readonly [string, number | bigint])[];
}

const PAGE = 4096;

export function plannerOf({ pins, lanes }: Tracker, isLite: boolean, longest: number): Planner<Axi4Attributes> {
  const lengths = [pins.aw, pins.ar].filter(({ valid }) => valid.present).map(({ len }) => 2 ** len.width);
  const mostBeats = Math.min(longest, ...lengths);
  return {
    lanes,
    attributes: isLite ? ['prot'] : ['id', 'burst', 'size', 'exclusive', ...sidebands],

    reach(address, length, { burst = 'INCR', size = lanes, exclusive }) {
      if (!burstKinds.includes(burst))
        throw new Diagnostic(`burst must be one of ${burstKinds.join(', ')}, not ${show(burst)}`);
      if (!(size >= 1 && size <= lanes && Number.isInteger(Math.log2(size))))
        throw new Diagnostic(`size is the bytes in a beat, a power of 2 up to ${lanes}, not ${show(size)}`);
      if (burst === 'WRAP' || exclusive) return length;
      const skipped = address % size;
      if (burst === 'FIXED') return Math.min(length, Math.min(16, mostBeats) * (size - skipped));
      return Math.min(length, mostBeats * size - skipped, PAGE - (address % PAGE));
    },

    prepare(request, attributes): Planned {
      const { kind, length } = request;
      const { burst = 'INCR', size = lanes, exclusive = false, id = 0 } = attributes;
      const channel = kind === 'read' ? pins.ar : pins.aw;
      const refuse = (why: string): Diagnostic =>
        new Diagnostic(`${describeRequest(request)}, of ${length} bytes, ${why}`);
      if (!channel.valid.present) throw refuse(`needs the ${kind} channels, which the port lacks`);
      const skipped = request.address % size;
      const beats = Math.ceil(burst === 'FIXED' ? length / (size - skipped) : (length + skipped) / size);
      if (burst === 'WRAP' && (skipped > 0 || ![2, 4, 8, 16].includes(length / size)))
        throw refuse(`cannot wrap: that takes 2, 4, 8 or 16 whole beats of ${size} bytes, at an aligned address`);
      if (exclusive && (![1, 2, 4, 8, 16].includes(length / size) || length > 128 || request.address % length > 0))
        throw refuse(
          'cannot be exclusive: that takes 1, 2, 4, 8 or 16 beats and up to 128 bytes, aligned to their total',
        );
      if (size !== lanes && !channel.size.present) throw refuse('cannot be narrow, since the port has no size signal');
      if (((attributes.cache ?? 0) & 2) === 0 && (attributes.cache ?? 0) > 3)
        throw refuse(`has the reserved cache value ${attributes.cache}`);
      requireStrobes(request, size, pins.w.strb, 'wstrb');
      if (kind === 'write' && size < lanes) requireStrobes({ ...request, length: 1 }, lanes, pins.w.strb, 'wstrb');
      if (burst === 'INCR') channel.addr.fit(request.address + length - 1);
      const address = request.address - (isLite ? skipped : 0);
      const values: Record<string, number | bigint> = { addr: address, id, len: beats - 1, lock: +exclusive };
      if (channel.size.present) values.size = Math.log2(size);
      if (!isLite) values.burst = burstKinds.indexOf(burst);
      for (const name of sidebands) values[name] = attributes[name] ?? 0;
      const fields = Object.entries(values).map(([name, value]) => [name, channel[name].fit(value)] as const);
      return { ...request, shape: { address, burst, size, beats }, fields };
    },
  };
}
