/**
 * Finds products of gates that are always 0, such as two carries that an author has joined with an OR. They often are
 * so only because an inner product cannot fill its word, so SAT is asked first with such words cut off and bounded.
 */
import { Cnf } from '../../formal/cnf.ts';
import { constantBits, Words, type Bits } from '../../logic/blast.ts';
import type { Signatures } from '../patterns.ts';
import type { Definitions } from './definitions.ts';
import type { Monomial } from './polynomial.ts';
import { windowOf } from './window.ts';

/** What is proved of a word's value. */
export interface Range {
  readonly bits: Bits;
  readonly signed: boolean;
  readonly least: bigint;
  readonly most: bigint;
}

/** The search stops when its calls have cost this much. One that succeeds is nearly free. */
const COST = { most: 100, unsatisfiable: 0.02, satisfiable: 0.1, unknown: 10 };
const CONFLICTS = { bounded: 5000, whole: 300 };

export class Vanishing {
  private readonly known = new Map<Monomial, boolean>();
  private readonly whole: Cnf;
  private cost = 0;

  constructor(
    private readonly definitions: Definitions,
    private readonly signatures: Signatures,
    private readonly round: number,
    private readonly deadline: number,
  ) {
    this.whole = new Cnf(definitions.aig, true);
  }

  /** Whether the product is proved to be 0. `rangesOf` gives the bounded words that a node is in. */
  has(monomial: Monomial, rangesOf: (node: number) => readonly Range[]): boolean {
    const { monomials, aig } = this.definitions;
    const { deadline, round } = this;
    if (this.known.has(monomial)) return this.known.get(monomial)!;
    if (monomials.top[monomials.rest[monomial]] < aig.size || this.cost > COST.most) return false;
    const literals = monomials.variablesOf(monomial).map((variable) => 2 * (variable % aig.size));
    if (this.signatures.seenTogether(literals)) return false;
    const answer = this.isOutOfRange(literals, rangesOf)
      ? 'unsatisfiable'
      : this.whole.solve(literals, { conflicts: CONFLICTS.whole * 4 ** round, deadline });
    this.cost += COST[answer];
    this.known.set(monomial, answer === 'unsatisfiable');
    return answer === 'unsatisfiable';
  }

  dispose(): void {
    this.whole.dispose();
  }

  private isOutOfRange(literals: Bits, rangesOf: (node: number) => readonly Range[]): boolean {
    const met = new Set<Range>();
    const { aig, copy } = windowOf(
      this.definitions.aig,
      (node) => rangesOf(node).filter((range) => met.add(range)).length > 0,
    );
    const product = literals.map(copy);
    if (met.size === 0) return false;
    const [cnf, words] = [new Cnf(aig), new Words(aig)];
    for (const { bits, signed, least, most } of [...met]) {
      // With its top bit inverted, a signed word is ordered as an unsigned one.
      const word = bits.map((bit, i) => copy(bit) ^ Number(signed && i === bits.length - 1));
      const [low, high] = [least, most].map((end) =>
        constantBits(end + (signed ? 1n << BigInt(bits.length - 1) : 0n), bits.length),
      );
      cnf.require(words.less(word, low) ^ 1);
      cnf.require(words.less(high, word) ^ 1);
    }
    const answer = cnf.solve(product, { conflicts: CONFLICTS.bounded, deadline: this.deadline });
    cnf.dispose();
    return answer === 'unsatisfiable';
  }
}
