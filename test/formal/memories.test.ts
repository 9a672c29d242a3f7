import assert from 'node:assert/strict';
import { loadSat } from '../../bridges/sat/solver.ts';
import { bmc } from '../../framework/formal/engines/bmc.ts';
import { engines } from '../../framework/formal/engines/index.ts';
import { proveOverPredicates } from '../../framework/formal/engines/predicates.ts';
import { toCircuit } from '../../framework/formal/from-system.ts';
import { withKeptWords } from '../../framework/formal/words/kept-words.ts';
import { MemoryAbstraction } from '../../framework/formal/words/refinement.ts';
import { abstracted, readsOf } from '../../framework/formal/words/slots.ts';
import { runsOf } from '../../framework/formal/words/table.ts';
import { constantBits, valueOfBits } from '../../framework/logic/blast.ts';
import * as t from '../../framework/logic/operators.ts';
import { initialWord } from '../../framework/logic/system.ts';
import { dice } from '../support/dice.ts';
import { budget, randomModel, shortestHit } from '../support/small-models.ts';

const WIDTH = 2;
const names = new Set(['m', 'n']);

/** One or two memories of 2-bit words, with masked ports, reads that feed writes and addresses, and any initial contents. */
function randomGoal(seed, { isKnown = false } = {}) {
  const d = dice(seed);
  const number = (width) => t.constant(d.below(2 ** width), width);
  const [flags, pointers, words] = [1, 3, WIDTH].map((width) =>
    [0, 1].map((i) => t.variable(`register ${width} ${i}`, width)),
  );
  const [enables, addresses, data] = [1, 3, WIDTH].map((width) =>
    [0, 1].map((i) => t.variable(`input ${width} ${i}`, width)),
  );
  const shapes = ['m', 'n'].slice(0, d.pick([1, 1, 2])).map((name) => ({ name, size: d.pick([3, 4, 5]) }));
  const reads = [];
  const address = () =>
    d.pick([...addresses, ...addresses, ...pointers, number(3), ...reads.slice(0, 1).map((it) => t.resize(it, 3))]);
  for (let i = d.below(3); i >= 0; i--) reads.push(t.read(d.pick(shapes).name, WIDTH, address()));
  const stored = () => d.pick([...words, ...reads, ...reads]);
  const test = () =>
    d.pick([
      () => d.pick([...enables, ...enables, ...flags]),
      () => t.eq(stored(), d.pick([stored(), number(WIDTH)])),
      () => t.ult(address(), address()),
    ])();
  const word = () =>
    d.pick([
      () => t.and(d.pick(data), number(WIDTH)),
      () => t.ite(test(), stored(), number(WIDTH)),
      () => t.xor(stored(), stored()),
      stored,
    ])();
  const write = () => {
    const [on, off] = [test(), t.variable(`X ${d.below(9)}`, 3)];
    const mask = d.pick([number(WIDTH), t.constant(-1, WIDTH), t.concat([test(), test()])]);
    return { index: t.ite(on, address(), off), data: word(), mask: t.ite(on, mask, t.constant(0, WIDTH)) };
  };
  const bits = (count, from) => Array.from({ length: count }, () => d.pick([...from])).join('');
  const contents = (size) =>
    d.pick([
      '0'.repeat(size * WIDTH),
      '0'.repeat(size * WIDTH),
      bits(WIDTH, isKnown ? '01' : '01x').repeat(size),
      bits(size * WIDTH, isKnown ? '0001' : '00001x'),
    ]);
  const register = (current, next) => {
    const isFree = !isKnown && d.below(6) === 0;
    return { current, next, init: isFree ? 0n : BigInt(d.below(2)), initMask: isFree ? 0n : -1n };
  };
  const registers = [
    ...flags.map((flag) => register(flag, d.pick([t.or(flag, t.and(test(), test())), test()]))),
    ...pointers.map((it) => register(it, d.pick([it, address(), t.ite(test(), t.add(it, t.constant(1, 3)), it)]))),
    ...words.map((it) => register(it, d.pick([d.pick(reads), t.ite(test(), word(), it)]))),
  ];
  const memories = shapes.map((shape) => ({
    ...shape,
    width: WIDTH,
    init: contents(shape.size),
    writes: Array.from({ length: d.pick([0, 1, 1, 2, 3]) }, write),
  }));
  const target = t.and(t.eq(d.pick([...words, stored()]), t.constant(2 + d.below(2), WIDTH)), t.or(test(), test()));
  return { system: { registers, memories }, assumptions: d.below(3) ? [] : [t.or(test(), test())], target };
}

