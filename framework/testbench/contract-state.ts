/** The counters, flags and queues that a contract declares, as registers that its rules read by name. */
import { checkKeys, Diagnostic, didYouMean, show } from '../../bridges/host/diagnostic.ts';
import * as t from '../logic/operators.ts';
import type { Names, Operand, RuleRegister } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import * as x from '../logic/tristate.ts';
import { parseRules, type ParsedRule, type Rule } from '../sv/rule.ts';

/** It takes the value of `next` at each rising edge, and `init` in reset, which is 0 by default. */
export interface RegisterOptions {
  readonly width: number;
  readonly signed?: boolean;
  readonly init?: number | bigint;
  readonly next: Rule;
}

/** At each rising edge it takes `data` if `push` holds, and drops its oldest entry if `pop` does. */
export interface QueueOptions {
  readonly width: number;
  readonly depth: number;
  readonly push: Rule;
  readonly data: Rule;
  readonly pop: Rule;
}

/** A name for an expression. It may read the wires that are declared before it. */
export interface WireOptions {
  readonly width: number;
  readonly value: Rule;
}

export type StateOptions = RegisterOptions | QueueOptions | WireOptions;

/** @internal */
export interface ParsedState {
  readonly width: number;
  readonly signed: boolean;
  readonly init: bigint;
  /** Of a queue. */
  readonly depth: number | undefined;
  readonly rules: ReadonlyMap<string, ParsedRule>;
}

/** @internal What a contract's own names stand for at one place. */
export interface Declared {
  /** By path, with its segments joined by dots. */
  readonly operands: Map<string, Operand>;
  readonly registers: RuleRegister[];
  /** `fault` is 1 when a queue cannot follow the signals, and `lost` in each cycle after that. */
  readonly queues: { name: string; source: ParsedRule; fault: Term; lost: Term }[];
}

const MOST_ENTRIES = 256;
const WIDEST = 4096;

/** @internal */
export function parseState(name: string, options: StateOptions): ParsedState {
  const isQueue = typeof options === 'object' && options !== null && ('depth' in options || 'push' in options);
  const isWire = typeof options === 'object' && options !== null && 'value' in options;
  const keys = isQueue ? ['push', 'data', 'pop'] : [isWire ? 'value' : 'next'];
  checkKeys(`the state ${name}`, options, [
    'width',
    ...(isQueue ? ['depth'] : isWire ? [] : ['signed', 'init']),
    ...keys,
  ]);
  const { width, signed = false, init = 0, depth } = options as RegisterOptions & QueueOptions;
  const count = (what: string, value: number, most: number): void => {
    if (!Number.isInteger(value) || value < 1 || value > most)
      throw new Diagnostic(`the ${what} of ${name} must be from 1 to ${most}, not ${show(value)}`);
  };
  count('width', width, WIDEST);
  if (isQueue) count('depth', depth, MOST_ENTRIES);
  const whole = typeof init === 'bigint' || Number.isSafeInteger(init);
  if (!whole || (signed ? BigInt.asIntN : BigInt.asUintN)(width, BigInt(init)) !== BigInt(init))
    throw new Diagnostic(`the init of ${name} must fit its ${width} bits, and ${show(init)} does not`);
  const given = options as unknown as Record<string, Rule>;
  const rules = parseRules('state', Object.fromEntries(keys.map((key) => [key, given[key]])));
  return { width, signed, init: BigInt.asUintN(width, BigInt(init)), depth, rules };
}

/** @internal Adds a register, and one for its X where it can have any. */
export function keep({ registers }: Declared, name: string, current: x.Tristate, next: x.Tristate, init: bigint): void {
  const shared = { initMask: -1n, history: false };
  registers.push({ ...shared, name, current: current.bits, next: next.bits, init });
  if (current.x.op === 'var')
    registers.push({ ...shared, name: `$isunknown(${name})`, current: current.x, next: next.x, init: 0n });
}

