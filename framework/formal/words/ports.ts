/**
 * The write ports of a memory in a plain form. Yosys gives each assignment a port of its own, with a mask of bits, and
 * with X for the address and the data whenever it is off. Here a port has one address, and an enable for each lane.
 */
import * as t from '../../logic/operators.ts';
import type { Memory, MemoryWrite } from '../../logic/system.ts';
import type { Term } from '../../logic/term.ts';

/** Bits of a word that are always written together. */
export interface Lane {
  readonly low: number;
  readonly width: number;
}

export interface Port {
  readonly address: Term;
  /** For each lane. None is 1 while the address is beyond the end. */
  readonly enables: readonly Term[];
  readonly data: readonly Term[];
}

export interface Ports {
  readonly lanes: readonly Lane[];
  /** Of two that write one lane of a word, the later wins. */
  readonly ports: readonly Port[];
}

const MOST_VISITS = 5000;
const known = new WeakMap<Memory, Ports>();

export function addressWidth({ size }: Memory): number {
  return Math.max(1, (size - 1).toString(2).length);
}

export function bitsIn({ size, width }: Memory): number {
  return size * width;
}

/** An index as an address of just the bits that the memory needs, and whether it names a word. */
export function addressOf(memory: Memory, index: Term): { address: Term; inside: Term } {
  return {
    address: t.resize(index, addressWidth(memory)),
    inside: 2 ** index.width <= memory.size ? t.TRUE : t.ult(index, t.constant(memory.size, index.width)),
  };
}

export function portsOf(memory: Memory): Ports {
  if (known.has(memory)) return known.get(memory)!;
  const writes = memory.writes.map((write) => ({ ...write, mask: withoutDeadBranches(write.mask) }));
  const masks = writes.map(({ mask }) => Array.from({ length: memory.width }, (_, i) => part(mask, i, 1)));
  const starts = Array.from({ length: memory.width }, (_, i) => i).filter(
    (i) => i === 0 || masks.some((bits) => bits[i] !== bits[i - 1]),
  );
  const lanes = starts.map((low, i) => ({ low, width: (starts[i + 1] ?? memory.width) - low }));
  const ports: Port[] = [];
  for (const [i, write] of writes.entries()) {
    const plain = whileOn(write);
    const { address, inside } = addressOf(memory, plain(write.index));
    const enables = lanes.map(({ low }) => t.and(masks[i][low], inside));
    const data = lanes.map(({ low, width }) => part(plain(write.data), low, width));
    const last = ports.at(-1)?.address === address ? ports.pop() : undefined;
    ports.push({
      address,
      enables: enables.map((enable, lane) => t.or(last?.enables[lane] ?? t.FALSE, enable)),
      data: data.map((bits, lane) =>
        last && last.enables[lane] !== t.FALSE ? t.ite(enables[lane], bits, last.data[lane]) : bits,
      ),
    });
  }
  return known.set(memory, { lanes, ports }).get(memory)!;
}

/** The lanes of a word after a port has written it, if `isHere` says that the port names it. */
export function written(lanes: readonly Term[], { enables, data }: Port, isHere: Term): Term[] {
  return lanes.map((old, i) => t.ite(t.and(isHere, enables[i]), data[i], old));
}

export function lanesOf(word: Term, lanes: readonly Lane[]): Term[] {
  return lanes.map(({ low, width }) => t.extract(word, low, width));
}

/** Inside a branch Yosys tests that branch's condition again, with X for the other case. */
function withoutDeadBranches(root: Term): Term {
  const taken = new Map<Term, 1 | 2>();
  let visits = 0;
  const prune = (term: Term): Term => {
    if (visits++ > MOST_VISITS) return term;
    if (term.op === 'concat' || term.op === 'extract' || term.op === 'sext')
      return t.rebuild(term, term.args.map(prune));
    if (term.op !== 'ite') return term;
    const [condition] = term.args;
    if (taken.has(condition)) return prune(term.args[taken.get(condition)!]);
    const [then, otherwise] = ([1, 2] as const).map(
      (branch) => (taken.set(condition, branch), prune(term.args[branch])),
    );
    taken.delete(condition);
    return t.ite(condition, then, otherwise);
  };
  return prune(root);
}

/** `extract`, pushed through the multiplexers and the gates that make a mask. */
function part(root: Term, from: number, width: number): Term {
  const memo = new Map<string, Term>();
  const push = (term: Term, low: number): Term => {
    const whole = t.extract(term, low, width);
    const [source, start] = whole.op === 'extract' ? [whole.args[0], whole.low] : [whole, 0];
    if (source.width === width) return whole;
    const key = `${source.id} ${start}`;
    if (!memo.has(key)) {
      const [a, b, c] = source.args;
      if (source.op === 'ite') memo.set(key, t.ite(a, push(b, start), push(c, start)));
      else if (source.op === 'and' || source.op === 'or') memo.set(key, t[source.op](push(a, start), push(b, start)));
      else memo.set(key, whole);
    }
    return memo.get(key)!;
  };
  return push(root, from);
}

/** A function that takes out the choices which are settled whenever the port writes. */
function whileOn({ mask }: MemoryWrite): (term: Term) => Term {
  const memo = new Map<Term, Term>();
  const isOffIf = (condition: Term, value: Term): boolean =>
    t.isZero(t.substitution(new Map([[condition, value]]))(mask));
  const plain = (term: Term): Term => {
    if (memo.has(term)) return memo.get(term)!;
    const [condition, then, otherwise] = term.args;
    let result = term;
    if (term.op === 'ite' && isOffIf(condition, t.FALSE)) result = plain(then);
    else if (term.op === 'ite' && isOffIf(condition, t.TRUE)) result = plain(otherwise);
    else if (term.op === 'concat' || term.op === 'extract' || term.op === 'sub')
      result = t.rebuild(term, term.args.map(plain));
    return memo.set(term, result).get(term)!;
  };
  return plain;
}