const circuitOf = ({ system, assumptions, target }) => toCircuit(system, assumptions, [target]);
const firstHit = (goal, depth = 6) => bmc(circuitOf(goal).model, { ...budget, depth }).trace?.inputs.length;

function decide(model) {
  const near = engines.induction(model, { ...budget, depth: 6 });
  if (near.verdict !== 'unknown') return near;
  const latches = model.latches.map(({ leaf, next }) => ({ now: leaf, next }));
  return proveOverPredicates(model, latches, budget) === 'proved' ? { verdict: 'unreachable' } : bmc(model, budget);
}

/** Whether these inputs, by name, can hit the target in their last cycle when every word of memory is a register. */
function hitsOnBits(goal, from, rows) {
  const { model, inputs } = circuitOf(goal);
  const { aig } = model;
  const values = rows.map((row) => {
    let end = 0;
    const given = new Map(from.inputs.map((it) => [it, valueOfBits(row.subarray(end, (end += it.width)))]));
    return inputs.flatMap((it) => constantBits(given.get(it) ?? 0n, it.width));
  });
  const cycles = rows.map(() => aig.leaf());
  const follows = values.map((row, cycle) =>
    aig.or(
      cycles[cycle] ^ 1,
      row.reduce((all, bit, i) => aig.and(all, model.inputs[i] ^ bit ^ 1), 1),
    ),
  );
  const scripted = {
    ...model,
    latches: [...model.latches, ...cycles.map((leaf, i) => ({ leaf, next: cycles[i - 1] ?? 0, init: +(i === 0) }))],
    assumptions: [...model.assumptions, ...follows],
    targets: [aig.and(model.targets[0], cycles.at(-1))],
  };
  return bmc(scripted, { ...budget, depth: rows.length }).verdict === 'reached';
}

