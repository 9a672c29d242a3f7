/** Finds a protocol's signals in a scope, and makes the contract that fits them. */
import { checkKeys, Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import { CallSite } from '../../bridges/host/location.ts';
import { splitPath } from '../../bridges/simulation.ts';
import { nameOfScope, type Scope } from '../kernel/scope.ts';
import { LiveSignal, type Signal } from '../kernel/signal.ts';
import { Sv } from '../sv/template.ts';
import type { StateOptions } from '../testbench/contract-state.ts';
import { contract, Port, type Contract, type RoleOptions } from '../testbench/contract.ts';
import { PortNames, type Wanted } from '../testbench/port-names.ts';

export interface PortOptions {
  /** Signals that are spelt otherwise: a path from the scope, or the signal. `null` leaves out an optional one. */
  readonly map?: Readonly<Record<string, string | Signal | null>>;
  /** Rules that are neither checked nor kept, as in `['master.holds']`. */
  readonly waive?: readonly string[];
  /** The design's first by default. On another, agents and `tb.watch` work, and `tb.play` does not. */
  readonly clock?: Signal;
}

/** A protocol at one place in a design: for `tb.play`, `tb.watch` and the protocol's agents. */
export class ProtocolPort<Role extends string, Protocol extends string, Settings = unknown> extends Port<Role> {
  /** @internal */
  constructor(
    rules: Contract<Role>,
    scope: Scope,
    prefix: string,
    override readonly protocol: Protocol,
    readonly settings: Settings,
    /** @internal */ readonly found: Found,
    /** @internal */ readonly clock: Signal | undefined,
  ) {
    super(rules, scope, prefix, new CallSite().location, Object.fromEntries(found.signals));
  }

  /** @internal */
  waives(rule: string): boolean {
    const [role, name] = rule.split('.');
    return !this.contract.roles.get(role)!.rules.has(name);
  }
}

/** @internal */
export interface SignalSpec extends Wanted {
  /** Whether it may be missing. A name means that it may be if that signal is. */
  readonly optional?: boolean | string;
  /** What it stands for when it is missing; 0 by default. */
  readonly otherwise?: number;
  readonly width?: number;
}

/** @internal Rules as text. One that is `false` does not apply to the signals at hand. */
export type Texts = Record<string, string | false>;

/** @internal */
export interface Description {
  readonly rules: Readonly<Record<string, Texts>>;
  readonly limits?: Readonly<Record<string, Texts>>;
  readonly cover: Texts;
  readonly state?: Readonly<Record<string, StateOptions>>;
}

/** @internal The signals that a port has, and pieces of rule text over them. */
export class Found {
  readonly signals = new Map<string, LiveSignal>();

  constructor(
    readonly label: string,
    readonly specs: readonly SignalSpec[],
    private readonly names: PortNames,
  ) {}

  missing(name: string): Diagnostic {
    return this.names.missing(this.specs.find((spec) => spec.name === name)!);
  }

  has(name: string): boolean {
    return this.signals.has(name);
  }

  /** 0 if it is missing. */
  width(name: string): number {
    return this.signals.get(name)?.width ?? 0;
  }

  otherwise(name: string): number {
    return this.specs.find((spec) => spec.name === name)?.otherwise ?? 0;
  }

  /** Its name, or the constant that it stands for. */
  text(name: string): string {
    return this.has(name) ? name : String(this.otherwise(name));
  }

  /** `first`, and that each of these signals that is there has not changed. */
  stable(first: string | undefined, names: readonly string[]): string {
    const parts = names.filter((name) => this.has(name)).map((name) => `$stable(${name})`);
    return [...(first ? [first] : []), ...parts].join(' && ') || '1';
  }

  known(names: readonly string[]): string {
    return (
      names
        .filter((name) => this.has(name))
        .map((name) => `!$isunknown(${name})`)
        .join(' && ') || '1'
    );
  }

  /** No byte of `data` is X unless one of these strobes drops it. */
  knownLanes(data: string, ...strobes: string[]): string {
    const present = strobes.filter((name) => this.has(name));
    if (present.length === 0) return `!$isunknown(${data})`;
    const lanes = this.width(data) / 8;
    const bit = (name: string, lane: number): string => {
      const { left, right } = this.signals.get(name)!.declaration;
      return lanes === 1 ? name : `${name}[${left >= right ? right + lane : right - lane}]`;
    };
    const masks = Array.from({ length: lanes }, (_, i) => `{8{${present.map((name) => bit(name, i)).join(' & ')}}}`);
    return `!$isunknown(${data} & {${masks.reverse().join(', ')}})`;
  }

  /** The bytes of the data bus. The data signals must agree, and each strobe must have a bit for each byte. */
  lanes(data: readonly string[], strobes: readonly string[], anyNumber = false): number {
    const [first] = data.filter((name) => this.has(name));
    if (!first) throw new Diagnostic(`${this.label} has none of ${data.join(', ')}`);
    const lanes = this.width(first) / 8;
    if (!Number.isInteger(anyNumber ? lanes : Math.log2(lanes)) || lanes < 1) {
      const needed = anyNumber ? 'whole bytes' : '8, 16, 32 or a higher power of 2';
      throw new Diagnostic(`${this.signals.get(first)!.path} has ${8 * lanes} bits, and must have ${needed}`);
    }
    for (const name of data) this.requireWidth(name, 8 * lanes, `as ${first} has`);
    for (const name of strobes) this.requireWidth(name, lanes, `one for each byte of ${first}`);
    return lanes;
  }

  requireWidth(name: string, width: number, why: string): void {
    const signal = this.signals.get(name);
    if (signal && signal.width !== width)
      throw new Diagnostic(`${signal.path} has ${signal.width} bits, but ${name} must have ${width}, ${why}`);
  }
}

/** @internal */
export const text = (source: string): Sv => new Sv(source);

/** @internal The same port gives the same contract, so that it is checked and counted once. */
const known = new WeakMap<Scope, Map<string, Contract>>();

/** @internal */
export function portOf<Role extends string, Protocol extends string, Settings extends object>(
  protocol: Protocol,
  specs: readonly SignalSpec[],
  place: { scope: Scope; prefix: string; options: PortOptions; settings: Settings },
  describe: (found: Found) => Description,
): ProtocolPort<Role, Protocol, Settings> {
  const { scope, options, settings } = place;
  checkKeys(`${protocol}.at`, options, ['map', 'waive', 'clock', ...Object.keys(settings)]);
  const { map = {}, waive = [], clock } = options;
  if (typeof place.prefix !== 'string') throw new Diagnostic(`the prefix must be a string, not ${show(place.prefix)}`);
  if (!Array.isArray(waive)) throw new Diagnostic(`waive takes a list of rules, not ${show(waive)}`);
  if (clock !== undefined && !(clock instanceof LiveSignal))
    throw new Diagnostic(`clock takes a signal, such as tb.dut.rd_clk, not ${show(clock)}`);
  checkKeys(
    'the map',
    map,
    specs.map(({ name }) => name),
  );
  const prefix = withSeparator(scope, place.prefix, specs);
  const found = findSignals(scope, prefix, specs, map);
  const key = JSON.stringify([protocol, [...found.signals].join(), settings, waive, clock?.path]);
  if (!known.has(scope)) known.set(scope, new Map());
  const contracts = known.get(scope)!;
  if (!contracts.has(key)) contracts.set(key, contractOf(found, describe(found), waive, clock));
  return new ProtocolPort(contracts.get(key) as Contract<Role>, scope, prefix, protocol, settings, found, clock);
}

/** `s_axi` stands for `s_axi_` where only that leads to a signal. */
function withSeparator(scope: Scope, prefix: string, specs: readonly SignalSpec[]): string {
  const leads = (start: string): boolean => {
    const names = new PortNames(nameOfScope(scope), Object.keys(scope), start);
    return specs.some((spec) => names.candidates(spec).length > 0);
  };
  return prefix !== '' && !leads(prefix) && leads(`${prefix}_`) ? `${prefix}_` : prefix;
}

function findSignals(
  scope: Scope,
  prefix: string,
  specs: readonly SignalSpec[],
  map: NonNullable<PortOptions['map']>,
): Found {
  const isPort = (name: string): boolean => {
    const signal: unknown = scope[name];
    return signal instanceof LiveSignal && signal.declaration.direction !== undefined;
  };
  // Of an interface port of the top, what its modport leaves out is not there.
  const ports = nameOfScope(scope).includes('.') ? Object.keys(scope).filter((name) => isPort(name)) : [];
  const names = new PortNames(
    nameOfScope(scope),
    ports.length > 0 ? ports : Object.keys(scope),
    prefix,
    undefined,
    isPort,
  );
  const found = new Found(
    [...nameOfScope(scope).split('.').slice(1), prefix].filter(Boolean).join('.') || nameOfScope(scope),
    specs,
    names,
  );
  for (const spec of specs.toSorted((a, b) => +(b.name in map) - +(a.name in map))) {
    const given = spec.name in map ? map[spec.name] : names.find(spec);
    if (given === null || (given === undefined && !(spec.name in map))) continue;
    const signal: unknown =
      typeof given === 'string'
        ? (given in scope ? [given] : splitPath(given)).reduce<Scope>((inner, name) => inner[name], scope)
        : given;
    if (!(signal instanceof LiveSignal)) throw new Diagnostic(`${spec.name} must be a signal, not ${show(signal)}`);
    const twin = [...found.signals].find(([, other]) => other.path === signal.path);
    if (twin) throw new Diagnostic(`${signal.path} cannot be both ${twin[0]} and ${spec.name}; say which in map`);
    if (spec.name in map) names.note(spec, signal.declaration.segments.at(-1)!);
    found.signals.set(spec.name, signal);
    if (spec.width) found.requireWidth(spec.name, spec.width, 'by the protocol');
  }
  for (const spec of specs) {
    const { name, optional = false } = spec;
    if (!found.has(name) && (typeof optional === 'string' ? found.has(optional) : !optional)) throw names.missing(spec);
  }
  return found;
}

function contractOf(
  found: Found,
  description: Description,
  waive: readonly string[],
  clock: Signal | undefined,
): Contract {
  const { rules, limits = {}, cover, state } = description;
  const names = Object.entries(rules).flatMap(([role, texts]) => Object.keys(texts).map((name) => `${role}.${name}`));
  for (const name of waive)
    if (!names.includes(name))
      throw new Diagnostic(`there is no rule '${name}' to waive${didYouMean(String(name), names)}`, undefined, [
        `the rules are ${names.filter((each) => !each.startsWith('#')).join(', ')}`,
      ]);
  const event = clock ? `@(posedge $root.${clock.path} ) ` : '';
  const parse = (texts: Texts = {}, role = ''): Record<string, Sv> =>
    Object.fromEntries(
      Object.entries(texts).flatMap(([name, source]) =>
        source && !waive.includes(`${role}.${name}`) ? [[name, text(event + source)]] : [],
      ),
    );
  const roles = Object.entries(rules).map(([role, texts]): [string, RoleOptions] => {
    const own = found.specs.filter((spec) => spec.role === role && found.has(spec.name));
    const drives = Object.fromEntries(own.map(({ name }) => [name, found.width(name)]));
    return [role, { drives, rules: parse(texts, role), limits: parse(limits[role]) }];
  });
  return contract({ roles: Object.fromEntries(roles), cover: parse(cover), state });
}
