import { checkKeys, Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { CallSite, type Location } from '../../bridges/host/location.ts';
import type { Scope } from '../kernel/scope.ts';
import type { Signal } from '../kernel/signal.ts';
import { parseRules, type ParsedRule, type Rule } from '../sv/rule.ts';
import { CheckerModule, type CheckerOptions } from './checker-module.ts';
import { parseState, type ParsedState, type StateOptions } from './contract-state.ts';
import { findDeadEnd, type DeadEndCheck, type DeadEndOptions } from './dead-ends/find.ts';

export interface RoleOptions {
  /** The signals that this side drives, and their widths. */
  readonly drives: Readonly<Record<string, number>>;
  /** What this side promises. */
  readonly rules?: Readonly<Record<string, Rule>>;
  /** What this side also keeps to when the test plays it. Nobody checks these, and a proof lists those that it uses. */
  readonly limits?: Readonly<Record<string, Rule>>;
}

export interface ContractOptions<Role extends string> {
  readonly roles: Readonly<Record<Role, RoleOptions>>;
  /** Points that are counted wherever the contract is played or watched. */
  readonly cover?: Readonly<Record<string, Rule>>;
  /**
   * Registers and queues of the contract's own, which its rules read by name.
   * @example state: { credits: { width: 4, init: 8, next: sv`credits - send + refund` } }
   */
  readonly state?: Readonly<Record<string, StateOptions>>;
  /**
   * RTL modules, whose signals its rules read as in sv`!mon.fail`.
   * @example checkers: { mon: { sources: ['bus_checker.sv'], top: 'bus_checker' } }
   */
  readonly checkers?: Readonly<Record<string, CheckerOptions>>;
}

export interface ParsedRole {
  readonly drives: ReadonlyMap<string, number>;
  readonly rules: ReadonlyMap<string, ParsedRule>;
  readonly limits: ReadonlyMap<string, ParsedRule>;
}

/** Signals by the contract's names for them: a path from the scope, or the signal itself. */
export type SignalMap = Readonly<Record<string, string | Signal>>;

/** The rules of an interface. It belongs to no design, so one serves any number of places and runs. */
export class Contract<Role extends string = string> {
  /** @internal */
  constructor(
    /** @internal */ readonly roles: ReadonlyMap<string, ParsedRole>,
    /** @internal */ readonly cover: ReadonlyMap<string, ParsedRule>,
    /** @internal */ readonly state: ReadonlyMap<string, ParsedState>,
    /** @internal */ readonly checkers: readonly CheckerModule[],
  ) {}

  /**
   * Says, with no design and no simulation, whether a role that keeps its rules can come to have no legal input.
   * @example assert.equal(stream.findDeadEnd('source').verdict, 'unreachable');
   */
  findDeadEnd(role: Role, options: DeadEndOptions = {}): DeadEndCheck {
    return findDeadEnd(this, role, options);
  }

  /**
   * Puts the contract on the signals of a scope whose names start with `prefix`. A signal that a role drives may be
   * in either letter case, and marked as in `valid_i` or `i_valid`. `map` names those that are spelt otherwise.
   * @example stream.at(tb.dut.u_fifo, 'in_')
   */
  at(scope: Scope, prefix = '', options: { readonly map?: SignalMap } = {}): Port<Role> {
    if (typeof prefix !== 'string') throw new Diagnostic(`the prefix must be a string, not ${show(prefix)}`);
    checkKeys('at', options, ['map']);
    const { map = {} } = options;
    checkKeys(
      'the map',
      map,
      [...this.roles.values()].flatMap(({ drives }) => [...drives.keys()]),
    );
    return new Port(this, scope, prefix, new CallSite().location, map);
  }
}

/** A contract at one place in a design, for `tb.play` and `tb.watch`. */
export class Port<Role extends string = string> {
  readonly contract: Contract<Role>;
  readonly prefix: string;
  /** @internal */
  readonly scope: Scope;
  /** @internal */
  readonly location: Location | undefined;
  /** @internal */
  readonly map: SignalMap;
  /** The name of a ready-made protocol. */
  readonly protocol?: string;

  /** @internal */
  constructor(contract: Contract<Role>, scope: Scope, prefix: string, location: Location | undefined, map: SignalMap) {
    this.map = map;
    this.contract = contract;
    this.prefix = prefix;
    this.scope = scope;
    this.location = location;
  }
}

/**
 * Declares the rules of an interface, by role. A role's rules generate its stimulus where the test
 * plays it, and are checked wherever something else does.
 * @example
 * const stream = contract({
 *   roles: {
 *     source: { drives: { valid: 1, data: 32 }, rules: { holds: sv`valid && !ready |=> valid && $stable(data)` } },
 *     sink: { drives: { ready: 1 } },
 *   },
 * });
 */
export function contract<Role extends string>(options: ContractOptions<Role>): Contract<Role> {
  checkKeys('contract', options, ['roles', 'cover', 'state', 'checkers']);
  const drivers = new Map<string, string>();
  const roles = Object.entries<RoleOptions>(options.roles ?? {}).map(([name, role]): [string, ParsedRole] => {
    checkKeys(`the role ${name}`, role, ['drives', 'rules', 'limits']);
    const drives = new Map(Object.entries(role.drives ?? {}));
    for (const [signal, width] of drives) {
      if (!Number.isInteger(width) || width < 1)
        throw new Diagnostic(`${name} drives ${signal}, whose width must be 1 or more, not ${show(width)}`);
      if (drivers.has(signal)) throw new Diagnostic(`${signal} is driven by both ${drivers.get(signal)} and ${name}`);
      drivers.set(signal, name);
    }
    return [
      name,
      { drives, rules: parseRules('rules', role.rules ?? {}), limits: parseRules('limits', role.limits ?? {}) },
    ];
  });
  if (roles.length === 0) throw new Diagnostic('a contract needs one role or more');
  const [state, checkers] = [Object.entries(options.state ?? {}), Object.entries(options.checkers ?? {})];
  const taken = new Set(drivers.keys());
  for (const [name] of [...state, ...checkers]) {
    if (taken.has(name)) throw new Diagnostic(`the contract gives the name '${name}' to two things`);
    if (!/^[A-Za-z_][\w$]*$/.test(name)) throw new Diagnostic(`'${name}' is not a name that a rule can read`);
    taken.add(name);
  }
  return new Contract(
    new Map(roles),
    parseRules('cover', options.cover ?? {}),
    new Map(state.map(([name, each]) => [name, parseState(name, each)])),
    checkers.map(([name, each]) => new CheckerModule(name, each)),
  );
}
