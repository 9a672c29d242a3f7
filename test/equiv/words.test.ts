import assert from 'node:assert/strict';
import { loadSat } from '../../bridges/sat/solver.ts';
import { Algebra } from '../../framework/equiv/algebra/algebra.ts';
import { miterOf } from '../../framework/equiv/miter.ts';
import { NormalForms, rules } from '../../framework/equiv/normal-form.ts';
import { drawBlock } from '../../framework/equiv/patterns.ts';
import { prove } from '../../framework/equiv/prove.ts';
import { sweep } from '../../framework/equiv/sweep.ts';
import { Cnf } from '../../framework/formal/cnf.ts';
import { toCircuit } from '../../framework/formal/from-system.ts';
import { ModelSimulator } from '../../framework/formal/simulate.ts';
import { valueOfBits } from '../../framework/logic/blast.ts';
import { evaluator } from '../../framework/logic/evaluate.ts';
import * as t from '../../framework/logic/operators.ts';
import { subterms, support } from '../../framework/logic/term.ts';
import { streamOf } from '../../framework/random/stream.ts';
import { dice } from '../support/dice.ts';

function* everyValue(variables) {
  const bits = variables.reduce((sum, { width }) => sum + width, 0);
  for (let all = 0n; all < 1n << BigInt(bits); all++) {
    let rest = all;
    const take = ({ width }) => [BigInt.asUintN(width, rest), (rest >>= BigInt(width))][0];
    const values = new Map(variables.map((variable) => [variable, take(variable)]));
    yield evaluator((variable) => values.get(variable));
  }
}

/** The oracle: one SAT call on the usual gates, with no compare point and no algebra. */
function alwaysEqual(a, b) {
  const { model } = toCircuit({ registers: [], memories: [] }, [], [t.eq(a, b)]);
  const cnf = new Cnf(model.aig);
  const answer = cnf.solve([model.targets[0] ^ 1], {});
  cnf.dispose();
  return answer === 'unsatisfiable';
}

function randomTerm(roll, variables, width, depth) {
  if (depth === 0)
    return roll.below(5) ? t.resize(roll.pick(variables), width, !roll.below(2)) : t.constant(roll.value(width), width);
  const part = (size = width) => randomTerm(roll, variables, size, roll.below(depth));
  const cut = 1 + roll.below(width);
  return roll.pick([
    ...[t.add, t.add, t.sub, t.mul, t.mul, t.and, t.xor].map((operator) => () => operator(part(), part())),
    () => t.not(part()),
    () => t.ite(part(1), part(), part()),
    () => t.resize(part(cut), width, !roll.below(2)),
    () => t.extract(part(width + 2), roll.below(2), width),
    () => (cut < width ? t.concat([part(cut), part(width - cut)]) : part()),
  ])();
}

