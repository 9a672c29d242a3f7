/** Two machines side by side on the same inputs. */
import { toCircuit, type Circuit } from '../formal/from-system.ts';
import { ModelSimulator } from '../formal/simulate.ts';
import { valueOfBits, type Literal } from '../logic/blast.ts';
import * as t from '../logic/operators.ts';
import type { Register } from '../logic/system.ts';
import { fold, type Term } from '../logic/term.ts';
import { streamOf } from '../random/stream.ts';
import type { Cycle } from '../testbench/witness.ts';
import { grouped } from './induction.ts';
import type { Machine, State } from './machine.ts';
import type { Pair } from './miter.ts';
import { drawBlock } from './patterns.ts';
import type { Timing } from './timing.ts';

const SIMULATED = { runs: 4, cycles: 256, gates: 4e7 };

export class Product {
  readonly registers: readonly State[];
  readonly unknowns: readonly Term[];
  readonly outputs: readonly Pair<Term>[];
  readonly words: Pair<readonly Term[]>;
  private readonly sides = new Map<Term, number>();

  constructor(
    machines: Pair<Machine>,
    readonly inputs: readonly Term[],
    readonly timing: Timing,
  ) {
    const [a, b] = machines;
    this.registers = [...a.registers, ...b.registers];
    this.unknowns = [...new Set([...a.unknowns, ...b.unknowns])];
    this.outputs = [...a.signals].map(([path, term]) => [term, b.signals.get(path)!]);
    this.words = [a.words, b.words];
    for (const [side, { registers, words }] of machines.entries())
      for (const term of [...words, ...registers.map(({ current }) => current)]) this.sides.set(term, side);
  }

  isFirst(term: Term): boolean {
    return this.sides.get(term) === 0;
  }

  /** Each register of a class with what stands for it: the first register, or else a signal of the other design. */
  equalities(members: readonly Term[]): Pair<Term>[] {
    const registers = members.filter(({ op }) => op === 'var');
    const isOther = (term: Term): boolean => this.isFirst(term) !== this.isFirst(registers[0]);
    const leader = registers.some(isOther) ? registers[0] : (members.find(isOther) ?? registers[0]);
    return registers.flatMap((register): Pair<Term>[] => (register === leader ? [] : [[register, leader]]));
  }

  /**
   * Gates whose target is that an output differs after reset. What has no value is an input, or with `zeroed` is 0, as
   * in a simulator. The `watched` terms are further targets.
   */
  circuit(zeroed: boolean, watched: readonly Term[] = []): Circuit & { readonly booting: Literal } {
    const { resets, resetCycles } = this.timing;
    const last = Math.max(1, resetCycles);
    const age = t.variable('#age', last.toString(2).length);
    const before = (cycle: number): Term => t.ult(age, t.constant(cycle, age.width));
    const zero = (term: Term): [Term, Term] => [term, t.constant(0, term.width)];
    const unset = this.registers.flatMap((register) => (register.free ? [register] : []));
    const read = t.substitution(
      new Map([
        ...[...resets].map(([input, level]): [Term, Term] => [input, t.ite(before(resetCycles), level, input)]),
        ...(zeroed
          ? this.unknowns.map(zero)
          : unset.map(({ current, start }): [Term, Term] => [current, t.ite(before(1), start, current)])),
      ]),
    );
    const powerUp = t.substitution(new Map(unset.map(({ free }) => zero(free!))));
    const registers: Register[] = [
      ...this.registers.map(({ current, next, start }) => ({
        current,
        next: read(next),
        init: powerUp(start).value,
        initMask: -1n,
      })),
      { current: age, next: t.ite(before(last), t.add(age, t.constant(1, age.width)), age), init: 0n, initMask: -1n },
    ];
    const differs = t.any(this.outputs.map(([a, b]) => t.not(t.eq(read(a), read(b)))));
    const circuit = toCircuit(
      { registers, memories: [] },
      [],
      [t.and(differs, t.not(before(resetCycles))), ...watched.map(read)],
    );
    return { ...circuit, booting: circuit.cone.terms.has(age) ? circuit.bitsOf(before(last))[0] : 0 };
  }

  /** Rows of a circuit's inputs as the designs' inputs. */
  cyclesOf(circuit: Circuit, rows: readonly ArrayLike<number>[]): Cycle[] {
    const { resets, resetCycles } = this.timing;
    return rows.map((row, cycle) => {
      let low = 0;
      const bits = Uint8Array.from(row);
      const values = new Map(
        circuit.inputs.map((input) => [input, valueOfBits(bits.subarray(low, (low += input.width)))]),
      );
      for (const [input, level] of cycle < resetCycles ? resets : []) values.set(input, level.value);
      const idle = (input: Term): bigint => (resets.has(input) ? 1n - resets.get(input)!.value : 0n);
      return new Map(this.inputs.map((input) => [input.name, values.get(input) ?? idle(input)]));
    });
  }

  /** Random runs. It gives the inputs of one in which an output differs, or else the words that always agreed. */
  simulate(zeroed: boolean, seed: number, deadline: number): { difference?: Cycle[]; classes: Term[][] } {
    const stored = new Set(this.registers.map(({ current }) => current));
    const memo = new Map<Term, boolean>();
    const isOfState = (root: Term): boolean =>
      fold(root, memo, (term, args) => (term.op === 'var' ? stored.has(term) : args.every(Boolean)));
    const widths = new Set([...stored].map(({ width }) => width));
    const signals = this.words
      .flat()
      .filter((term) => term.op !== 'const' && widths.has(term.width) && isOfState(term));
    const watched = [...new Set([...stored, ...signals])];
    const circuit = this.circuit(zeroed, watched);
    const { model } = circuit;
    const simulator = new ModelSimulator(model);
    const stream = streamOf(seed, 'product');
    const resets = [...this.timing.resets].filter(([input]) => circuit.inputs.includes(input));
    const hashes = new Int32Array(watched.length);
    const length = Math.max(this.timing.resetCycles + 16, Math.min(SIMULATED.cycles, SIMULATED.gates / model.aig.size));
    for (let run = 0; run < SIMULATED.runs; run++) {
      simulator.load(Uint8Array.from(model.latches, ({ init }) => init!));
      const blocks: Int32Array[] = [];
      for (let cycle = 0; cycle < length && performance.now() < deadline; cycle++) {
        const block = drawBlock(
          circuit.inputs.map(({ width }) => width),
          stream,
        );
        for (const [input, level] of resets) {
          const applied = stream.quick() < 0.25 ? 1 << stream.int32() : 0;
          block[model.inputs.indexOf(circuit.bitsOf(input)[0])] = level === t.TRUE ? applied : ~applied;
        }
        blocks.push(block);
        for (const [i, leaf] of model.inputs.entries()) simulator.set(leaf, block[i]);
        simulator.evaluate();
        const hits = simulator.get(model.targets[0]);
        if (hits !== 0) {
          const rows = blocks.map((each) => each.map((runs) => (runs >>> (31 - Math.clz32(hits))) & 1));
          return { difference: this.cyclesOf(circuit, rows), classes: [] };
        }
        for (let i = 0, target = 1; i < watched.length && cycle >= this.timing.resetCycles; i++)
          for (const end = target + watched[i].width; target < end; target++)
            hashes[i] = Math.imul(hashes[i] ^ (hashes[i] >>> 15) ^ simulator.get(model.targets[target]), 0x9e3779b1);
        simulator.clock();
      }
    }
    const classes = grouped([...watched.keys()], (i) => `${watched[i].width} ${hashes[i]}`);
    return { classes: classes.map((members) => members.map((i) => watched[i])) };
  }
}
