/** Terms in a SAT solver: the last resort for deciding a constraint, and for drawing from it. */
import { Failure } from '../../bridges/host/diagnostic.ts';
import { BlockingSatSolver } from '../../bridges/sat/solver.ts';
import { Aig } from '../logic/aig.ts';
import { blaster, valueOfBits, type Bits, type Literal } from '../logic/blast.ts';
import { evaluate } from '../logic/evaluate.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import type { Frame } from './frame.ts';
import type { Context, Part, Sampler } from './problem.ts';
import { below } from './stream.ts';

const MOST_CONFLICTS = 200_000;
const CONFLICTS_PER_GUESS = 300;
const FULL_GUESS_EVERY = 20;

export class TermSolver {
  readonly solver = new BlockingSatSolver();
  private readonly aig = new Aig();
  private readonly variables = new Map<number, number>();
  private readonly blast: (term: Term) => Bits = blaster(this.aig, {
    variable: ({ width }) => Array.from({ length: width }, () => this.aig.leaf()),
  });

  constructor() {
    this.solver.addClause([this.dimacs(1)]);
  }

  /** The solver's literal for each bit. */
  literals(term: Term): number[] {
    const { aig, solver } = this;
    const bits = this.blast(term);
    const known = this.variables.size;
    // Nodes are numbered operands first, so those that are new form the end of the graph.
    for (let node = known; node < aig.size; node++) {
      const output = this.dimacs(2 * node);
      if (!aig.isGate(node)) continue;
      const [a, b] = [this.dimacs(aig.left(node)), this.dimacs(aig.right(node))];
      for (const clause of [
        [-output, a],
        [-output, b],
        [output, -a, -b],
      ])
        solver.addClause(clause);
    }
    return bits.map((bit) => this.dimacs(bit));
  }

  /** Whether the conditions can all hold; nothing when the search is cut short. */
  decide(conditions: readonly Term[], conflicts = MOST_CONFLICTS): boolean | undefined {
    const { answer } = this.solver.solve(
      conditions.map((condition) => this.literals(condition)[0]),
      conflicts,
    );
    return answer === 'unknown' ? undefined : answer === 'satisfiable';
  }

  private dimacs(literal: Literal): number {
    if (!this.variables.has(literal >>> 1)) this.variables.set(literal >>> 1, this.solver.newVariable());
    return this.variables.get(literal >>> 1)! * (literal & 1 ? -1 : 1);
  }
}

export function undecided(subject: string): Failure {
  return new Failure(
    `${subject}: the SAT solver found neither a solution nor a conflict in ${MOST_CONFLICTS} steps\n` +
      '  narrow the operands of products and quotients',
  );
}

/**
 * Guesses every input bit, and gives up guesses that the solver refutes until the rest can be
 * completed. Every solution can come, but not with equal chances.
 */
export class SatSampler implements Sampler {
  private readonly terms = new TermSolver();
  private readonly bits: number[];
  private readonly stateBits: number[][];
  private survivors = Infinity;
  private known: { state: string; flags: readonly boolean[] | undefined } | undefined;

  constructor(
    private readonly part: Part,
    private readonly frame: Frame,
    private readonly context: Context,
  ) {
    this.terms.solver.addClause(this.terms.literals(t.all(part.conjuncts)));
    this.bits = part.inputs.flatMap((input) => this.terms.literals(input));
    this.stateBits = part.states.map((state) => this.terms.literals(state));
  }

  /** Whether the state in the frame allows any input. */
  feasible(): boolean {
    const state = this.stateLiterals();
    if (this.known?.state !== state.join()) {
      const { answer, flags } = this.terms.solver.solve(state, MOST_CONFLICTS, this.bits);
      if (answer === 'unknown') throw undecided(this.context.tally.subject);
      this.known = { state: state.join(), flags: answer === 'satisfiable' ? flags : undefined };
    }
    return this.known.flags !== undefined;
  }

  draw(): boolean {
    if (!this.feasible()) return false;
    const { stream, tally } = this.context;
    tally.use('sat');
    const state = this.stateLiterals();
    const chances = this.part.inputs.flatMap((input) =>
      Array.from({ length: input.width }, (_, bit) => {
        const chance = this.part.biases.get(input)?.[bit] ?? 0.5;
        if (typeof chance === 'number') return chance;
        const [zero, one] = [chance.zero, chance.one].map((term) =>
          Number(evaluate(term, (word) => this.frame.read(word))),
        );
        return one / (zero + one);
      }),
    );
    let guesses = this.bits.map((bit, i) => (stream.quick() < chances[i] ? bit : -bit));
    for (let i = guesses.length - 1; i > 0; i--) {
      const other = below(stream, i + 1);
      [guesses[i], guesses[other]] = [guesses[other], guesses[i]];
    }
    // Most draws start with little more than survived last time, which spares the solver many refutations.
    if (below(stream, FULL_GUESS_EVERY) > 0) guesses = guesses.slice(0, Math.ceil(1.25 * this.survivors) + 4);
    while (guesses.length > 0) {
      const { answer, flags } = this.terms.solver.solve([...state, ...guesses], CONFLICTS_PER_GUESS, this.bits);
      if (answer === 'satisfiable') {
        this.known!.flags = flags;
        break;
      }
      const blamed = answer === 'unknown' ? guesses : guesses.filter((_, i) => flags[state.length + i]);
      const dropped = new Set(blamed.length > 0 ? blamed.slice(Math.floor(0.6 * blamed.length)) : guesses);
      guesses = guesses.filter((guess) => !dropped.has(guess));
    }
    this.survivors = guesses.length;
    let start = 0;
    for (const input of this.part.inputs)
      this.frame.write(input, valueOfBits(this.known!.flags!.slice(start, (start += input.width))));
    return true;
  }

  private stateLiterals(): number[] {
    return this.part.states.flatMap((state, i) => {
      const value = this.frame.read(state);
      return this.stateBits[i].map((literal, bit) => ((value >> BigInt(bit)) & 1n ? literal : -literal));
    });
  }
}
