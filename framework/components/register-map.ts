/** The description of a block's registers, checked once and tied to no simulation. */
import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, type Location } from '../../bridges/host/location.ts';
import { checkedCount, hex } from './bus.ts';
import { attachModel, type ModelOptions, type RegisterBus, type RegisterModel } from './register-model.ts';
import type { Host } from './runtime.ts';

const policies = ['RW', 'RO', 'WO', 'W1C', 'RC'] as const;

export interface FieldOptions {
  /** One bit, or `[high, low]`. */
  readonly bits: number | readonly [high: number, low: number];
  /** `RW` by default. A write of 1 clears a bit of a `W1C` field, and a read clears an `RC` field. */
  readonly access?: (typeof policies)[number];
  /** 0 by default. `null` means that reset gives it no value. */
  readonly reset?: number | bigint | null;
  /** The design changes it, so a read is not compared with the mirror. */
  readonly volatile?: boolean;
  /** The signal that holds the field, for the back door. */
  readonly path?: string;
}

export interface RegisterOptions {
  /** In bytes. */
  readonly offset: number;
  readonly fields: Readonly<Record<string, FieldOptions>>;
  /** The signal that holds the whole register, for the back door of the fields that name none. */
  readonly path?: string;
}

/** @internal */
export interface FieldLayout {
  readonly name: string;
  /** Such as `ctrl.enable`. */
  readonly label: string;
  readonly low: bigint;
  readonly width: number;
  /** In its place in the register, as `reset` is. */
  readonly mask: bigint;
  readonly reset: bigint | undefined;
  readonly access: (typeof policies)[number];
  readonly volatile: boolean;
  readonly path: string | undefined;
}

/** @internal */
export interface RegisterLayout {
  readonly name: string;
  readonly offset: number;
  readonly bytes: number;
  readonly fields: readonly FieldLayout[];
  readonly path: string | undefined;
  readonly location: Location | undefined;
}

export interface RegisterMap<Registers extends Record<string, RegisterOptions>, Value> {
  /**
   * Puts the registers behind a bus master, or behind a passive agent whose traffic the mirror follows.
   * @example const regs = map.at(tb, apb.master(tb, apb.at(tb.dut)), { base: 0x4000 });
   */
  at(host: Host, bus: RegisterBus, options?: ModelOptions): RegisterModel<Registers, Value>;
}

/**
 * Describes registers. They are 32 bits wide by default, and their values are bigints if they are 64.
 * @example registerMap({ registers: { ctrl: { offset: 0, fields: { enable: { bits: 0 }, mode: { bits: [2, 1] } } } } })
 */
export function registerMap<
  const Registers extends Record<string, RegisterOptions>,
  Width extends 8 | 16 | 32 | 64 = 32,
>(options: {
  readonly registers: Registers;
  readonly width?: Width;
}): RegisterMap<Registers, Width extends 64 ? bigint : number> {
  checkKeys('registerMap', options, ['registers', 'width']);
  const { width = 32, registers } = options;
  if (![8, 16, 32, 64].includes(width)) throw new Diagnostic(`width must be 8, 16, 32 or 64, not ${show(width)}`);
  const layouts = Object.entries(registers ?? {}).map(([name, each]) => layOut(name, each, width));
  if (layouts.length === 0) throw new Diagnostic('a register map needs one register or more');
  const taken = new Map<number, string>();
  for (const { name, offset } of layouts) {
    if (taken.has(offset)) throw new Diagnostic(`${taken.get(offset)} and ${name} are both at ${hex(offset)}`);
    taken.set(offset, name);
  }
  return { at: (host, bus, more = {}) => attachModel(host, layouts, bus, more) as never };
}

function layOut(name: string, options: RegisterOptions, width: number): RegisterLayout {
  checkKeys(`the register ${name}`, options, ['offset', 'fields', 'path']);
  const { offset, path } = options;
  if (checkedCount(`the offset of ${name}`, offset) % (width / 8) !== 0)
    throw new Diagnostic(`the offset of ${name}, ${hex(offset)}, is not a multiple of its ${width / 8} bytes`);
  const fields = Object.entries(options.fields ?? {}).map(([field, each]) => layOutField(name, field, each, width));
  if (fields.length === 0) throw new Diagnostic(`the register ${name} needs one field or more`);
  for (const field of fields) {
    const other = fields.find((each) => each !== field && (each.mask & field.mask) !== 0n);
    if (other) throw new Diagnostic(`${field.label} and ${other.label} overlap`);
  }
  return { name, offset, bytes: width / 8, fields, path, location: new CallSite().location };
}

function layOutField(register: string, name: string, options: FieldOptions, most: number): FieldLayout {
  const label = `${register}.${name}`;
  checkKeys(`the field ${label}`, options, ['bits', 'access', 'reset', 'volatile', 'path']);
  const { bits, access = 'RW', reset = 0, volatile = false, path } = options;
  const [high, low] = Array.isArray(bits) ? bits : [bits, bits];
  if (!Number.isInteger(high) || !Number.isInteger(low) || low < 0 || high < low || high >= most)
    throw new Diagnostic(
      `the bits of ${label} must be one bit or [high, low], from ${most - 1} to 0, not ${show(bits)}`,
    );
  if (!policies.includes(access))
    throw new Diagnostic(`the access of ${label} must be one of ${policies.join(', ')}, not ${show(access)}`);
  const width = high - low + 1;
  const field = { name, label, low: BigInt(low), width, mask: ((1n << BigInt(width)) - 1n) << BigInt(low) };
  return { ...field, reset: reset === null ? undefined : placed(field, reset), access, volatile, path };
}

/** @internal A field's value, in its place in the register. */
export function placed({ label, low, width }: Pick<FieldLayout, 'label' | 'low' | 'width'>, value: unknown): bigint {
  const whole = typeof value === 'bigint' || typeof value === 'boolean' || Number.isSafeInteger(value);
  if (whole && BigInt.asUintN(width, BigInt(value as number)) === BigInt(value as number))
    return BigInt(value as number) << low;
  throw new Diagnostic(`${show(value)} does not fit ${label}, which has ${width} bit${width > 1 ? 's' : ''}`);
}