/** @internal A contract's own names hide the design's. */
export function withDeclared(names: Names, operands: ReadonlyMap<string, Operand>): Names {
  const below = (path: readonly string[]): string[] =>
    [...operands.keys()].filter((key) => key.startsWith(`${path.join('.')}.`));
  const isOwn = ([first]: readonly string[]): boolean => operands.has(first) || below([first]).length > 0;
  return {
    ...names,
    find: (path) => (isOwn(path) ? operands.get(path.join('.')) : names.find(path)),
    isScope: (path) => (isOwn(path) ? below(path).length > 0 : names.isScope(path)),
    explain(path) {
      if (!isOwn(path)) return names.explain(path);
      const parts = below([path[0]]).map((key) => key.slice(path[0].length + 1));
      const wanted = path.slice(1).join('.');
      return wanted
        ? `${path[0]} has no part '${wanted}'${didYouMean(wanted, parts)}`
        : `${path[0]} is no value; name a part, such as ${path[0]}.${parts[0]}`;
    },
  };
}

/**
 * @internal `prefix` keeps the variables apart from all others. Registers for X are made only when `withX` is set,
 * so the result says whether any next value can be X.
 */
export function declareState(
  state: ReadonlyMap<string, ParsedState>,
  prefix: string,
  withX: boolean,
  into: Declared,
): (names: Names) => boolean {
  let needsX = false;
  const register = (path: string, width: number): x.Tristate => ({
    bits: t.variable(`#${prefix} ${path}`, width),
    x: withX ? t.variable(`#${prefix} ${path} unknown`, width) : t.constant(0, width),
  });
  const expose = (path: string, { bits, x: unknown }: x.Tristate, signed = false): void =>
    void into.operands.set(path, { term: bits, unknown, signed, left: bits.width - 1, right: 0 });
  const update = (current: x.Tristate, next: x.Tristate, init = 0n): void => {
    needsX ||= !t.isZero(next.x);
    keep(into, current.bits.name.slice(prefix.length + 2), current, next, init);
  };

  const wiresFirst = [...state].sort(([, a], [, b]) => +b.rules.has('value') - +a.rules.has('value'));
  const steps = wiresFirst.map(([name, { width, signed, init, depth, rules }]) => {
    if (rules.has('value')) return (names: Names) => expose(name, rules.get('value')!.value(names, width));
    if (depth === undefined) {
      const current = register(name, width);
      expose(name, current, signed);
      return (names: Names) => update(current, rules.get('next')!.value(names, width), init);
    }
    const size = t.variable(`#${prefix} ${name}.size`, depth.toString(2).length);
    const count = (value: number): Term => t.constant(value, size.width);
    const entries = Array.from({ length: depth }, (_, i) => register(`${name}[${i}]`, width));
    const [empty, full] = [t.eq(size, count(0)), t.eq(size, count(depth))];
    const held = entries.map((entry, i) => ({
      ...entry,
      x: t.or(entry.x, t.resize(t.not(t.ult(count(i), size)), width, true)),
    }));
    for (const [part, value] of Object.entries({
      front: held[0],
      size: x.known(size),
      empty: x.known(empty),
      full: x.known(full),
    }))
      expose(`${name}.${part}`, value);
    for (const [i, value] of held.entries()) expose(`${name}.${i}`, value);
    return (names: Names) => {
      const [push, pop] = ['push', 'pop'].map((key) => rules.get(key)!.value(names, undefined));
      const data = rules.get('data')!.value(names, width);
      // A word may pass through an empty queue in one cycle. Otherwise a pop of an empty queue does nothing.
      const pops = t.and(pop.bits, t.or(t.not(empty), push.bits));
      const tail = t.sub(size, t.resize(pops, size.width));
      for (const [i, entry] of entries.entries()) {
        const kept = x.choose(x.known(pops), entries[i + 1] ?? entry, entry);
        update(entry, x.choose(x.known(t.and(push.bits, t.eq(tail, count(i)))), data, kept));
      }
      update(x.known(size), x.known(t.add(tail, t.resize(push.bits, size.width))));
      const fault = t.any([t.all([full, push.bits, t.not(pops)]), push.x, pop.x]);
      const lost = t.variable(`#${prefix} ${name} lost`, 1);
      update(x.known(lost), x.known(t.or(lost, fault)));
      into.queues.push({ name, source: rules.get('push')!, fault, lost });
    };
  });
  return (names) => {
    for (const step of steps) step(names);
    return needsX;
  };
}