describe('rewriting of words', () => {
  it('has rules that hold for every operand, at every width and sign up to 4 bits', () => {
    const forms = new NormalForms();
    const terms = [];
    const [x, y, c] = [t.variable('x', 2), t.variable('y', 2), t.variable('c', 1)];
    for (let width = 1; width <= 4; width++) {
      // Operands that wrap, that do not, and that are negative.
      const narrow = [x, t.add(x, y), t.sub(x, y), t.not(y), t.add(t.resize(x, 3), t.resize(y, 3))];
      const operands = [
        ...narrow.flatMap((term) => [false, true].map((signed) => t.resize(term, width, signed))),
        t.constant(-3, width),
      ];
      for (const a of operands) {
        terms.push(t.not(a), t.resize(a, width + 2), t.resize(a, width + 2, true), t.extract(a, width >> 1, 1));
        for (const b of operands) {
          const results = [t.add(a, b), t.sub(a, b), t.mul(a, b), t.ite(c, a, b), t.concat([a, b])];
          terms.push(...results, ...results.map((term) => t.resize(term, 1 + (width >> 1))));
        }
      }
    }
    const all = [...subterms(terms)];
    assert.deepEqual(
      Object.keys(rules).filter((op) => !all.some((term) => term.op === op)),
      [],
    );
    for (const valueOf of everyValue([x, y, c])) {
      const valueOfForm = (form) =>
        [...form].reduce(
          (sum, [product, factor]) =>
            sum + (product ? product.split(',') : []).reduce((so, atom) => so * valueOf(forms.atoms[atom]), factor),
          0n,
        );
      for (const term of all) {
        const { wrapped, exact } = forms.of(term);
        assert.equal(BigInt.asUintN(term.width, valueOfForm(wrapped)), valueOf(term));
        assert.equal(valueOfForm(exact), valueOf(term));
        assert.equal(valueOf(forms.rewrite(term)), valueOf(term));
      }
    }
  });

  it('keeps the value of random terms', () => {
    const roll = dice('rewriting');
    const variables = [t.variable('x', 3), t.variable('y', 2), t.variable('z', 1)];
    const forms = new NormalForms();
    const terms = Array.from({ length: 600 }, () => randomTerm(roll, variables, 1 + roll.below(5), 4));
    const rewritten = terms.map((term) => forms.rewrite(term));
    assert(rewritten.filter((term, i) => term !== terms[i]).length > 50);
    for (const valueOf of everyValue(variables)) assert.deepEqual(rewritten.map(valueOf), terms.map(valueOf));
  });

  it('knows the laws of a ring, and that a sum may wrap before it is extended', () => {
    const [a, b, c] = ['a', 'b', 'c'].map((name) => t.variable(name, 64));
    const forms = new NormalForms();
    assert.equal(forms.rewrite(t.mul(a, t.sub(b, c))), forms.rewrite(t.add(t.mul(b, a), t.mul(t.negate(c), a))));
    const wide = (term) => t.resize(term, 65);
    assert.notEqual(forms.rewrite(wide(t.add(a, b))), forms.rewrite(t.add(wide(a), wide(b))));
  });
});

/** A product from rows, carry-save adders and a prefix adder. `tamper` may change any step. */
function treeProduct(a, b, width, signed, tamper) {
  const shifted = (word, by) => t.shl(word, t.constant(by, 8));
  const rows = Array.from({ length: b.width }, (_, i) => {
    const row = shifted(t.and(t.resize(a, width, signed), t.resize(t.extract(b, i, 1), width, true)), i);
    return tamper(signed && i === b.width - 1 ? t.negate(row) : row);
  });
  while (rows.length > 2) {
    const [x, y, z] = rows.splice(0, 3);
    rows.push(tamper(t.xor(t.xor(x, y), z)), tamper(shifted(t.or(t.and(x, y), t.and(z, t.or(x, y))), 1)));
  }
  let [generates, propagates] = [t.and(...rows), t.xor(...rows)];
  for (let step = 1; step < width; step *= 2) {
    generates = tamper(t.or(generates, t.and(propagates, shifted(generates, step))));
    propagates = tamper(t.and(propagates, shifted(propagates, step)));
  }
  return t.xor(t.xor(...rows), shifted(generates, 1));
}

/** A product, a tree that should equal it, and the tree's inner words. Two in three have a fault, which may be harmless. */
function productCase(seed) {
  const roll = dice(seed);
  const [a, b] = [t.variable('a', 4 + roll.below(2)), t.variable('b', 4)];
  const [signed, inner] = [!roll.below(2), 6 + roll.below(4)];
  const width = inner + roll.pick([0, 0, 3]);
  let countdown = roll.below(24);
  const tamper = (word) => {
    if (countdown-- !== 0) return word;
    const bit = t.constant(1 << roll.below(inner), inner);
    const isRare = t.eq(t.concat([a, b]), t.constant(roll.value(9), a.width + b.width));
    return roll.pick([t.and(word, t.not(bit)), t.ite(isRare, t.xor(word, bit), word)]);
  };
  const tree = treeProduct(a, b, inner, signed, tamper);
  const product = t.mul(t.resize(a, width, signed), t.resize(b, width, signed));
  return { pair: [product, t.resize(tree, width, signed)], hints: [[], [tree]] };
}

