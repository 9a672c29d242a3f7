/** A design as registers over terms that share no variable with another design's, but for the inputs. */
import { coneOf, type Cone } from '../formal/from-system.ts';
import * as t from '../logic/operators.ts';
import { initialWord, type Memory, type Register } from '../logic/system.ts';
import { fold, type Term } from '../logic/term.ts';
import type { SynchronousDesign } from '../netlist/synchronous.ts';
import { NARROWEST_WORD } from './miter.ts';

export interface State {
  readonly current: Term;
  readonly next: Term;
  /** Its value at power-up, with a variable in the bits that have none. */
  readonly start: Term;
  /** That variable, if there are such bits. */
  readonly free: Term | undefined;
}

export interface Machine {
  readonly registers: readonly State[];
  /** The variables that stand for an X, or for what the model cannot follow. Each cycle has its own. */
  readonly unknowns: readonly Term[];
  /** Why some of them are there, for those that are no X. */
  readonly obstacles: readonly string[];
  /** The signals that were asked for. */
  readonly signals: ReadonlyMap<string, Term>;
  /** Its other words, as guesses for compare points. They may be wrong in what the signals do not depend on. */
  readonly words: readonly Term[];
}

const MOST_MEMORY_BITS = 1 << 18;

/**
 * The cone of the signals, with a register for each word of a memory; or why that is too large. Two machines share the
 * variables of their nth X of each width, and those of the free starts of like-named registers. If they then agree,
 * each has every behaviour of the other.
 */
export function machineOf(design: SynchronousDesign, paths: readonly string[], side: string): Machine | string {
  const cone = coneOf(
    design,
    paths.map((path) => design.signals.get(path)!),
  );
  const bits = cone.memories.reduce((sum, { size, width, writes }) => sum + (writes.length > 0 ? size * width : 0), 0);
  if (bits > MOST_MEMORY_BITS)
    return `${cone.memories.map(({ name }) => name).join(', ')} hold ${bits} bits, and the limit is ${MOST_MEMORY_BITS}`;

  const own = (name: string, width: number): Term => t.variable(`${side} ${name}`, width);
  const names = new Map<Term, Term>(design.inputs.map((input) => [input, input]));
  const unknowns: Term[] = [];
  const counts = new Map<string, number>();
  const numbered = (name: string, width: number): Term => {
    const key = `${name} of ${width}`;
    return t.variable(`${key} ${counts.set(key, (counts.get(key) ?? 0) + 1).get(key)}`, width);
  };
  for (const { current } of cone.registers) names.set(current, own(current.name, current.width));
  for (const term of cone.terms.keys()) {
    if (term.op !== 'var' || names.has(term)) continue;
    names.set(term, design.opaque.has(term) ? own(term.name, term.width) : numbered('X', term.width));
    unknowns.push(names.get(term)!);
  }

  const isRom = (memory: Memory, index: number): boolean =>
    memory.writes.length === 0 && initialWord(memory, index).initMask === (1n << BigInt(memory.width)) - 1n;
  const contents = new Map(
    cone.memories.map((memory) => [
      memory.name,
      Array.from({ length: memory.size }, (_, i) =>
        isRom(memory, i)
          ? t.constant(initialWord(memory, i).init, memory.width)
          : own(`${memory.name}[${i}]`, memory.width),
      ),
    ]),
  );
  const memo = new Map<Term, Term>();
  const lower = (root: Term): Term =>
    fold(root, memo, (term, args) => {
      if (term.op === 'read') return select(contents.get(term.name) ?? [], args[0], term.width);
      return term.op === 'var' ? (names.get(term) ?? t.constant(0, term.width)) : t.rebuild(term, args);
    });

  const state = (name: string, { current, next, init, initMask }: Register): State => {
    const open = t.constant(~initMask, current.width);
    const free = t.isZero(open) ? undefined : numbered(`start of ${name}`, current.width);
    const given = t.constant(init & initMask, current.width);
    return { current, next, free, start: free ? t.or(given, t.and(free, open)) : given };
  };
  const registers = [
    ...cone.registers.map((register) =>
      state(register.current.name.replace(/^%\d+ /, ''), {
        ...register,
        current: lower(register.current),
        next: lower(register.next),
      }),
    ),
    ...cone.memories.flatMap((memory) =>
      contents.get(memory.name)!.flatMap((current, i) => {
        if (current.op === 'const') return [];
        return state(`${memory.name}[${i}]`, {
          current,
          next: written(memory, i, current, lower),
          ...initialWord(memory, i),
        });
      }),
    ),
  ];
  return {
    registers,
    unknowns,
    obstacles: obstaclesIn(design, cone),
    signals: new Map(paths.map((path) => [path, lower(design.signals.get(path)!)])),
    words: [...new Set(design.signals.values())].filter(({ width }) => width >= NARROWEST_WORD).map(lower),
  };
}

