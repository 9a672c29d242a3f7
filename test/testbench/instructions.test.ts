import assert from 'node:assert/strict';
import { instructionSet, sv } from 'seamark';
import { failure, inline, scratch } from '../support/scratch.ts';

const shape = {
  width: 4,
  fields: { op: [4, 3], rd: [2, 2], rs1: [1, 1], rs2: [0, 0], imm: [1, 0] },
  registers: { a: 'rs1', b: 'rs2', result: 'rd' },
};
const instructions = {
  ADD: { match: { op: 0 }, does: ({ a, b }) => ({ result: a.add(b) }) },
  SET: { match: { op: 1 }, does: (_, { imm }) => ({ result: imm.wrap(2, { signed: true }) }) },
  JUMP: { match: { op: 2 }, does: ({ a }) => ({ nextPc: a }) },
};
const isa = instructionSet({ ...shape, instructions });

/** One instruction a cycle. Each value of `bug` breaks one lemma. */
const tiny = (bug = 0) =>
  inline(
    `module tiny #(parameter BUG = 0) (input clk, rst, go, input [4:0] fetched, output logic [3:0] pc);
      logic [3:0] regs [2];
      wire [4:0] word = BUG == 1 && pc == 3 ? 0 : fetched;
      wire done = go && !(BUG == 2 && word[4:3] == 2);
      wire [3:0] a = regs[word[1]], b = regs[word[0]];
      wire [3:0] value = word[3] ? {{2{word[1]}}, word[1:0]} : a + b, next = word[4] ? a : pc + 1;
      wire writes = (done || BUG == 3) && !word[4];
      always @(posedge clk) begin
        if (writes) regs[word[2]] <= value;
        pc <= rst ? BUG == 4 : done ? next : pc;
      end
    endmodule`,
    { parameters: { BUG: bug } },
  );
const core = {
  retire: { valid: sv`done`, word: sv`word`, pc: sv`pc`, nextPc: sv`next`, a: sv`a`, b: sv`b` },
  write: { valid: sv`writes`, register: sv`word[2]`, value: sv`value` },
  fetch: { valid: sv`go`, address: sv`pc`, data: sv`fetched` },
  registers: 'regs',
  waits: sv`!go`,
  depth: 2,
};
const quiet = { print: () => undefined, out: scratch(), time: 250 };

describe('a table of instructions', () => {
  it('draws only its own instructions, and runs them as plain arithmetic does', () => {
    const [generator, machine] = [isa.instruction.generator({ seed: 1 }), isa.machine({ registers: [3, -1] })];
    const expected = { pc: 0, registers: [3, 15] };
    const words = new Set();
    for (let i = 0; i < 400; i++) {
      const { word, op, rd, rs1, rs2, imm } = generator.next();
      assert.equal(word, (op << 3) | (rd << 2) | imm);
      const [a, b] = [expected.registers[rs1], expected.registers[rs2]];
      if (op < 2) expected.registers[rd] = op === 0 ? (a + b) % 16 : [0, 1, 14, 15][imm];
      expected.pc = op === 2 ? a : (expected.pc + 1) % 16;
      assert.equal(machine.step(word).name, ['ADD', 'SET', 'JUMP'][op]);
      assert.deepEqual({ pc: Number(machine.pc), registers: machine.registers.map(Number) }, expected);
      words.add(word);
    }
    assert.equal(words.size, 24);
    assert.throws(() => machine.step(31), /no instruction of the table matches 0x1f/);
  });

  it('refuses a bad table at its line', () => {
    const refuse = (entry, pattern) =>
      assert.throws(() => instructionSet({ ...shape, instructions: { ...instructions, BAD: entry } }), pattern);
    refuse({ match: { rd: 1 }, does: () => ({}) }, /instructions\.test\.ts:\d+.*ADD and BAD both match 0x4/);
    refuse({ match: { opp: 3 }, does: () => ({}) }, /the field 'opp'.*did you mean 'op'/);
    refuse({ match: { op: 4 }, does: () => ({}) }, /does not fit its 2 bits/);
    refuse({ match: { op: 3 }, does: ({ a }) => ({ reslt: a }) }, /did you mean 'result'/);
    refuse({ match: { op: 3 }, does: ({ loaded }) => ({ result: loaded }) }, /reads loaded, and needs a load/);
  });
});

describe('proveInstructions', () => {
  it('prints every assumption', async () => {
    let report;
    const options = { ...quiet, assume: ['fetched != 31'], only: ['ADD', 'pc'], print: (text) => (report = text) };
    const { verdict, assumptions } = await tiny().proveInstructions(isa, core, options);
    assert.equal(verdict, 'proved');
    for (const assumption of assumptions) assert.ok(report.includes(`assuming  ${assumption}`));
    assert.match(report, /assuming {2}fetched != 31\n[^]*taken to hold: SET, JUMP, forwarding/);
  });

  for (const [bug, failing] of [
    [1, ['fetch']],
    [2, ['JUMP', 'progress']],
    [3, ['stall']],
    [4, ['pc']],
  ]) {
    it(`blames ${failing.join(' and ')} for bug ${bug}`, async () => {
      const { verdict, checks } = await tiny(bug).proveInstructions(isa, core, quiet);
      const blamed = checks.filter((check) => check.verdict !== 'proved');
      assert.deepEqual([verdict, ...blamed.map(({ name }) => name)], ['fails', ...failing]);
      if (bug === 2) assert.equal(blamed[0].reason, 'it can never retire');
    });
  }

  it('refuses a core that it cannot read', async () => {
    const prove = (change, options) => tiny().proveInstructions(isa, { ...core, ...change }, { ...quiet, ...options });
    await failure(prove({ registers: 'regz' }), /instructions\.test\.ts:\d+.*regz\[0\] cannot be a register/);
    await failure(prove({ write: { valid: sv`writes` } }), /write needs register and value/);
    await failure(prove({ waits: sv`!goo` }), /goo/);
    await failure(prove({}, { only: ['flsh'] }), /did you mean 'flush'/);
  });
});
