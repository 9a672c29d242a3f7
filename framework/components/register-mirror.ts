/** What one register should hold, by the access policies of its fields. */
import type { FieldLayout, RegisterLayout } from './register-map.ts';

export class Mirror {
  value = 0n;
  /** The bits of `value` that reset, a write or a read has fixed. */
  known = 0n;

  constructor(readonly layout: RegisterLayout) {
    this.reset();
  }

  reset(): void {
    this.value = this.known = 0n;
    for (const { mask, reset } of this.layout.fields) if (reset !== undefined) this.set(mask, reset);
  }

  set(mask: bigint, value: bigint): void {
    this.value = (this.value & ~mask) | (value & mask);
    this.known |= mask;
  }

  /** `lanes` are the bits that the bus carried. */
  written(value: bigint, lanes: bigint): void {
    for (const { access, mask } of this.layout.fields) {
      if (access === 'RW' || access === 'WO') this.set(mask & lanes, value);
      else if (access === 'W1C') this.set(mask & lanes & value, 0n);
    }
  }

  /** The fields that a read of this value contradicts. */
  contradicted(value: bigint, lanes: bigint): FieldLayout[] {
    const wrong = (value ^ this.value) & lanes & this.known;
    return this.layout.fields.filter(
      ({ access, volatile, mask }) => access !== 'WO' && !volatile && (wrong & mask) !== 0n,
    );
  }

  read(value: bigint, lanes: bigint): void {
    for (const { access, mask } of this.layout.fields)
      if (access !== 'WO') this.set(mask & lanes, access === 'RC' ? 0n : value);
  }

  /** The word whose write changes no field. */
  get neutral(): bigint {
    return this.layout.fields.reduce((word, { access, mask }) => (access === 'W1C' ? word & ~mask : word), this.value);
  }
}
