/** Where a processor shows what each instruction has done, as the user describes it and as terms. */
import { checkKeys, Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import { splitPath } from '../../../bridges/simulation.ts';
import * as t from '../../logic/operators.ts';
import type { Names } from '../../logic/property.ts';
import type { Term } from '../../logic/term.ts';
import { parseRules, type Rule } from '../../sv/rule.ts';
import type { Table } from './meaning.ts';

/** Each rule is an expression over the design's signals. A `valid` is 1 in the cycle whose closing edge does the thing. */
export interface Core {
  /** The instruction that completes: its word, its address, the next address, and the operands that it was given. */
  readonly retire: Readonly<Record<'valid' | 'word' | 'pc' | 'nextPc' | 'a' | 'b', Rule>>;
  /** The write port of the register file. */
  readonly write: Readonly<Record<'valid' | 'register' | 'value', Rule>>;
  /** A word that the core takes from instruction memory. */
  readonly fetch: Transfer;
  /** The two sides of data memory, if the table uses them. */
  readonly load?: Transfer;
  readonly store?: Transfer;
  /** The path of the array that holds the registers. */
  readonly registers: string;
  /** 1 while the core waits for the world outside. By default it never does. */
  readonly waits?: Rule;
  /** The most cycles from one retirement to the next, and the most fetches from an instruction's own to its retirement. */
  readonly depth: number;
  /** The first address after reset; 0 by default. */
  readonly start?: number | bigint;
}

type Transfer = Readonly<Record<'valid' | 'address' | 'data', Rule>>;

/** @internal */
export type CoreTerms = {
  readonly [Group in 'retire' | 'write' | 'fetch' | 'load' | 'store']: Readonly<
    Record<keyof NonNullable<Core[Group]>, Term>
  >;
} & { readonly registers: readonly Term[]; readonly waits: Term; readonly depth: number; readonly start: bigint };

const DEEPEST = 64;

/** @internal Checks the description now, and gives a function that looks its names up. `plain` takes out `$past`. */
export function readCore(
  core: Core,
  { inputs, numbers, zero, meanings }: Table,
  at: Location | undefined,
): (names: Names, plain: (term: Term) => Term) => CoreTerms {
  checkKeys('the core', core, ['retire', 'write', 'fetch', 'load', 'store', 'registers', 'waits', 'depth', 'start']);
  const { depth, start = 0, waits } = core;
  const { width } = inputs.a;
  if (!Number.isInteger(depth) || depth < 1 || depth > DEEPEST)
    throw new Diagnostic(`depth must be a whole number from 1 to ${DEEPEST}, not ${show(depth)}`);
  if ((typeof start !== 'bigint' && !Number.isSafeInteger(start)) || BigInt(start) >> BigInt(width) !== 0n)
    throw new Diagnostic(`start must be an address of ${width} bits, not ${show(start)}`);
  if (typeof core.registers !== 'string')
    throw new Diagnostic(`registers must be the path of an array, not ${show(core.registers)}`);
  const transfer = { valid: undefined, address: width, data: width };
  const shapes: Record<string, Record<string, number | undefined>> = {
    retire: { valid: undefined, word: inputs.word.width, pc: width, nextPc: width, a: width, b: width },
    write: { valid: undefined, register: numbers.result.width, value: width },
    fetch: { ...transfer, data: inputs.word.width },
    load: transfer,
    store: transfer,
  };
  const groups = Object.entries(shapes).map(([group, shape]) => {
    const given = core[group as 'retire'] as Record<string, Rule> | undefined;
    const isOptional = (group === 'load' || group === 'store') && meanings.every((meaning) => !meaning[group]);
    if (given === undefined && isOptional) return { group, shape, rules: undefined };
    checkKeys(`the core's ${group}`, given, Object.keys(shape));
    const missing = Object.keys(shape).filter((key) => given![key] === undefined);
    if (missing.length > 0) throw new Diagnostic(`the core's ${group} needs ${missing.join(' and ')}`);
    return { group, shape, rules: parseRules(group, given!) };
  });
  const waiting = waits === undefined ? undefined : parseRules('waits', { waits }).get('waits');

  return (names, plain) => {
    const registers = Array.from({ length: 2 ** numbers.a.width }, (_, i) => {
      if (zero && i === 0) return t.constant(0, width);
      const path = [...splitPath(core.registers), String(i)];
      const term = names.find(path)?.term;
      if (term?.width === width) return term;
      const why = term ? `it has ${term.width} bits, and the table says ${width}` : names.explain(path);
      throw new Diagnostic(`${core.registers}[${i}] cannot be a register: ${why}`, at);
    });
    const terms = groups.map(({ group, shape, rules }) => {
      const termOf = (key: string): Term =>
        rules ? plain(rules.get(key)!.value(names, shape[key]).bits) : t.constant(0, shape[key] ?? 1);
      return [group, Object.fromEntries(Object.keys(shape).map((key) => [key, termOf(key)]))];
    });
    const isWaiting = waiting ? plain(waiting.value(names, undefined).bits) : t.FALSE;
    return { ...Object.fromEntries(terms), registers, waits: isWaiting, depth, start: BigInt(start) } as CoreTerms;
  };
}
