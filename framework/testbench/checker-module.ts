/** An RTL module as part of a contract. Its registers join the rules' own, so it checks, generates and is assumed as they are. */
import { checkKeys, Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import { CallSite, formatLocation, type Location } from '../../bridges/host/location.ts';
import { readSources, type SourceOptions } from '../../bridges/sources.ts';
import { elaborateNow } from '../../bridges/yosys/elaborate-now.ts';
import { evaluate } from '../logic/evaluate.ts';
import * as t from '../logic/operators.ts';
import type { Names } from '../logic/property.ts';
import { initialWord, type Register } from '../logic/system.ts';
import { fold, subterms, support, type Term } from '../logic/term.ts';
import * as x from '../logic/tristate.ts';
import { fromYosys } from '../netlist/from-yosys.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { synchronous } from '../netlist/synchronous.ts';
import { parseRules, type ParsedRule, type Rule } from '../sv/rule.ts';
import { keep, type Declared } from './contract-state.ts';
import type { Reset } from './rule-compiler.ts';

export interface CheckerOptions extends SourceOptions {
  /** What drives an input. By default it is the signal of the same name, and the clock needs nothing. */
  readonly connect?: Readonly<Record<string, Rule>>;
}

const MOST_MEMORY_WORDS = 256;
const RESET_CYCLES = 4;

/** @internal */
export class CheckerModule {
  readonly location: Location | undefined = new CallSite().location;
  private readonly connect: ReadonlyMap<string, ParsedRule>;
  private loaded:
    { netlist: Netlist; inputs: readonly Term[]; registers: Register[]; signals: Map<string, Term> } | undefined;

  constructor(
    readonly name: string,
    private readonly options: CheckerOptions,
  ) {
    checkKeys(`the checker ${name}`, options, ['sources', 'top', 'parameters', 'defines', 'includeDirs', 'connect']);
    this.connect = parseRules('connect', options.connect ?? {});
  }

  /** Once it is declared: the names of the signals that are 1 while its `assert` or its `assume` statements hold. */
  get verdicts(): string[] {
    return [...new Set(this.loaded!.netlist.effects.map(({ kind }) => `${kind}s`))];
  }

  /** Once it is declared: the inputs that it reads, but for the clock. */
  get inputs(): string[] {
    return this.loaded!.inputs.map(({ name }) => name);
  }

  /** Adds the module's signals and registers, as wired to `names`. */
  declare(names: Names, reset: Reset, prefix: string, into: Declared): void {
    const { netlist, inputs, registers, signals } = (this.loaded ??= this.load());
    const wired = new Map(inputs.map((input) => [input, this.wire(input, names)]));
    const withX = [...wired.values()].some((value) => !t.isZero(value.x));
    const values = new Map<Term, x.Tristate>(wired);
    for (const { current } of registers) {
      const [bits, unknown] = ['', ' unknown'].map((part) =>
        t.variable(`#${prefix} ${this.name}.${current.name}${part}`, current.width),
      );
      values.set(current, withX ? { bits, x: unknown } : x.known(bits));
    }
    const valueOf = (root: Term): x.Tristate => fold(root, values, withUnknowns);

    // A contract is bound after reset, so the module starts in the state that a reset leaves.
    const applied = reset.active.op === 'not' ? 0n : 1n;
    const resets = [...wired.values()].some(({ bits }) => support([bits]).some(reset.is));
    let state = new Map(registers.map(({ current, init }) => [current, init]));
    for (let cycle = 0; resets && cycle < RESET_CYCLES; cycle++) {
      const before = state;
      const read = (variable: Term): bigint =>
        before.get(variable) ??
        evaluate(withoutPast(wired.get(variable)!.bits), (signal) => (reset.is(signal) ? applied : 0n));
      state = new Map(registers.map(({ current, next }) => [current, evaluate(next, read)]));
    }
    for (const { current, next } of registers) {
      const name = netlist.storage.find((cell) => cell.current === current)?.name ?? current.name;
      keep(into, `${this.name}.${name}`, valueOf(current), valueOf(next), state.get(current)!);
    }
    for (const part of this.verdicts) {
      const { bits, x: unknown } = valueOf(signals.get(part)!);
      into.operands.set(`${this.name}.${part}`, { term: bits, unknown, signed: false, left: 0, right: 0 });
    }
    for (const declaration of netlist.declarations) {
      if (declaration.kind !== 'signal' && declaration.kind !== 'constant') continue;
      const term =
        declaration.kind === 'constant'
          ? t.constant(declaration.value, declaration.width)
          : signals.get(declaration.path);
      const { bits, x: unknown } = (term && valueOf(term)) ?? {};
      if (bits)
        into.operands.set([this.name, ...declaration.segments].join('.'), { ...declaration, term: bits, unknown });
    }
  }

  private wire({ name, width }: Term, names: Names): x.Tristate {
    const given = this.connect.get(name);
    if (given) return given.value(names, width);
    const signal = names.find([name]);
    if (signal?.term.width === width) return { bits: signal.term, x: signal.unknown ?? t.constant(0, width) };
    const problem = signal ? `it has ${width} bits, but the signal has ${signal.term.width}` : names.explain([name]);
    throw this.error(`cannot connect its input ${name}: ${problem}`, [
      `say what drives it, as in connect: { ${name}: sv\`...\` }`,
    ]);
  }

  private load(): NonNullable<CheckerModule['loaded']> {
    const netlist = fromYosys(elaborateNow(readSources(this.options, this.location), this.location));
    const effect = netlist.effects.find(({ kind }) => kind !== 'assert' && kind !== 'assume');
    if (effect) {
      const what = effect.kind === 'print' ? 'a statement that prints' : 'a cover statement';
      throw this.error(`holds ${what} (${formatLocation(effect.location)}), which is not supported`, [
        'give its verdict through an output, or through immediate assert and assume statements',
      ]);
    }
    const clocked = [...netlist.storage, ...netlist.memories.flatMap(({ writes }) => writes)].map(({ clock }) => clock);
    const triggers = netlist.effects.flatMap(({ trigger }) => (typeof trigger === 'string' ? [] : trigger));
    const clock = [...clocked, ...triggers].find((term) => term && netlist.inputs.includes(term));
    const verdicts = new Map<string, Term>();
    for (const { kind, when, holds, trigger, location } of netlist.effects) {
      if (trigger !== 'change' && (trigger === 'initial' || !clock || !trigger.includes(clock)))
        throw this.error(`must use one rising clock edge, but the ${kind} at ${formatLocation(location)} does not`);
      verdicts.set(`${kind}s`, t.and(verdicts.get(`${kind}s`) ?? t.TRUE, t.implies(when, holds)));
    }
    const design = synchronous(
      { ...netlist, signals: new Map([...netlist.signals, ...verdicts]) },
      clock?.name ?? '(none)',
    );
    const ports = design.inputs.map(({ name }) => name);
    for (const name of this.connect.keys())
      if (!ports.includes(name)) throw this.error(`has no input '${name}' to connect${didYouMean(name, ports)}`);

    const words = new Map<string, Term[]>();
    const registers = [...design.registers];
    for (const memory of design.memories) {
      if (memory.size > MOST_MEMORY_WORDS)
        throw this.error(`has a memory of ${memory.size} words, and the limit is ${MOST_MEMORY_WORDS}`);
      words.set(
        memory.name,
        Array.from({ length: memory.size }, (_, i) => t.variable(`${memory.name}[${i}] word`, memory.width)),
      );
      for (const [address, current] of words.get(memory.name)!.entries()) {
        const next = memory.writes.reduce(
          (word, { index, data, mask }) =>
            t.ite(isAt(index, address), t.or(t.and(data, mask), t.and(word, t.not(mask))), word),
          current,
        );
        registers.push({ current, next, ...initialWord(memory, address) });
      }
    }
    const plain = t.rewriter((term) => {
      const zero = t.constant(0, term.width);
      if (term.op !== 'read') return design.unknowns.has(term) ? zero : undefined;
      return words
        .get(term.name)!
        .reduce((rest, word, address) => t.ite(isAt(term.args[0], address), word, rest), zero);
    });
    const signals = new Map(
      [...design.signals].filter(([, term]) => term !== clock).map(([path, term]) => [path, plain(term)]),
    );
    const steps = registers.map((register) => ({ ...register, next: plain(register.next) }));
    const read = subterms([...signals.values(), ...steps.map(({ next }) => next)]);
    for (const [term, why] of design.opaque)
      if (read.has(term)) throw this.error(`must use one rising clock edge, but ${why}`);
    const others = [...signals].filter(([path]) => !ports.includes(path)).map(([, term]) => term);
    const used = subterms([...others, ...steps.map(({ next }) => next)]);
    for (const { name } of design.inputs.filter((input) => !used.has(input))) signals.delete(name);
    return { netlist, inputs: design.inputs.filter((input) => used.has(input)), registers: steps, signals };
  }

  private error(problem: string, notes?: string[]): Diagnostic {
    return new Diagnostic(`the checker ${this.name} ${problem}`, this.location, notes);
  }
}

const withoutPast = (term: Term): Term => t.rewriter((part) => (part.op === 'past' ? part.args[0] : undefined))(term);

function isAt(index: Term, address: number): Term {
  return address < 2 ** index.width ? t.eq(index, t.constant(address, index.width)) : t.FALSE;
}

/** The operator on values that may be X. */
function withUnknowns(term: Term, args: x.Tristate[]): x.Tristate {
  const [a, b, c] = args;
  const on = (part: keyof x.Tristate): Term =>
    t.rebuild(
      term,
      args.map((arg) => arg[part]),
    );
  if (term.op === 'and' || term.op === 'or' || term.op === 'xor') return x[term.op](a, b);
  if (term.op === 'not') return x.not(a);
  if (term.op === 'eq') return x.equal(a, b);
  if (term.op === 'ite') return x.choose(a, b, c);
  return ['concat', 'extract', 'sext'].includes(term.op)
    ? { bits: on('bits'), x: on('x') }
    : x.strict(on('bits'), args);
}
