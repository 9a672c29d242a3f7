/** The contents of a memory as logic, whose size goes with how much they vary and not with how many words there are. */
import * as t from '../../logic/operators.ts';
import { initialWord, type Memory } from '../../logic/system.ts';
import type { Term } from '../../logic/term.ts';

/** Equal words, up to the start of the next run. */
export interface Run<Value> {
  readonly start: number;
  readonly value: Value;
}

export function runsOf<Value>(size: number, valueAt: (index: number) => Value): Run<Value>[] {
  const runs: Run<Value>[] = [];
  for (let start = 0; start < size; start++) {
    const value = valueAt(start);
    if (start === 0 || value !== runs.at(-1)!.value) runs.push({ start, value });
  }
  return runs;
}

const initial = new Map<string, Run<{ init: bigint; initMask: bigint }>[]>();

/** What the memory holds at power-up. */
export function initialRuns(memory: Memory): Run<{ init: bigint; initMask: bigint }>[] {
  const { init, width, size } = memory;
  if (init === init.slice(0, width).repeat(size)) return [{ start: 0, value: initialWord(memory, 0) }];
  const key = `${width} ${init}`;
  if (!initial.has(key)) {
    const runs = runsOf(size, (index) => init.slice(init.length - (index + 1) * width, init.length - index * width));
    initial.clear();
    initial.set(
      key,
      runs.map(({ start }) => ({ start, value: initialWord(memory, start) })),
    );
  }
  return initial.get(key)!;
}

/** The word at an address, as a tree of decisions on its bits. The last run has no end. */
export function lookUp<Value>(runs: readonly Run<Value>[], address: Term, termOf: (value: Value) => Term): Term {
  let run = 0;
  const block = (start: number, bits: number): Term => {
    while (runs[run + 1]?.start <= start) run++;
    if (!(runs[run + 1]?.start < start + 2 ** bits)) return termOf(runs[run].value);
    const low = block(start, bits - 1);
    return t.ite(t.extract(address, bits - 1, 1), block(start + 2 ** (bits - 1), bits - 1), low);
  };
  return block(0, address.width);
}
