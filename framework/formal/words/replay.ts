/** Replays a trace of a memory abstraction on the real memories, and finds the read to blame if it is spurious. */
import { valueOfBits } from '../../logic/blast.ts';
import { applyOperator } from '../../logic/evaluate.ts';
import { initialWord } from '../../logic/system.ts';
import { fold, type Term } from '../../logic/term.ts';
import { coneOf, type Circuit } from '../from-system.ts';
import type { Trace } from '../model.ts';
import type { Abstraction } from './slots.ts';

export type Replay =
  /** The real design hits the target in the last of so many cycles. */
  | { readonly cycles: number }
  /** The trace needs a wrong word from this read, `delay` cycles before its end. */
  | { readonly read: Term; readonly delay: number };

/** `circuit` is that of the abstraction's coarse goal. */
export function replay(abstraction: Abstraction, circuit: Circuit, trace: Trace): Replay {
  const run = runner(abstraction, circuit, trace);
  const { length } = trace.inputs;
  const real = run(() => true, abstraction.unguarded).indexOf(true);
  if (real >= 0) return { cycles: real + 1 };

  const survives = (isPutRight: (read: Term, cycle: number) => boolean): boolean =>
    run(isPutRight, abstraction.exact.target)[length - 1];
  // Cut the reads that are put right down to a set that still ends the hit, and from which none can go.
  const needed = new Set(abstraction.reads.keys());
  for (const read of [...needed].reverse()) {
    needed.delete(read);
    if (survives((each) => needed.has(each))) needed.add(read);
  }
  const [read] = needed;
  let [from, to] = [0, length];
  while (to - from > 1) {
    const middle = (from + to) >>> 1;
    if (survives((each, cycle) => needed.has(each) && (each !== read || cycle >= middle))) to = middle;
    else from = middle;
  }
  return { read, delay: length - 1 - from };
}

/**
 * A function that runs the exact goal on the trace, and gives whether a term holds in each cycle that keeps the
 * assumptions. A read that is not put right takes its value from the trace.
 */
function runner(
  { exact, reads, copies }: Abstraction,
  circuit: Circuit,
  trace: Trace,
): (isPutRight: (read: Term, cycle: number) => boolean, watched: Term) => boolean[] {
  const { registers, memories } = coneOf(exact.system, [exact.target, ...exact.assumptions]);
  const rows = trace.inputs.map((row) => valuesOf(circuit.inputs, row));
  const chosen = valuesOf(
    circuit.cone.registers.map(({ current }) => current),
    trace.initial,
  );
  const memoryOf = new Map(exact.system.memories.map((memory) => [memory.name, memory]));
  const start = new Map(exact.system.registers.map(({ current, init }) => [current, chosen.get(current) ?? init]));

  // The bits with no initial value are what the trace has for them: in a memory that stayed whole, or in a slot.
  const free = new Map<string, bigint>();
  let end = circuit.cone.registers.reduce((sum, { current }) => sum + current.width, 0);
  for (const { name, size, width } of circuit.cone.memories)
    for (let i = 0; i < size; i++) free.set(`${i} ${name}`, valueOfBits(trace.initial.subarray(end, (end += width))));
  for (const { memory, address, register } of copies.toReversed())
    free.set(`${valuation(start, () => 0n)(address)} ${memory.name}`, start.get(register.current)!);

  return (isPutRight, watched) => {
    const words = new Map<string, bigint>();
    const wordAt = (name: string, index: bigint): bigint => {
      const [memory, key] = [memoryOf.get(name)!, `${index} ${name}`];
      if (index >= memory.size) return 0n;
      if (words.has(key)) return words.get(key)!;
      const { init, initMask } = initialWord(memory, Number(index));
      return init | ((free.get(key) ?? 0n) & ~initMask);
    };
    let [state, isLegal] = [start, true];
    return rows.map((row, cycle) => {
      const valueOf = valuation(new Map([...row, ...state]), (read, index) =>
        reads.has(read) && !isPutRight(read, cycle)
          ? (row.get(reads.get(read)!.input) ?? 0n)
          : wordAt(read.name, index),
      );
      isLegal &&= exact.assumptions.every(valueOf);
      const holds = isLegal && valueOf(watched) === 1n;
      const writes = memories.flatMap(({ name, writes: ports }) =>
        ports.map(({ index, data, mask }) => ({ name, values: [index, data, mask].map(valueOf) })),
      );
      state = new Map(registers.map(({ current, next }) => [current, valueOf(next)]));
      for (const { name, values } of writes) {
        const [index, data, mask] = values;
        words.set(`${index} ${name}`, (wordAt(name, index) & ~mask) | (data & mask));
      }
      return holds;
    });
  };
}

/** A variable with no value is 0. */
function valuation(values: Map<Term, bigint>, read: (term: Term, index: bigint) => bigint): (root: Term) => bigint {
  const memo = new Map(values);
  return (root) =>
    fold(root, memo, (term, args) => {
      if (term.op === 'const' || term.op === 'var') return term.value;
      return term.op === 'read' ? read(term, args[0]) : applyOperator(term.op, term.width, term.low, term.args, args);
    });
}

function valuesOf(variables: readonly Term[], bits: Uint8Array): Map<Term, bigint> {
  let end = 0;
  return new Map(variables.map((each) => [each, valueOfBits(bits.subarray(end, (end += each.width)))]));
}
