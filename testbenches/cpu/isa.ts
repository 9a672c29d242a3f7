// What each instruction does, and where the processor shows it. Simulation and the proofs both read this file.
import { design, instructionSet, sv, type Core, type Expr } from 'seamark';

/** The bits of a register. The processor takes 16 or more. */
export const width = Number(process.env.CPU_WIDTH ?? 16);

const signed = (value: Expr, bits = width): Expr => value.wrap(bits, { signed: true });
const offset = (imm: Expr): Expr => signed(imm, 6);
/** A store or a branch reads two registers, so its offset lies on both sides of them. */
const split = ({ rd, low }: { rd: Expr; low: Expr }): Expr => offset(rd.shl(3).bitOr(low));

export const isa = instructionSet({
  width,
  fields: { op: [15, 12], rd: [11, 9], rs1: [8, 6], rs2: [5, 3], low: [2, 0], imm: [5, 0], upper: [8, 0] },
  registers: { a: 'rs1', b: 'rs2', result: 'rd' },
  zero: true,
  instructions: {
    ADD: { match: { op: 0 }, does: ({ a, b }) => ({ result: a.add(b) }) },
    SUB: { match: { op: 1 }, does: ({ a, b }) => ({ result: a.sub(b) }) },
    AND: { match: { op: 2 }, does: ({ a, b }) => ({ result: a.bitAnd(b) }) },
    OR: { match: { op: 3 }, does: ({ a, b }) => ({ result: a.bitOr(b) }) },
    XOR: { match: { op: 4 }, does: ({ a, b }) => ({ result: a.bitXor(b) }) },
    SLT: { match: { op: 5 }, does: ({ a, b }) => ({ result: signed(a).lt(signed(b)) }) },
    SLL: { match: { op: 6 }, does: ({ a, b }) => ({ result: a.shl(b.bits(3, 0)) }) },
    SRA: { match: { op: 7 }, does: ({ a, b }) => ({ result: signed(a).shr(b.bits(3, 0)) }) },
    MUL: { match: { op: 8 }, does: ({ a, b }) => ({ result: a.mul(b) }) },
    ADDI: { match: { op: 9 }, does: ({ a }, { imm }) => ({ result: a.add(offset(imm)) }) },
    LUI: { match: { op: 10 }, does: (_, { upper }) => ({ result: upper.shl(7) }) },
    LW: { match: { op: 11 }, does: ({ a, loaded }, { imm }) => ({ load: a.add(offset(imm)), result: loaded }) },
    SW: { match: { op: 12 }, does: ({ a, b }, i) => ({ store: { address: a.add(split(i)), data: b } }) },
    BEQ: { match: { op: 13 }, does: ({ a, b, pc }, i) => ({ nextPc: pc.add(a.eq(b).choose(split(i), 1)) }) },
    BLT: {
      match: { op: 14 },
      does: ({ a, b, pc }, i) => ({ nextPc: pc.add(signed(a).lt(signed(b)).choose(split(i), 1)) }),
    },
    JALR: { match: { op: 15 }, does: ({ a, pc }, { imm }) => ({ result: pc.add(1), nextPc: a.add(offset(imm)) }) },
  },
});

export const core: Core = {
  retire: { valid: sv`retires`, word: sv`w_word`, pc: sv`w_pc`, nextPc: sv`w_next`, a: sv`w_a`, b: sv`w_b` },
  write: { valid: sv`writes`, register: sv`w_rd`, value: sv`value` },
  fetch: { valid: sv`fetches`, address: sv`fetch_address`, data: sv`fetch_data` },
  load: { valid: sv`data_read && data_ready`, address: sv`data_address`, data: sv`data_in` },
  store: { valid: sv`data_write && data_ready`, address: sv`data_address`, data: sv`data_out` },
  registers: 'regs',
  waits: sv`waits`,
  depth: 4,
};

/** What the parameter BUG plants, and the one check that each must fail. */
export const bugs = [
  { bug: 1, what: "SUB's operands are swapped", check: 'SUB' },
  { bug: 2, what: 'BLT compares without sign', check: 'BLT' },
  { bug: 3, what: 'the second operand has no bypass', check: 'forwarding' },
  { bug: 4, what: 'a jump flushes only one instruction', check: 'flush' },
  { bug: 5, what: 'a write to r5 lands in r4', check: 'registers' },
];

export const cpu = (bug = 0) =>
  design({
    sources: [new URL('cpu.sv', import.meta.url)],
    top: 'cpu',
    parameters: { W: width, BUG: bug },
    clock: 'clk',
    reset: 'rst',
  });
