/** Where the beats of a burst lie: in its bytes, and on the lanes of the bus. */
import type { BusResponse, BusTransaction } from '../../components/bus.ts';
import { Transfer, type Header } from '../transfer.ts';

export const burstKinds = ['FIXED', 'INCR', 'WRAP'] as const;
export const responses: readonly BusResponse[] = ['OKAY', 'EXOKAY', 'SLVERR', 'DECERR'];

/** What a master can say of a burst besides its address. Each is 0 by default, unless said otherwise. */
export interface Axi4Attributes {
  readonly id?: number;
  /** `INCR` by default. */
  readonly burst?: (typeof burstKinds)[number];
  /** The bytes in a beat; by default as many as the bus has. */
  readonly size?: number;
  /** Asks for an exclusive access, on `awlock` or `arlock`. */
  readonly exclusive?: boolean;
  readonly cache?: number;
  readonly prot?: number;
  readonly qos?: number;
  readonly region?: number;
  /** On `awuser` or `aruser`. */
  readonly user?: number | bigint;
}

/** One burst. Of the optional fields it has those whose signals the port has. */
export interface Axi4Transaction extends BusTransaction, Axi4Attributes {
  readonly id: number;
  readonly burst: (typeof burstKinds)[number];
  readonly size: number;
  readonly beats: number;
}

/** @internal */
export interface Shape {
  readonly address: number;
  readonly burst: (typeof burstKinds)[number];
  readonly size: number;
  readonly beats: number;
}

/** @internal Where a beat starts in the burst's bytes and on the bus, and how many bytes it has. */
export function beatOf(
  { address, burst, size, beats }: Shape,
  beat: number,
  lanes: number,
): { index: number; lane: number; count: number } {
  const skipped = address % size;
  if (burst === 'FIXED' || beat === 0)
    return { index: beat * (size - skipped), lane: address % lanes, count: size - skipped };
  const index = beat * size - skipped;
  const offset = burst === 'WRAP' ? address % (size * beats) : 0;
  const at = burst === 'WRAP' ? address - offset + ((offset + index) % (size * beats)) : address + index;
  return { index, lane: at % lanes, count: size };
}

/** @internal A burst on the bus. AXI4-Lite has bursts of one whole beat, whose transactions lack the other fields. */
export class Burst extends Transfer<Header & Partial<Axi4Transaction>> {
  /** How many beats have been transferred. */
  beat = 0;
  /** The slave agent's response, and the cycle from which it may give it. */
  answer: BusResponse | undefined;
  due = 0;

  constructor(
    head: Header & Partial<Axi4Transaction>,
    readonly shape: Shape,
  ) {
    const { address, burst, size, beats } = shape;
    super(head, beats * size - (address % size) * (burst === 'FIXED' ? beats : 1));
  }

  get isWhole(): boolean {
    return this.beat === this.shape.beats;
  }
}
