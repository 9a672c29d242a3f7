import assert from 'node:assert/strict';
import { sv } from 'seamark';
import { evaluate } from '../../framework/logic/evaluate.ts';
import { checkMachine } from '../../framework/temporal/machine.ts';
import { FALSE } from '../../framework/logic/operators.ts';
import { dice } from '../support/dice.ts';
import { lower } from '../support/names.ts';

const signals = { a: 8, b: { width: 5, signed: true }, c: 40, n: 3, p: 1, q: 1 };
const holds = (rule, values) =>
  evaluate(lower(rule, signals).conjuncts[0].holds, (v) => BigInt.asUintN(v.width, values[v.name])) === 1n;

const methods = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
  bitAnd: (a, b) => a & b,
  bitOr: (a, b) => a | b,
  bitXor: (a, b) => a ^ b,
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
  and: (a, b) => a !== 0n && b !== 0n,
  or: (a, b) => a !== 0n || b !== 0n,
};

function randomExpression(d, values, depth) {
  if (depth === 0) return ((name) => [(s) => s[name], values[name]])(d.pick(['a', 'b', 'c']));
  const [f, x] = randomExpression(d, values, depth - 1);
  const literal = BigInt(d.below(600) - 300);
  const [g, y] = d.below(3) ? randomExpression(d, values, d.below(depth)) : [() => literal, literal];
  const name = d.pick(Object.keys(methods).filter((method) => y !== 0n || (method !== 'div' && method !== 'mod')));
  return d.pick([
    ...Array(6).fill([(s) => f(s)[name](g(s)), BigInt(methods[name](x, y))]),
    [(s) => f(s).neg(), -x],
    [(s) => f(s).shl(s.n), x << values.n],
    [(s) => f(s).shr(s.n), x >> values.n],
    [(s) => f(s).bits(9, 2), BigInt.asUintN(8, x >> 2n)],
    [(s) => f(s).wrap(6, { signed: true }), BigInt.asIntN(6, x)],
    [(s) => s.n.choose(f(s), g(s)), values.n ? x : y],
    [(s) => f(s).inside(3, [g(s), 100]), BigInt(x === 3n || (x >= y && x <= 100n))],
  ]);
}

describe('the typed builder', () => {
  it('computes on exact integers', () => {
    for (let seed = 0; seed < 2000; seed++) {
      const d = dice(seed);
      const values = { a: d.value(8), b: BigInt.asIntN(5, d.value(5)), c: d.value(40), n: d.value(3) };
      const [build, expected] = randomExpression(d, values, 3);
      assert.ok(
        holds((s) => build(s).eq(expected), values),
        `seed ${seed}`,
      );
      assert.ok(!holds((s) => build(s).eq(expected + 256n), values), `seed ${seed}`);
    }
  });

  it('takes a division by zero as X, which holds neither way', () => {
    const values = { a: 4n, n: 0n };
    assert.ok(!holds((s) => s.a.div(s.n).eq(0), values));
    assert.ok(!holds((s) => s.a.div(s.n).ne(0), values));
    assert.ok(holds((s) => s.n.eq(0).or(s.a.div(s.n).gt(1)), values));
  });

  it('lowers to the same terms as sv text', () => {
    const machine = (rule) => checkMachine(lower(rule, signals), 'm', FALSE);
    for (const [text, built] of [
      [sv`p && !q |=> p && $stable(a)`, (s) => s.p.and(s.q.not()).impliesNext(s.p.and(s.a.stable()))],
      [
        sv`$rose(p) ##2 q |-> ##[1:3] $fell(q)`,
        (s) =>
          s.p
            .rose()
            .followedBy(s.q, 2)
            .implies(s.q.fell().after([1, 3])),
      ],
      [sv`p[*2] |-> a == $past(a, 2)`, (s) => s.p.repeat(2).implies(s.a.eq(s.a.past(2)))],
    ])
      assert.equal(machine(built).fires, machine(text).fires, text.text);
  });

  it("refuses JavaScript's own operators", () => {
    assert.throws(() => lower((s) => s.a < 3, signals), /builder.test.ts:\d+: a JavaScript operator was applied/);
    assert.throws(() => lower((s) => s.a === 3, signals), /must return an expression made from its signals, not false/);
    for (const rule of [
      (s) => s.a.eq(1) && s.b.eq(0),
      ({ a, b: other }) => other.bits(1, 0).eq(a.add(1)) || a,
      (s) => (s['p'] ? s.a : s.b),
      (s) => s.p.and(!s.q),
    ])
      assert.throws(
        () => lower(rule, signals),
        /names.ts:\d+: 'rule' applies JavaScript's (&&|\|\||\?|!) to an expression/,
      );
    const sizes = { wide: true, s: 0 };
    assert.ok(lower((s) => (sizes.wide && !sizes.s ? s.c.eq('s && 1'.length) : s.a), signals));
    assert.throws(() => lower((s) => s.a.add(0.5), signals), /whole number, not 0.5/);
  });
});
