import assert from 'node:assert/strict';
import { sv } from 'seamark';
import { evaluate } from '../../framework/logic/evaluate.ts';
import { FALSE } from '../../framework/logic/operators.ts';
import { checkMachine, coverMachine } from '../../framework/temporal/machine.ts';
import { dice } from '../support/dice.ts';
import { lower } from '../support/names.ts';

const LENGTH = 14;
const HORIZON = 60;
const before = (trace, i, name) => trace[i - 1]?.[name] ?? 0;
const booleans = [
  ['a', (w, i) => w[i].a],
  ['b', (w, i) => w[i].b],
  ['c', (w, i) => w[i].c],
  ['(a || !c)', (w, i) => w[i].a || !w[i].c],
  ['$rose(a)', (w, i) => w[i].a && !before(w, i, 'a')],
  ['$stable(b)', (w, i) => w[i].b === before(w, i, 'b')],
];

/** Text, and the cycles in which a match from `i` ends. Past the end of the trace every Boolean holds (IEEE 1800, annex F). */
function randomSequence(d, depth) {
  if (depth === 0)
    return (([text, test]) => [text, (w, i) => (i < HORIZON && (i >= w.length || test(w, i)) ? [i] : [])])(
      d.pick(booleans),
    );
  const [[p, first], [q, second]] = [randomSequence(d, d.below(depth)), randomSequence(d, d.below(depth))];
  const repeats = d.below(3) === 0;
  const min = d.below(3) + +repeats;
  const max = d.below(6) ? min + d.below(3) : LENGTH + 2;
  const range = `${min}:${max > LENGTH ? '$' : max}`;
  const unique = (ends) => [...new Set(ends)];
  if (!repeats) {
    const delays = Array.from({ length: max - min + 1 }, (_, n) => min + n);
    return [
      `(${p} ##[${range}] ${q})`,
      (w, i) => unique(unique(first(w, i).flatMap((end) => delays.map((n) => end + n))).flatMap((j) => second(w, j))),
    ];
  }
  return [
    `(${p}[*${range}])`,
    (w, i) => {
      const ends = [];
      for (let [n, now] = [1, first(w, i)]; n <= max; n++, now = unique(now.flatMap((end) => first(w, end + 1))))
        if (n >= min) ends.push(...now);
      return unique(ends);
    },
  ];
}

function firings(machine, trace) {
  let state = new Map(machine.registers.map(({ current }) => [current, 0n]));
  return [...trace.keys()].filter((i) => {
    const value = (term) => evaluate(term, (v) => state.get(v) ?? BigInt(trace[i][v.name]));
    const fires = value(machine.fires) === 1n;
    state = new Map(machine.registers.map(({ current, next }) => [current, value(next)]));
    return fires;
  });
}

describe('property machines, against the trace semantics', () => {
  const cycles = [...Array(LENGTH).keys()];
  const eachCase = (check) => {
    for (let seed = 0; seed < 400; seed++) {
      const d = dice(seed);
      check(
        d,
        cycles.map(() => ({ a: d.below(2), b: +(d.below(4) > 0), c: d.below(2) })),
        (text) => lower(sv`${text}`, { a: 1, b: 1, c: 1 }),
      );
    }
  };

  it('a cover fires where a match ends', () =>
    eachCase((d, trace, parse) => {
      const [text, ends] = randomSequence(d, 2);
      assert.deepEqual(
        firings(coverMachine(parse(text), 'm', FALSE), trace),
        cycles.filter((end) => cycles.some((i) => ends(trace, i).includes(end))),
        text,
      );
    }));

  it('a check fires in the first cycle in which an attempt cannot match', () =>
    eachCase((d, trace, parse) => {
      const [[p, antecedent], [q, consequent], delay] = [randomSequence(d, 1), randomSequence(d, 2), d.below(2)];
      const text = `${p} ${delay ? '|=>' : '|->'} ${q}`;
      const starts = cycles.flatMap((i) => antecedent(trace, i)).map((end) => end + delay);
      const failures = starts.map((start) =>
        cycles.find((now) => now >= start && consequent(trace.slice(0, now + 1), start).length === 0),
      );
      assert.deepEqual(
        firings(checkMachine(parse(text), 'm', FALSE), trace),
        cycles.filter((i) => failures.includes(i)),
        text,
      );
    }));
});
