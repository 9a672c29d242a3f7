import assert from 'node:assert/strict';
import { dice } from '../support/dice.ts';
import { randomRows } from '../support/trace-semantics.ts';
import { failingCycles } from '../support/waves.ts';

const CASES = Number(process.env.SEAMARK_CASES ?? 150);
const LENGTH = 12;
const HORIZON = 45;
const unique = (matches) => [...new Map(matches.map((match) => [String(match), match])).values()];
const then = (p, q) => (w, i, v) => unique(p(w, i, v).flatMap(([end, u]) => q(w, end + 1, u)));

/** Text, and each match from `i` as its last cycle and the value of `v` after it. Past the rows every Boolean holds. */
function randomSequence(d, depth, assigns, paired = false) {
  if (depth === 0) {
    const [b, test] = d.pick([
      ['a', (row) => row.a],
      ['b', (row) => row.b],
      ['(d == v)', (row, v) => row.d === v],
      ['(d != v)', (row, v) => row.d !== v],
    ]);
    const updates = [
      ['', (_, v) => v],
      [', v = d', (row) => row.d],
      [', v++', (_, v) => (v + 1) % 4],
      [', v = d, v ^= 1', (row) => row.d ^ 1],
    ];
    const [items, update] = assigns ? d.pick(updates) : updates[0];
    return [
      `(${b}${items})`,
      (w, i, v) => (i >= w.length ? (i < HORIZON ? [[i, 0]] : []) : test(w[i], v) ? [[i, update(w[i], v)]] : []),
    ];
  }
  const kind = d.pick(['##0', '##1', '##[1:2]', '[*1:2]', '[+]', 'or', 'and', 'intersect', 'first_match']);
  // A variable flows out of `and` and `intersect` only if one side alone assigns it.
  const writer = kind === 'and' || kind === 'intersect' ? d.below(2) : undefined;
  const [[p, first], [q, second]] = [0, 1].map((side) =>
    randomSequence(d, d.below(depth), assigns && (writer ?? side) === side, paired || kind === 'intersect'),
  );
  const either = (x, y) => (w, i, v) => unique([...x(w, i, v), ...y(w, i, v)]);
  const soon = then(
    first,
    either(second, (w, i, v) => second(w, i + 1, v)),
  );
  const together = (x, y, keep) => (w, i, v) =>
    unique(
      x(w, i, v).flatMap((one) =>
        y(w, i, v)
          .filter(([end]) => keep(one[0], end))
          .map((other) => [Math.max(one[0], other[0]), [one, other][writer][1]]),
      ),
    );
  const repeated = (w, i, v) => {
    const found = new Map(first(w, i, v).map((match) => [String(match), match]));
    for (const [end, u] of found.values()) for (const match of first(w, end + 1, u)) found.set(String(match), match);
    return [...found.values()];
  };
  const earliest = (w, i, v) => soon(w, i, v).filter(([end], _, all) => all.every(([other]) => other >= end));
  return {
    '##0': [`(${p} ##0 ${q})`, (w, i, v) => unique(first(w, i, v).flatMap(([end, u]) => second(w, end, u)))],
    '##1': [`(${p} ##1 ${q})`, then(first, second)],
    '##[1:2]': [`(${p} ##[1:2] ${q})`, soon],
    '[*1:2]': [`(${p}[*1:2])`, either(first, then(first, first))],
    '[+]': [`(${p}[+])`, repeated],
    or: [`(${p} or ${q})`, either(first, second)],
    and: [`(${p} and ${q})`, together(first, second, () => true)],
    // The right side can last for any time, so the two can always meet.
    intersect: [
      `(${p} intersect (${q} or 1[+]))`,
      together(
        first,
        either(second, (w, i, v) => Array.from({ length: HORIZON - i }, (_, n) => [i + n, v])),
        (x, y) => x === y,
      ),
    ],
    first_match: paired ? [p, first] : [`first_match(${p} ##[1:2] ${q})`, earliest],
  }[kind];
}

describe('local variables', () => {
  it('flow through sequences as the standard says, each thread with its own', async () => {
    let failing = 0;
    for (let seed = 0; seed < CASES; seed++) {
      const d = dice(seed);
      const [[p, antecedent], [q, consequent], rows] = [
        randomSequence(d, 2, true),
        randomSequence(d, 2, true),
        randomRows(d, LENGTH),
      ];
      const text = `(c, v = d) ##1 ${p} |=> ${q}`;
      const cycles = [...rows.keys()];
      const expected = cycles
        .filter((start) => rows[start].c)
        .map((start) => {
          const matches = antecedent(rows, start + 1, rows[start].d);
          return cycles.find((now) =>
            matches.some(([end, v]) => end < now && consequent(rows.slice(0, now + 1), end + 1, v).length === 0),
          );
        });
      const columns = Object.fromEntries([...'abcd'].map((name) => [name, rows.map((row) => row[name])]));
      const found = await failingCycles(columns, 'flows', {
        widths: { d: 2 },
        before: `property flows; logic [1:0] v; ${text}; endproperty`,
      });
      assert.deepEqual(
        found,
        cycles.filter((cycle) => expected.includes(cycle)),
        `${text} on ${JSON.stringify(columns)}`,
      );
      failing += +(found.length > 0);
    }
    assert.ok(failing > CASES / 4);
  });
});
