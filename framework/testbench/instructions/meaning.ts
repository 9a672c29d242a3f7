/** A table of instructions as the user writes it, and each entry's one meaning, as terms. */
import { checkKeys, Diagnostic, didYouMean, show } from '../../../bridges/host/diagnostic.ts';
import { Expr, type Value } from '../../logic/builder.ts';
import * as t from '../../logic/operators.ts';
import { subterms, type Term } from '../../logic/term.ts';

/** What an instruction does. Each value is wrapped to the width of a register. */
export interface InstructionEffect {
  /** Goes to the destination register. */
  readonly result?: Value;
  /** The address of the word that it reads as `loaded`. */
  readonly load?: Value;
  readonly store?: { readonly address: Value; readonly data: Value };
  /** By default, that of the instruction after it. */
  readonly nextPc?: Value;
}

/** The values of the two source registers, the instruction's own address, and the word that it loads. All are unsigned. */
export type InstructionInputs = Readonly<Record<'a' | 'b' | 'pc' | 'loaded', Expr>>;

export interface Instruction<Field extends string> {
  /** The values of the fields that tell it from all others. */
  readonly match: Readonly<Partial<Record<Field, number>>>;
  does(inputs: InstructionInputs, fields: Readonly<Record<Field, Expr>>): InstructionEffect;
}

export interface InstructionSetOptions<Field extends string, Name extends string> {
  /** The bits of a register, of an address and of a word of data. */
  readonly width: number;
  /** The highest and the lowest bit of each field of an instruction. Fields may overlap. */
  readonly fields: Readonly<Record<Field, readonly [high: number, low: number]>>;
  /** The fields that name the registers `a` and `b`, and the one that takes the result. They have one width. */
  readonly registers: { readonly a: NoInfer<Field>; readonly b: NoInfer<Field>; readonly result: NoInfer<Field> };
  /** Whether register 0 always reads 0. Off by default. */
  readonly zero?: boolean;
  /** From one instruction's address to the next; 1 by default. */
  readonly step?: number;
  readonly instructions: Readonly<Record<Name, Instruction<NoInfer<Field>>>>;
}

/** @internal The terms are over a table's `inputs`. */
export interface Meaning {
  readonly name: string;
  readonly matches: Term;
  readonly result: Term | undefined;
  readonly load: Term | undefined;
  readonly store: { readonly address: Term; readonly data: Term } | undefined;
  readonly nextPc: Term;
  /** 1 when one of them comes out X. */
  readonly isUnknown: Term;
}

/** @internal */
export interface Table {
  readonly inputs: Readonly<Record<keyof InstructionInputs | 'word', Term>>;
  readonly fields: ReadonlyMap<string, { readonly low: number; readonly term: Term }>;
  /** The numbers of the registers, over `word`. */
  readonly numbers: Readonly<Record<'a' | 'b' | 'result', Term>>;
  readonly zero: boolean;
  /** The address of the next instruction in line. */
  readonly following: Term;
  readonly meanings: readonly Meaning[];
}

const WIDEST_NUMBER = 8;