describe('the engines for compare points', () => {
  before(loadSat);
  const differsAt = (miter, [a, b], assignment) => {
    const bitsOf = (variable) => {
      const low = miter.variables
        .slice(0, miter.variables.indexOf(variable))
        .reduce((sum, { width }) => sum + width, 0);
      return valueOfBits(assignment.subarray(low, low + variable.width));
    };
    return evaluator(bitsOf)(t.eq(a, b)) === 0n;
  };

  it('make the gates of a product right, for operands of every length and sign', () => {
    for (let shape = 0; shape < 3 * 3 * 4 * 6; shape++) {
      const [a, b] = [t.variable('a', 1 + (shape % 3)), t.variable('b', 1 + (Math.floor(shape / 3) % 3))];
      const [signs, width] = [Math.floor(shape / 9) % 4, 2 + Math.floor(shape / 36)];
      const product = t.mul(t.resize(a, width, signs % 2 === 1), t.resize(b, width, signs > 1));
      const miter = miterOf([[product, product]], [[], []]);
      const simulator = new ModelSimulator(miter);
      for (const valueOf of everyValue(support([product]))) {
        simulator.apply(
          Uint8Array.from(
            miter.variables.flatMap((each) =>
              Array.from({ length: each.width }, (_, i) => Number(valueOf(t.extract(each, i, 1)))),
            ),
          ),
        );
        assert.equal(valueOfBits(miter.pairs[0][0].map((bit) => simulator.get(bit))), valueOf(product));
      }
    }
  });

  it('agree with bit-level search, even when simulation has seen almost nothing', () => {
    const counts = { equal: 0, different: 0 };
    for (let seed = 0; seed < 90; seed++) {
      const { pair, hints } = productCase(seed);
      const expected = alwaysEqual(...pair);
      const miter = miterOf([pair], hints);
      const stream = streamOf(seed, 'test');
      const blocks = Array.from({ length: seed % 2 ? 1 : 16 }, () =>
        drawBlock(
          miter.variables.map(({ width }) => width),
          stream,
        ),
      );
      const { equal, suspects } = new Algebra(miter, miter.pairs, blocks, stream).attempt(0, Infinity);
      if (equal.length > 0) assert(expected, `algebra proved seed ${seed}`);
      for (const suspect of suspects) assert(differsAt(miter, pair, suspect), `seed ${seed}`);
      counts.equal += equal.length;
      counts.different += suspects.length;
      if (seed % 3 > 0) continue;
      const swept = sweep(miter, blocks.slice(0, 1), stream, { conflicts: 1e5, failures: 1, deadline: Infinity });
      if (expected) assert.deepEqual(miter.pairs[0][0].map(swept), miter.pairs[0][1].map(swept));
      else assert(differsAt(miter, pair, swept), `seed ${seed}`);
    }
    assert(counts.equal > 20 && counts.different > 20, JSON.stringify(counts));
  });

  it('together agree with bit-level search on random terms', () => {
    const counts = { equivalent: 0, different: 0 };
    for (let seed = 0; seed < 80; seed++) {
      const roll = dice(`terms ${seed}`);
      const variables = ['x', 'y', 'z'].map((name) => t.variable(name, 3));
      const [p, q, r] = [0, 1, 2].map(() => randomTerm(roll, variables, 5, 3));
      const key = t.variable('key', 30);
      const sum = t.add(t.xor(p, q), t.shl(t.and(p, q), t.constant(1, 1)));
      const isRare = t.and(
        t.eq(key, t.constant(0x2b5e19c3, 30)),
        t.ult(randomTerm(roll, variables, 2, 2), t.constant(roll.below(2), 2)),
      );
      const pair = [t.sub(t.add(p, r), t.negate(q)), t.ite(isRare, p, t.add(r, sum))];
      const answer = prove({ pairs: [pair], hints: [[], [sum]] }, { seed, deadline: Infinity, methods: new Set() });
      assert.equal(answer.verdict, alwaysEqual(...pair) ? 'equivalent' : 'different', `seed ${seed}`);
      if (answer.verdict === 'different')
        assert.equal(evaluator((each) => answer.values.get(each) ?? 0n)(t.eq(...pair)), 0n);
      counts[answer.verdict]++;
    }
    assert(counts.equivalent > 15 && counts.different > 15, JSON.stringify(counts));
  });
});
