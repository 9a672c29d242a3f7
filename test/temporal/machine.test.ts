import assert from 'node:assert/strict';
import { sv } from 'seamark';
import { readSlot } from '../../bridges/simulation.ts';
import { toCircuit } from '../../framework/formal/from-system.ts';
import { Bdd } from '../../framework/logic/bdd.ts';
import { blaster } from '../../framework/logic/blast.ts';
import { evaluate } from '../../framework/logic/evaluate.ts';
import { FALSE } from '../../framework/logic/operators.ts';
import { Layout, loadSlot, Program } from '../../framework/logic/program.ts';
import { support } from '../../framework/logic/term.ts';
import { TooManyStates } from '../../framework/temporal/automaton.ts';
import { FAILED, Follower } from '../../framework/temporal/follower.ts';
import { checkMachine, coverMachine, exactMachine, open, UnboundedLocals } from '../../framework/temporal/machine.ts';
import { SharedState } from '../../framework/temporal/shared-state.ts';
import { dice } from '../support/dice.ts';
import { lower } from '../support/names.ts';
import { randomProperty, randomRows, randomSequence, verdict } from '../support/trace-semantics.ts';

const CASES = Number(process.env.SEAMARK_CASES ?? 400);
const parse = (text) => lower(sv`${text}`, { a: 1, b: 1, c: 1, d: 2 });

/** Calls `visit` in each cycle with a reader of terms, and returns one for the state after the last. */
function run(registers, rows, visit) {
  let state = new Map(registers.map(({ current }) => [current, 0n]));
  for (const [cycle, row] of rows.entries()) {
    const read = (term, locals) => evaluate(term, (v) => locals?.values.get(v) ?? state.get(v) ?? BigInt(row[v.name]));
    visit(read, cycle);
    state = new Map(registers.map(({ current, next }) => [current, read(next)]));
  }
  return (term) => evaluate(term, (v) => state.get(v));
}

function outcome(machine, rows) {
  const failures = [];
  const last = run(machine.registers, rows, (read, cycle) => read(machine.fires) && failures.push(cycle));
  return { failures, open: last(machine.open) === 1n };
}

function eachProperty(count, check) {
  for (let seed = 0; seed < count; seed++) {
    const d = dice(seed);
    const [text, holds] = randomProperty(d, 1 + d.below(3));
    check(text, holds, [randomRows(d, 4), randomRows(d, 10)]);
  }
}

function machineOf(text) {
  try {
    return checkMachine(parse(text), 'm', FALSE);
  } catch (error) {
    if (!(error instanceof UnboundedLocals || error instanceof TooManyStates)) throw error;
  }
}

describe('property machines, against the trace semantics', () => {
  it('a cover fires where a match ends', () => {
    for (let seed = 0; seed < CASES; seed++) {
      const d = dice(seed);
      const [[text, ends], rows] = [randomSequence(d, 3), randomRows(d, 12)];
      const [cycles, word] = [[...rows.keys()], { rows, tail: 0 }];
      const expected = cycles.filter((end) => cycles.some((i) => i <= end && ends(word, i).includes(end)));
      assert.deepEqual(outcome(coverMachine(parse(text), 'm', FALSE), rows).failures, expected, text);
    }
  });

  it('a check fires first where a failure is first certain, and each attempt fails once where that is asked', () => {
    const seen = { machines: 0, exact: 0, failing: 0, open: 0 };
    eachProperty(CASES, (text, holds, traces) => {
      const shared = new SharedState('m');
      const opened = open(parse(text), FALSE, shared);
      const [machine, exact] = [machineOf(text), exactMachine(opened, FALSE, shared, 300)];
      for (const rows of traces) {
        const expected = verdict(holds, rows);
        const message = `${text} on ${JSON.stringify(rows)}`;
        const follower = new Follower(opened, shared, { name: 'm' });
        const failures = [];
        run(follower.registers, rows, (read, cycle) => follower.step(read) & FAILED && failures.push(cycle));
        assert.deepEqual({ failures, open: follower.open }, expected, message);
        if (exact) assert.deepEqual(outcome(exact, rows), expected, message);
        if (machine && failures.length === 0) assert.deepEqual(outcome(machine, rows), expected, message);
        if (machine) assert.equal(outcome(machine, rows).failures[0], failures[0], message);
        seen.machines += +!!machine;
        seen.exact += +!!exact;
        seen.failing += +(failures.length > 0);
        seen.open += +expected.open;
      }
    });
    for (const [what, count] of Object.entries(seen)) assert.ok(count > CASES / 4, `only ${count} ${what}`);
  });

  it('is the same as JavaScript, as a BDD and as an AIG', () =>
    eachProperty(CASES / 2, (text, _, [, rows]) => {
      const machine = machineOf(text);
      if (!machine || machine.registers.length > 40) return;
      const roots = [machine.fires, ...machine.registers.map(({ next }) => next)];
      const variables = support(roots);
      const layout = new Layout();
      const slots = new Map(variables.map((variable) => [variable, layout.allocate(variable.width)]));
      const outputs = roots.map((root) => [layout.allocate(root.width), root]);
      const program = new Program({ load: (variable) => loadSlot('m', slots.get(variable)) });
      program.store('m', outputs);
      const [step, memory] = [program.compile('m'), new Int32Array(layout.words)];
      const bits = variables.flatMap((variable) => Array.from({ length: variable.width }, (_, bit) => [variable, bit]));
      const bdd = new Bdd(1_000_000);
      const inBdd = blaster(bdd, {
        variable: (wanted) => bits.flatMap(([v], level) => (v === wanted ? [bdd.variable(level)] : [])),
      });
      const { bitsOf, model } = toCircuit({ registers: [], memories: [] }, [], roots);

      run(machine.registers, rows, (read) => {
        const values = bits.map(([variable, bit]) => Number(read(variable) >> BigInt(bit)) & 1);
        for (const [variable, { word }] of slots) memory[word] = Number(read(variable));
        step(memory);
        const walk = (f) => (f < 2 ? f : walk(values[bdd.level(f)] ? bdd.high(f) : bdd.low(f)));
        const nodes = new Map([[0, 0], ...bits.map(([variable, bit], i) => [bitsOf(variable)[bit] >> 1, values[i]])]);
        const gate = (literal) => {
          const node = literal >> 1;
          if (!nodes.has(node)) nodes.set(node, gate(model.aig.left(node)) & gate(model.aig.right(node)));
          return nodes.get(node) ^ (literal & 1);
        };
        const join = (list) => BigInt(list.reduceRight((high, bit) => 2 * high + bit, 0));
        for (const [slot, root] of outputs) {
          const forms = [readSlot(memory, slot), join(inBdd(root).map(walk)), join(bitsOf(root).map(gate))];
          assert.deepEqual(forms, Array(3).fill(read(root)), text);
        }
      });
    }));
});
