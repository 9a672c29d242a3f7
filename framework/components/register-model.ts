/** Registers at work: the front door, the back door, and a mirror that follows the bus. */
import type { Observable } from 'rxjs';
import { checkKeys, Diagnostic, didYouMean, Failure, show } from '../../bridges/host/diagnostic.ts';
import { formatLocation } from '../../bridges/host/location.ts';
import { splitPath } from '../../bridges/simulation.ts';
import type { Scope } from '../kernel/scope.ts';
import type { Signal } from '../kernel/signal.ts';
import { addressOf, bytesOf, checkedCount, hex, isError, wordOf, type BusTransaction } from './bus.ts';
import { Environment } from './environment.ts';
import { placed, type FieldLayout, type RegisterLayout, type RegisterOptions } from './register-map.ts';
import { Mirror } from './register-mirror.ts';
import { bashBits, checkResetValues, chosen } from './register-tests.ts';
import { pathIn, Runtime, type Host } from './runtime.ts';

/** Any ready-made master will do. With `transactions`, the mirror also follows traffic that the model did not make. */
export interface RegisterBus {
  read(address: number, length: number): Promise<Uint8Array>;
  write(address: number, data: Uint8Array): Promise<unknown>;
  readonly transactions?: Observable<BusTransaction>;
}

export interface ModelOptions {
  readonly name?: string;
  /** The address of offset 0; 0 by default. */
  readonly base?: number;
  /** Where the back door's paths start; by default the environment's scope, or the top. */
  readonly scope?: Scope;
}

/** A field, or a whole register. */
export interface Accessor<Value, Given = Value> {
  /** What it should hold now. */
  readonly mirror: Value;
  /** Reads over the bus. A field that is not volatile and differs from the mirror fails the test. */
  read(): Promise<Value>;
  /** Writes over the bus. The fields that are not given keep their mirrored values. */
  write(value: Given): Promise<void>;
  /** Reads the design's signal, with no time passing and no side effect. */
  peek(): Value;
  /** Writes the design's signal and the mirror, whatever the access policy. */
  poke(value: Given): void;
  /** Tells the mirror of a change that the design has made. */
  predict(value: Given): void;
}

export interface Register<Field extends PropertyKey, Value> extends Accessor<
  Value,
  Value | { readonly [Name in Field]?: Value | boolean }
> {
  readonly address: number;
  readonly fields: { readonly [Name in Field]: Accessor<Value, Value | boolean> };
}

export interface RegisterTestOptions {
  /** Registers and fields to leave alone, as in `['start', 'ctrl.enable']`. */
  readonly skip?: readonly string[];
}

export interface RegisterModel<Registers extends Record<string, RegisterOptions>, Value> {
  readonly registers: { readonly [Name in keyof Registers]: Register<keyof Registers[Name]['fields'], Value> };
  /** Checks that every field, volatile or not, has its reset value. Call it after a reset. */
  testReset(options?: RegisterTestOptions): Promise<void>;
  /** Writes each bit both ways, and checks that it obeys its policy and that no other bit follows it. */
  testBits(options?: RegisterTestOptions): Promise<void>;
}

/** @internal One register of one simulation, on whole words. */
export class LiveRegister {
  readonly mirror: Mirror;

  constructor(
    readonly runtime: Runtime,
    readonly layout: RegisterLayout,
    readonly address: number,
    private readonly model: string,
    private readonly bus: RegisterBus,
    private readonly scope: Scope,
  ) {
    this.mirror = new Mirror(layout);
  }

  async read(): Promise<bigint> {
    const value = wordOf(await this.bus.read(this.address, this.layout.bytes));
    if (!this.bus.transactions) this.observe('read', value, -1n);
    return value;
  }

  async write(value: bigint): Promise<void> {
    await this.bus.write(this.address, bytesOf(value, this.layout.bytes));
    if (!this.bus.transactions) this.observe('write', value, -1n);
  }

  observe(kind: 'read' | 'write', value: bigint, lanes: bigint): void {
    const { mirror } = this;
    if (kind === 'write') return mirror.written(value, lanes);
    const wrong = mirror.contradicted(value, lanes);
    if (wrong.length > 0) this.fail('differs from its mirror', wrong, mirror.value, value);
    mirror.read(value, lanes);
  }

  fail(problem: string, fields: readonly FieldLayout[], expected: bigint, actual: bigint): never {
    const { name, location } = this.layout;
    const lines = fields.map(
      ({ label, access, mask, low }) =>
        `${label} (${access}) is ${hex((actual & mask) >> low)}, and should be ${hex((expected & mask) >> low)}`,
    );
    const head = `${this.model}: ${name} at ${hex(this.address)} ${problem}    ${formatLocation(location)}`;
    const failure = new Failure([head, ...lines].join('\n  '));
    this.runtime.kernel.fail(failure);
    throw failure;
  }

  hasBackDoor(field: FieldLayout): boolean {
    return (field.path ?? this.layout.path) !== undefined;
  }

  peek(fields: readonly FieldLayout[]): bigint {
    return fields.reduce(
      (word, field) => word | placed(field, BigInt.asUintN(field.width, BigInt(this.signal(field).value))),
      0n,
    );
  }