describe('memory abstraction, against search on bits', () => {
  before(loadSat);

  it('keeps the first hit with any slots, and cutting the memories off loses none', () => {
    let hits = 0;
    for (let seed = 0; seed < 150; seed++) {
      const [goal, d] = [randomGoal(seed), dice(-seed)];
      const reads = readsOf(goal, names);
      const slots = Array.from({ length: reads.length && 1 + d.below(3) }, () => ({
        index: d.pick(reads).args[0],
        delay: d.pick([undefined, undefined, 0, 1, 3]),
      }));
      const [expected, { exact, coarse }] = [firstHit(goal), abstracted(goal, names, slots)];
      assert.equal(firstHit(exact), expected, `seed ${seed}`);
      assert.deepEqual(circuitOf(coarse).cone.memories, []);
      if (expected) assert.ok(++hits && firstHit(coarse) <= expected, `seed ${seed}`);
    }
    assert.ok(hits > 40);
  });

  it('refines to the same verdict, with a trace that the real memory follows', () => {
    const seen = { reached: 0, unreachable: 0, refined: 0, whole: 0, byPredicates: 0 };
    for (let seed = 1000; seed < 1050; seed++) {
      const goal = randomGoal(seed);
      const { verdict } = decide(circuitOf(goal).model);
      seen[verdict]++;
      const used = new Set(readsOf(goal, names).map(({ name }) => name));
      for (let abstraction = new MemoryAbstraction(goal, used, seed % 2 ? [] : undefined); ; seen.refined++) {
        const model = abstraction.model();
        if (model.predicates.slice(0, 1).some((first) => proveOverPredicates(model, first, budget) === 'proved'))
          assert.ok(++seen.byPredicates && verdict === 'unreachable', `seed ${seed}`);
        const outcome = decide(model);
        const judged = outcome.trace && abstraction.judge(outcome.trace);
        if (judged instanceof MemoryAbstraction) {
          seen.whole += judged.isWhole;
          abstraction = judged;
          continue;
        }
        assert.equal(outcome.verdict, verdict, `seed ${seed}`);
        if (judged) assert.ok(hitsOnBits(goal, abstraction.circuit, judged.inputs), `seed ${seed}`);
        break;
      }
    }
    assert.ok(Object.values(seen).every((count) => count > 0) && !('unknown' in seen), JSON.stringify(seen));
  });

  it('gives the search only real hits, and all of the near ones', () => {
    let hits = 0;
    for (let seed = 2000; seed < 2200; seed++) {
      const [goal, isPartial] = [randomGoal(seed, { isKnown: true }), seed % 2 === 1];
      const [memory] = goal.system.memories;
      const runs = runsOf(memory.size, (i) => (isPartial && i > 0 ? undefined : initialWord(memory, i).init));
      const kept = withKeptWords(goal.system, [goal.target, ...goal.assumptions], new Map([['m', runs]]));
      const circuit = toCircuit(kept.system, [...kept.roots.slice(1), kept.isTracked], [kept.roots[0]]);
      assert.ok(
        circuit.cone.memories.every(({ name }) => name !== 'm'),
        `seed ${seed}`,
      );
      const { trace } = bmc(circuit.model, { ...budget, depth: 5 });
      if (trace) assert.ok(++hits && hitsOnBits(goal, circuit, trace.inputs), `seed ${seed}`);
      if (!isPartial) assert.equal(trace?.inputs.length, firstHit(goal, 5), `seed ${seed}`);
    }
    assert.ok(hits > 20, `${hits} hits`);
  });

  it('gives the search no word that it has dropped', () => {
    const [count, address] = [t.variable('count', 5), t.variable('address', 5)];
    const writes = [{ index: count, data: t.constant(1, 1), mask: t.TRUE }];
    const system = {
      registers: [{ current: count, next: t.add(count, t.constant(1, 5)), init: 0n, initMask: -1n }],
      memories: [{ name: 'm', size: 32, width: 1, init: '0'.repeat(32), writes }],
    };
    const verdicts = [t.FALSE, t.TRUE].map((value) => {
      const target = t.all([
        t.ult(t.constant(12, 5), count),
        t.ult(address, count),
        t.eq(t.read('m', 1, address), value),
      ]);
      const kept = withKeptWords(system, [target], new Map([['m', [{ start: 0, value: 0n }]]]));
      return bmc(toCircuit(kept.system, [], kept.roots).model, { ...budget, depth: 16 }).verdict;
    });
    assert.deepEqual(verdicts, ['unknown', 'reached']);
  });
});

describe('invariants over predicates, against explicit-state search', () => {
  before(loadSat);

  it('finds one whenever one exists and every latch is a predicate, and never a false one', () => {
    for (let seed = 0; seed < 200; seed++) {
      const model = randomModel(seed);
      const all = model.latches.map(({ leaf, next }) => ({ now: leaf, next }));
      const [isDead, fewer] = [shortestHit(model) === undefined, all.filter((_, i) => (seed >> i) & 1)];
      assert.equal(proveOverPredicates(model, all, budget), isDead ? 'proved' : 'coarse', `seed ${seed}`);
      assert.ok(isDead || proveOverPredicates(model, fewer, budget) === 'coarse', `seed ${seed}`);
    }
  });
});
