import assert from 'node:assert/strict';
import { readSlot, writeSlot } from '../../bridges/simulation.ts';
import { ModelSimulator } from '../../framework/formal/simulate.ts';
import { Aig } from '../../framework/logic/aig.ts';
import { Bdd, BddOverflow } from '../../framework/logic/bdd.ts';
import { blaster, constantBits, valueOfBits } from '../../framework/logic/blast.ts';
import * as t from '../../framework/logic/operators.ts';
import { Layout, loadSlot, Program } from '../../framework/logic/program.ts';
import { dice } from '../support/dice.ts';

const wrap = BigInt.asUintN;
const signed = BigInt.asIntN;
const capped = (amount, width) => (amount > width ? BigInt(width) : amount);
const binary = [
  [t.and, (a, b) => a & b],
  [t.or, (a, b) => a | b],
  [t.xor, (a, b) => a ^ b],
  [t.add, (a, b) => a + b],
  [t.sub, (a, b) => a - b],
  [t.mul, (a, b) => a * b],
  [t.udiv, (a, b) => (b ? a / b : 0n)],
  [t.urem, (a, b) => (b ? a % b : 0n)],
  [t.sdiv, (a, b, w) => (b ? signed(w, a) / signed(w, b) : 0n)],
  [t.srem, (a, b, w) => (b ? signed(w, a) % signed(w, b) : 0n)],
  [t.shl, (a, b, w) => a << capped(b, w)],
  [t.lshr, (a, b, w) => a >> capped(b, w)],
  [t.ashr, (a, b, w) => signed(w, a) >> capped(b, w)],
  [t.eq, (a, b) => BigInt(a === b)],
  [t.ult, (a, b) => BigInt(a < b)],
  [t.slt, (a, b, w) => BigInt(signed(w, a) < signed(w, b))],
];

/** A random term, and its value worked out beside it on plain bigints. */
function randomTerm(d, widths, values, width, depth) {
  const part = (w) => randomTerm(d, widths, values, w, depth - 1);
  const fit = ([term, value]) => {
    const extend = d.below(2) === 1;
    return [t.resize(term, width, extend), wrap(width, extend ? signed(term.width, value) : value)];
  };
  const w = d.pick(widths);
  switch (depth <= 0 ? d.below(3) : 3 + d.below(9)) {
    case 0:
      return ((value) => [t.constant(value, width), value])(d.value(width));
    case 1:
    case 2:
      return fit(d.pick([...values]));
    case 3:
      return (([a, x]) => [t.not(a), wrap(width, ~x)])(part(width));
    case 4:
      return (([c, z], [a, x], [b, y]) => [t.ite(c, a, b), z ? x : y])(part(1), part(width), part(width));
    case 5:
      return (([a, x], [b, y]) => fit([t.concat([a, b]), x | (y << BigInt(a.width))]))(part(w), part(d.pick(widths)));
    case 6:
      return (([a, x], low) => fit([t.extract(a, low, w - low), x >> BigInt(low)]))(part(w), d.below(w));
    case 7:
      return (([a, x]) => fit([t.parity(a), BigInt(x.toString(2).split('1').length - 1) & 1n]))(part(w));
    default: {
      const [[make, compute], [a, x], [b, y]] = [d.pick(binary), part(w), part(w)];
      return fit([make(a, b), wrap(make(a, b).width, compute(x, y, w))]);
    }
  }
}

function eachCase(count, widths, check) {
  for (let seed = 0; seed < count; seed++) {
    const d = dice(seed);
    const values = new Map(
      ['a', 'b', 'c'].map((name) => t.variable(name, d.pick(widths))).map((v) => [v, d.value(v.width)]),
    );
    const [term, expected] = randomTerm(d, widths, values, d.pick(widths), 3);
    assert.equal(check(term, values), expected, `seed ${seed}`);
  }
}

function runProgram(term, values) {
  const layout = new Layout();
  const slots = new Map([...values.keys()].map((v) => [v, layout.allocate(v.width)]));
  const result = layout.allocate(term.width);
  const memory = new Int32Array(layout.words);
  for (const [v, value] of values) writeSlot(memory, slots.get(v), value);
  const program = new Program({ load: (v) => loadSlot('m', slots.get(v)) });
  program.store('m', [[result, term]]);
  program.compile('m')(memory);
  return readSlot(memory, { ...result, width: 32 * Math.ceil(term.width / 32) });
}

describe('the three back ends', () => {
  it('JavaScript agrees with bigint arithmetic', () =>
    eachCase(4000, [1, 3, 8, 31, 32, 33, 63, 64, 65, 100], runProgram));

  it('JavaScript agrees when the program is cut into several functions', () => {
    const a = t.variable('a', 40);
    let [term, value] = [a, 5n];
    for (let i = 1n; i < 1500n; i++)
      [term, value] = [t.xor(t.add(term, a), t.constant(i, 40)), wrap(40, (value + 5n) ^ i)];
    assert.equal(runProgram(term, new Map([[a, 5n]])), value);
  });

  it('the AIG agrees with bigint arithmetic', () =>
    eachCase(1500, [1, 2, 5, 9, 33], (term, values) => {
      const aig = new Aig();
      const leaves = new Map([...values.keys()].map((v) => [v, Array.from({ length: v.width }, () => aig.leaf())]));
      const bits = blaster(aig, { variable: (v) => leaves.get(v) })(term);
      const simulator = new ModelSimulator({ aig, inputs: [...leaves.values()].flat(), latches: [] });
      simulator.apply([...values].flatMap(([v, value]) => constantBits(value, v.width)));
      return valueOfBits(bits.map((bit) => simulator.get(bit)));
    }));

  it('the BDD agrees with bigint arithmetic', () =>
    eachCase(1000, [1, 2, 3, 4], (term, values) => {
      const bdd = new Bdd(1e6);
      const assignment = [];
      const leaves = new Map(
        [...values].map(([v, value]) => [
          v,
          constantBits(value, v.width).map((bit) => bdd.variable(assignment.push(bit) - 1)),
        ]),
      );
      const follow = (f) => (f < 2 ? f : follow(assignment[bdd.level(f)] ? bdd.high(f) : bdd.low(f)));
      return valueOfBits(blaster(bdd, { variable: (v) => leaves.get(v) })(term).map(follow));
    }));

  it('a BDD stops at its node limit', () => {
    const bdd = new Bdd(1000);
    const blast = blaster(bdd, {
      variable: (v) => Array.from({ length: 16 }, (_, i) => bdd.variable(2 * i + +(v.name === 'a'))),
    });
    assert.throws(() => blast(t.mul(t.variable('a', 16), t.variable('b', 16))), BddOverflow);
  });
});