/** @internal */
export function tableOf(options: InstructionSetOptions<string, string>): Table {
  checkKeys('instructionSet', options, ['width', 'fields', 'registers', 'zero', 'step', 'instructions']);
  const { width, step = 1, zero = false } = options;
  for (const [name, value] of Object.entries({ width, step }))
    if (!Number.isSafeInteger(value) || value < 1)
      throw new Diagnostic(`${name} must be a whole number above 0, not ${show(value)}`);
  const ranges = entriesOf('fields', options.fields);
  for (const [name, range] of ranges) {
    if (
      !Array.isArray(range) ||
      range.length !== 2 ||
      !range.every(Number.isInteger) ||
      !(range[0] >= range[1] && range[1] >= 0)
    )
      throw new Diagnostic(`the field ${name} takes [high, low] with high >= low >= 0, not ${show(range)}`);
    if (name === 'word') throw new Diagnostic("no field may be called 'word', which names the whole instruction");
  }
  const word = t.variable('#instruction', 1 + Math.max(...ranges.map(([, [high]]) => high)));
  const fields = new Map(
    ranges.map(([name, [high, low]]) => [name, { low, term: t.extract(word, low, high - low + 1) }]),
  );
  const fieldOf = (user: string, name: string): { low: number; term: Term } => {
    if (fields.has(name)) return fields.get(name)!;
    throw new Diagnostic(
      `${user} names the field ${show(name)}, and there is none${didYouMean(String(name), fields.keys())}`,
    );
  };
  checkKeys('registers', options.registers, ['a', 'b', 'result']);
  const [a, b, result] = (['a', 'b', 'result'] as const).map(
    (key) => fieldOf(`registers.${key}`, options.registers[key]).term,
  );
  if (a.width !== b.width || a.width !== result.width || a.width > WIDEST_NUMBER)
    throw new Diagnostic(`the fields that name registers must have one width, of at most ${WIDEST_NUMBER} bits`);

  const values = Object.fromEntries(['a', 'b', 'pc', 'loaded'].map((name) => [name, t.variable(`#${name}`, width)]));
  const following = t.add(values.pc, t.constant(step, width));
  const patterns: { name: string; mask: bigint; bits: bigint }[] = [];
  const meanings = entriesOf('instructions', options.instructions).map(([name, entry]): Meaning => {
    checkKeys(name, entry, ['match', 'does']);
    let [mask, bits] = [0n, 0n];
    const tests = entriesOf(`the match of ${name}`, entry.match).map(([field, value]) => {
      const { low, term } = fieldOf(name, field);
      if (!Number.isSafeInteger(value) || value! < 0 || value! >= 2 ** term.width)
        throw new Diagnostic(`${name} matches ${field} with ${show(value)}, which does not fit its ${term.width} bits`);
      mask |= ((1n << BigInt(term.width)) - 1n) << BigInt(low);
      bits |= BigInt(value!) << BigInt(low);
      return t.eq(term, t.constant(value!, term.width));
    });
    const twin = patterns.find((other) => ((other.bits ^ bits) & other.mask & mask) === 0n);
    if (twin) throw new Diagnostic(`${twin.name} and ${name} both match 0x${(twin.bits | bits).toString(16)}`);
    patterns.push({ name, mask, bits });
    if (typeof entry.does !== 'function')
      throw new Diagnostic(`${name} needs does, a function that gives its effect, not ${show(entry.does)}`);
    const effect = entry.does(
      expressionsOf(Object.entries(values)) as InstructionInputs,
      expressionsOf([...fields].map(([field, { term }]) => [field, term])),
    );
    return { name, matches: t.all(tests), ...lowered(name, effect, following, values.loaded) };
  });
  const inputs = { ...values, word } as Table['inputs'];
  return { inputs, fields, numbers: { a, b, result }, zero, following, meanings };
}

/** @internal Every term that says what it does. */
export function termsOf({ result, load, store, nextPc }: Omit<Meaning, 'name' | 'matches'>): Term[] {
  return [result, load, store?.address, store?.data, nextPc].flatMap((term) => term ?? []);
}

function lowered(
  name: string,
  effect: InstructionEffect,
  following: Term,
  loaded: Term,
): Omit<Meaning, 'name' | 'matches'> {
  if (effect instanceof Expr)
    throw new Diagnostic(`${name} must give its effect as an object, such as { result: ... }`);
  checkKeys(`the effect of ${name}`, effect, ['result', 'load', 'store', 'nextPc']);
  const unknowns: Term[] = [];
  const termOf = (value: Value): Term => {
    const { bits, x } = Expr.of(value).at(following.width);
    unknowns.push(t.nonzero(x));
    return bits;
  };
  const [result, load, nextPc = following] = [effect.result, effect.load, effect.nextPc].map((value) =>
    value === undefined ? undefined : termOf(value),
  );
  if (effect.store !== undefined) checkKeys(`the store of ${name}`, effect.store, ['address', 'data']);
  const store = effect.store && { address: termOf(effect.store.address), data: termOf(effect.store.data) };
  const meaning = { result, load, store, nextPc, isUnknown: t.any(unknowns) };
  const terms = subterms(load ? [load] : termsOf(meaning));
  if (terms.has(loaded)) throw new Diagnostic(`${name} reads loaded, and needs a load whose address does not`);
  if ([...subterms(termsOf(meaning))].some(({ op }) => op === 'past'))
    throw new Diagnostic(`${name} reads a past value, and an instruction has only its own inputs`);
  return meaning;
}

function expressionsOf(terms: readonly (readonly [string, Term])[]): Record<string, Expr> {
  return Object.fromEntries(
    terms.map(([name, term]) => [name, Expr.ofOperand({ term, signed: false, left: term.width - 1, right: 0 })]),
  );
}

function entriesOf<Entry>(what: string, record: Readonly<Record<string, Entry>>): [string, Entry][] {
  if (typeof record === 'object' && record !== null && !Array.isArray(record) && Object.keys(record).length > 0)
    return Object.entries(record);
  throw new Diagnostic(`${what} takes an object that names one or more, not ${show(record)}`);
}