function obstaclesIn({ opaque }: SynchronousDesign, { terms }: Cone): string[] {
  return [...opaque].flatMap(([variable, why]) => (terms.has(variable) ? [why] : []));
}

/** The word at the index, or 0 beyond the last. */
function select(words: readonly Term[], index: Term, width: number): Term {
  const zero = t.constant(0, width);
  if (index.op === 'const') return words[Number(index.value)] ?? zero;
  let level = words;
  for (let place = 0; place < index.width; place++) {
    const [bit, below] = [t.extract(index, place, 1), level];
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, i) =>
      t.ite(bit, below[2 * i + 1] ?? zero, below[2 * i]),
    );
  }
  return level[0] ?? zero;
}

function written({ writes }: Memory, address: number, current: Term, lower: (term: Term) => Term): Term {
  return writes.reduce((word, write) => {
    const [index, data, mask] = [write.index, write.data, write.mask].map(lower);
    const isHere = address < 2 ** index.width ? t.eq(index, t.constant(address, index.width)) : t.FALSE;
    const isWhole = mask.op === 'sext' && mask.args[0].width === 1;
    if (isWhole) return t.ite(t.and(isHere, mask.args[0]), data, word);
    return t.ite(isHere, t.or(t.and(data, mask), t.and(word, t.not(mask))), word);
  }, current);
}

/** The variable that stands for an input or an X in one cycle. */
export function inCycle(variable: Term, cycle: number): Term {
  return t.variable(`${variable.name} @${cycle}`, variable.width);
}

/** Word-level symbolic simulation. Constants fold, so control that the inputs fix leaves no trace. */
export class SymbolicRun {
  private state: Map<Term, Term>;
  private cycle = 0;
  /** The free starts, and each X of each cycle so far. */
  readonly frees: Term[];

  /** It starts at power-up, or with `anywhere` in any state. */
  constructor(
    private readonly machine: Pick<Machine, 'registers' | 'unknowns'>,
    anywhere = false,
  ) {
    this.state = new Map(machine.registers.map(({ current, start }) => [current, anywhere ? current : start]));
    this.frees = machine.registers.flatMap(({ free }) => free ?? []);
  }

  /** Reads terms of the registers as they are now. */
  now(): (term: Term) => Term {
    return t.substitution(this.state);
  }

  /** Gives each register the present value of a term that it is known to equal. */
  assume(equal: readonly (readonly [Term, Term])[]): void {
    const now = this.now();
    for (const [current, term] of equal) this.state.set(current, now(term));
  }

  /** Takes one step, and gives a function that reads terms just before it. */
  step(inputs: Iterable<readonly [Term, Term]>): (term: Term) => Term {
    const unknowns = this.machine.unknowns.map((unknown): [Term, Term] => [unknown, inCycle(unknown, this.cycle)]);
    const read = t.substitution(new Map([...this.state, ...inputs, ...unknowns]));
    for (const [, variable] of unknowns) this.frees.push(variable);
    this.state = new Map(this.machine.registers.map(({ current, next }) => [current, read(next)]));
    this.cycle++;
    return read;
  }
}