  poke(fields: readonly FieldLayout[], value: bigint): void {
    for (const field of fields) {
      this.signal(field).value = (value & field.mask) >> field.low;
      this.mirror.set(field.mask, value);
    }
  }

  private signal(field: FieldLayout): Signal {
    const { handles } = this.runtime.session;
    const { path = this.layout.path, low, width, label } = field;
    if (path === undefined) throw new Diagnostic(`${label} has no back door: give it or its register a path`);
    const signal = handles.at([...handles.placeOf(this.scope).segments, ...splitPath(path)]);
    if (field.path === undefined && signal.width > width) return signal.slice(Number(low) + width - 1, Number(low));
    if (signal.width === width && (field.path !== undefined || low === 0n)) return signal;
    throw new Diagnostic(
      `${label} does not fit its back door ${signal.path}, which has ${signal.width} bits`,
      this.layout.location,
    );
  }
}

/** @internal */
export function attachModel(
  host: Host,
  layouts: readonly RegisterLayout[],
  bus: RegisterBus,
  options: ModelOptions,
): unknown {
  const runtime = Runtime.of('at', host);
  checkKeys('at', options, ['name', 'base', 'scope']);
  if (typeof bus?.read !== 'function' || typeof bus.write !== 'function')
    throw new Diagnostic(`registers need a bus with read and write, such as apb.master(...), not ${show(bus)}`);
  const { base = 0, scope = host instanceof Environment ? host.scope : runtime.tb.dut } = options;
  checkedCount('base', base);
  const name = pathIn(host, options.name ?? 'registers');
  const all = layouts.map((layout) => new LiveRegister(runtime, layout, base + layout.offset, name, bus, scope));
  const byOffset = new Map(all.map((register) => [register.layout.offset, register]));
  runtime.attach({ reset: () => all.forEach(({ mirror }) => mirror.reset()) });
  bus.transactions?.subscribe((transaction) => {
    if (isError(transaction.response)) return;
    const { kind, data, strobes } = transaction;
    for (const [i, byte] of data.entries()) {
      const offset = addressOf(transaction, i) - base;
      const lane = offset % layouts[0].bytes;
      const register = offset >= 0 && strobes[i] && byOffset.get(offset - lane);
      if (register) gather(register, kind, byte, BigInt(8 * lane));
    }
    flush(kind);
  });

  // The bytes of one word are judged together, so that a failure shows whole fields.
  let word: { register: LiveRegister; value: bigint; lanes: bigint } | undefined;
  const flush = (kind: 'read' | 'write'): void => {
    word?.register.observe(kind, word.value, word.lanes);
    word = undefined;
  };
  const gather = (register: LiveRegister, kind: 'read' | 'write', byte: number, shift: bigint): void => {
    if (word && (word.register !== register || word.lanes >> shift > 0n)) flush(kind);
    word ??= { register, value: 0n, lanes: 0n };
    word.value |= BigInt(byte) << shift;
    word.lanes |= 255n << shift;
  };

  return {
    registers: Object.fromEntries(all.map((register) => [register.layout.name, faceOf(register)])),
    testReset: (more: RegisterTestOptions = {}) => checkResetValues(chosen('testReset', all, more)),
    testBits: (more: RegisterTestOptions = {}) => bashBits(chosen('testBits', all, more)),
  };
}

function faceOf(register: LiveRegister): Register<string, number | bigint> {
  const { layout, address } = register;
  const whole = { label: layout.name, low: 0n, width: 8 * layout.bytes, mask: -1n };
  const fields = Object.fromEntries(layout.fields.map((field) => [field.name, accessor(register, field, [field])]));
  return Object.assign(accessor(register, whole, layout.fields), { address, fields });
}

function accessor(
  register: LiveRegister,
  part: Pick<FieldLayout, 'label' | 'low' | 'width' | 'mask'>,
  fields: readonly FieldLayout[],
): Accessor<number | bigint, unknown> {
  const { mirror, layout } = register;
  const valueOf = (word: bigint): number | bigint =>
    (layout.bytes > 4 ? BigInt : Number)((word & part.mask) >> part.low);
  const parse = (given: unknown): { named: readonly FieldLayout[]; mask: bigint; word: bigint } => {
    if (typeof given !== 'object' || given === null)
      return { named: fields, mask: part.mask, word: placed(part, given) };
    const named = Object.keys(given).map((key) => {
      const field = fields.find(({ name }) => name === key);
      if (field) return field;
      throw new Diagnostic(
        `${part.label} has no field '${key}'${didYouMean(
          key,
          fields.map(({ name }) => name),
        )}`,
      );
    });
    const values = given as Record<string, unknown>;
    const word = named.reduce((sum, field) => sum | placed(field, values[field.name]), 0n);
    return { named, word, mask: named.reduce((sum, { mask }) => sum | mask, 0n) };
  };
  return {
    get mirror() {
      return valueOf(mirror.value);
    },
    read: async () => valueOf(await register.read()),
    write(given) {
      const { mask, word } = parse(given);
      return register.write((mirror.neutral & ~mask) | word);
    },
    peek: () => valueOf(register.peek(fields)),
    poke(given) {
      const { named, word } = parse(given);
      register.poke(named, word);
    },
    predict(given) {
      const { named, word } = parse(given);
      for (const { mask } of named) mirror.set(mask, word);
    },
  };
}
