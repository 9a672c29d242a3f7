/**
 * Finds products of gates that are always 0, such as a carry that an author drops, or two that are joined with an OR.
 * They often are so only because an inner product cannot fill its word, so SAT is asked first with such words cut
 * off and bounded.
 */
import { Cnf } from '../../formal/cnf.ts';
import { constantBits, Words, type Bits } from '../../logic/blast.ts';
import type { Signatures } from '../patterns.ts';
import type { Definitions } from './definitions.ts';
import { addTerm, type Polynomial } from './polynomial.ts';
import { windowOf } from './window.ts';

/** What is proved of a word's value. */
export interface Range {
  readonly bits: Bits;
  readonly signed: boolean;
  readonly least: bigint;
  readonly most: bigint;
}

/** The bounded words that a node is in. */
type RangesOf = (node: number) => readonly Range[];

const MOST = { variables: 8, cases: 2 };
/** The search stops when its calls have cost this much. One that succeeds is nearly free. */
const COST = { most: 100, unsatisfiable: 0.02, satisfiable: 0.1, unknown: 10 };
const CONFLICTS = { bounded: 5000, whole: 300 };

export class Vanishing {
  private readonly known = new Map<string, boolean>();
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

  /** The terms of one gate, less what is proved to be 0 modulo 2 to the power of the width. */
  simplified(terms: Polynomial, width: number, rangesOf: RangesOf): Polynomial {
    const { monomials, aig } = this.definitions;
    const tangled = [...terms.keys()].filter((each) => aig.isGate(monomials.top[monomials.rest[each]] % aig.size));
    if (tangled.length === 0 || this.cost > COST.most) return terms;
    const linear = this.linearized(terms, width, rangesOf);
    if (linear) return linear;
    const left = new Map(terms);
    for (const monomial of tangled) {
      if (monomials.top[monomials.rest[monomial]] < aig.size) continue;
      const literals = monomials.variablesOf(monomial).map((variable) => 2 * (variable % aig.size));
      if (!this.signatures.seenTogether(literals) && this.isNever(literals, rangesOf)) left.delete(monomial);
    }
    return left;
  }

  dispose(): void {
    this.whole.dispose();
  }

  /**
   * The terms are a gate times a factor. A carry that is dropped makes that factor stray from a constant in one case of
   * its variables. If the gate has a known value in those cases, it can take the gate's place there.
   */
  private linearized(terms: Polynomial, width: number, rangesOf: RangesOf): Polynomial | undefined {
    const { monomials, aig } = this.definitions;
    if (terms.size > 2 ** MOST.variables) return undefined;
    const gate = monomials.top[[...terms.keys()][0]];
    const factor: Polynomial = new Map([...terms].map(([monomial, value]) => [monomials.rest[monomial], value]));
    const variables = [...new Set([...factor.keys()].flatMap((monomial) => monomials.variablesOf(monomial)))];
    if (variables.length > MOST.variables) return undefined;
    const values = new Array<bigint>(2 ** variables.length).fill(0n);
    for (const [monomial, value] of factor)
      values[monomials.variablesOf(monomial).reduce((row, each) => row | (1 << variables.indexOf(each)), 0)] = value;
    for (let bit = 1; bit < values.length; bit *= 2)
      for (const row of values.keys())
        if (row & bit) values[row] = BigInt.asIntN(width, values[row] + values[row ^ bit]);

    for (const usual of new Set(values.slice(0, MOST.cases + 1))) {
      const rows = [...values.keys()].filter((row) => values[row] !== usual);
      if (rows.length > MOST.cases) continue;
      for (const value of [0, 1]) {
        const contrary = rows.map((row) => [
          2 * (gate % aig.size) + value,
          ...variables.map((variable, i) => 2 * (variable % aig.size) + ((~row >>> i) & 1)),
        ]);
        if (contrary.some((literals) => this.signatures.seenTogether(literals))) continue;
        if (!contrary.every((literals) => this.isNever(literals, rangesOf))) continue;
        const linear: Polynomial = new Map(value ? factor : []);
        addTerm(linear, 0, -BigInt(value) * usual, width);
        addTerm(linear, monomials.prefixed(gate), usual, width);
        return linear;
      }
    }
    return undefined;
  }

  /** Whether the literals are proved never to be 1 together. */
  private isNever(literals: Bits, rangesOf: RangesOf): boolean {
    const key = literals.join();
    if (this.known.has(key) || this.cost > COST.most) return this.known.get(key) ?? false;
    const answer = this.isOutOfRange(literals, rangesOf)
      ? 'unsatisfiable'
      : this.whole.solve(literals, { conflicts: CONFLICTS.whole * 4 ** this.round, deadline: this.deadline });
    this.cost += COST[answer];
    this.known.set(key, answer === 'unsatisfiable');
    return answer === 'unsatisfiable';
  }

  private isOutOfRange(literals: Bits, rangesOf: RangesOf): boolean {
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
