/**
 * Lemmas for multipliers that are built from smaller ones. An inner product drops the carries out of its top, so gate
 * by gate it is right only modulo its own width. If its polynomial also stays in the word's range, the two are equal as
 * integers, and the polynomial can stand for the word in a wider sum.
 */
import { valueOfBits, type Bits } from '../../logic/blast.ts';
import { below, type Stream } from '../../random/stream.ts';
import { marksUnder, NARROWEST_WORD, unextended, type Miter } from '../miter.ts';
import { drawBlock, Signatures } from '../patterns.ts';
import { rewriteBackwards, type Rewriting } from './backward.ts';
import type { Definitions } from './definitions.ts';
import { addTerm, GaveUp, type Polynomial } from './polynomial.ts';
import type { Range, Vanishing } from './vanishing.ts';

interface Lemma extends Range {
  readonly nodes: readonly number[];
  /** The word less its polynomial, which is 0. The lowest node has the coefficient 1. */
  readonly zero: Polynomial;
}

const BLOCKS = 6;
const MOST_RESTARTS = 8;

/**
 * The words that look like polynomials of the second degree in the input bits, the earliest first. Such a polynomial
 * has an alternating sum of 0 over the eight ways to flip three disjoint sets of inputs.
 */
export function quadraticWords(miter: Miter, words: readonly Bits[], stream: Stream): Bits[] {
  const widths = miter.variables.map(({ width }) => width);
  const flips = [0, 0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0];
  const blocks = Array.from({ length: BLOCKS }, () =>
    drawBlock(widths, stream).map((runs) => Math.imul(runs & 0x01010101, 0xff) ^ flips[below(stream, 4)]),
  );
  const signatures = new Signatures(miter, blocks);
  const isQuadratic = (bits: Bits, signed: boolean): boolean => {
    let total = 0n;
    for (let run = 0; run < 32 * BLOCKS; run++) {
      const value = valueOfBits(bits.map((bit) => (signatures.at(bit, run >>> 5) >>> (run % 32)) & 1));
      total += ((0x96 >>> (run % 8)) & 1 ? -1n : 1n) * (signed ? BigInt.asIntN(bits.length, value) : value);
      if (run % 8 === 7 && total !== 0n) return false;
    }
    return true;
  };
  const trimmed = words.map((bits) =>
    unextended(bits.slice(Math.max(0, bits.findIndex(Boolean)), bits.findLastIndex(Boolean) + 1)),
  );
  const latest = (bits: Bits): number => bits.reduce((a, b) => Math.max(a, b));
  return [...new Map(trimmed.map((bits) => [bits.join(), bits])).values()]
    .filter((bits) => bits.length >= NARROWEST_WORD && bits.every((bit) => bit < 2 || miter.aig.isGate(bit >>> 1)))
    .filter((bits) => isQuadratic(bits, false) || isQuadratic(bits, true))
    .sort((a, b) => latest(a) - latest(b) || a.length - b.length);
}

/** A polynomial that is the same modulo 2 to the power of the width, and never leaves the range of such a word. */
function withinRange(
  wrapped: Polynomial,
  width: number,
  signed: boolean,
): ({ polynomial: Polynomial } & Omit<Range, 'bits'>) | undefined {
  const size = 1n << BigInt(width);
  const polynomial: Polynomial = new Map();
  let [least, most] = [0n, 0n];
  for (const [monomial, given] of wrapped) {
    if (monomial === 0) continue;
    const coefficient = !signed && given === -size / 2n ? -given : given;
    polynomial.set(monomial, coefficient);
    if (coefficient < 0n) least += coefficient;
    else most += coefficient;
  }
  const floor = signed ? -size / 2n : 0n;
  const constant = BigInt.asUintN(width, (wrapped.get(0) ?? 0n) + least - floor) - least + floor;
  addTerm(polynomial, 0, constant);
  return constant + most < floor + size
    ? { polynomial, signed, least: constant + least, most: constant + most }
    : undefined;
}

export class Lemmas {
  private readonly lemmas: Lemma[] = [];
  /** The lemmas that each node is in, the latest first. */
  private readonly owners = new Map<number, Lemma[]>();

  /** Every bit of a word that is to be learnt must have a variable. */
  constructor(
    private readonly definitions: Definitions,
    private readonly how: Omit<Rewriting, 'width'>,
    private readonly vanishing: Vanishing,
  ) {}

  /** Throws `GaveUp` if the word has no short polynomial. */
  learn(bits: Bits): void {
    const { monomials, aig } = this.definitions;
    const wrapped = this.rewrite(bits);
    const exact = withinRange(wrapped, bits.length, false) ?? withinRange(wrapped, bits.length, true);
    if (!exact) return;
    const { polynomial, ...range } = exact;
    const word = this.definitions.ofWord(bits, range.signed);
    const zero = monomials.addProduct(new Map(), -1n, polynomial);
    for (const [monomial, coefficient] of word)
      addTerm(zero, monomial && monomials.prefixed(monomials.top[monomial] - aig.size), coefficient);
    const nodes = [...new Set(bits.filter((bit) => bit > 1).map((bit) => bit >>> 1))];
    const lowest = nodes.length > 0 ? zero.get(monomials.prefixed(nodes[0])) : undefined;
    if (lowest !== 1n && lowest !== -1n) return;
    const lemma = { ...range, bits, nodes, zero: monomials.addProduct(new Map(), lowest, zero) };
    this.lemmas.push(lemma);
    for (const node of nodes) this.owners.set(node, [lemma, ...(this.owners.get(node) ?? [])]);
  }

  /** The word as a polynomial in the inputs. Rewriting stops at the words under it that have lemmas. */
  rewrite(bits: Bits): Polynomial {
    const { definitions } = this;
    const { monomials, aig } = definitions;
    const [start, width, under] = [definitions.ofWord(bits), bits.length, marksUnder(aig, bits)];
    // Another word may share its low bits with one of these, and stopping there would part sums from their carries.
    const refused = new Set(this.lemmas.filter(({ nodes }) => !nodes.every((node) => under[node])));
    const usable = (node: number): Lemma[] => (this.owners.get(node) ?? []).filter((lemma) => !refused.has(lemma));
    const released = new Set<number>();
    const how = {
      ...this.how,
      width,
      simplified: (terms: Polynomial) => this.vanishing.simplified(terms, width, usable),
      isStop: (node: number) => !released.has(node) && usable(node).length > 0,
    };
    let polynomial = rewriteBackwards(definitions, start, how);
    for (let restarts = 0, node; (node = this.latestGate(polynomial)) > 0;) {
      if (performance.now() > how.deadline) throw new GaveUp();
      const stuck = node;
      let next: Polynomial | undefined;
      for (const lemma of usable(node)) {
        const tried = this.applied(lemma, polynomial, width);
        if (this.latestGate(tried) >= node) continue;
        next = tried;
        break;
      }
      if (next) {
        polynomial = next;
      } else if ([...definitions.of(node).keys()].every((monomial) => monomials.top[monomial] < aig.size)) {
        // A gate next to the inputs is often read from outside its word too.
        const revived: Polynomial = new Map();
        for (const [monomial, coefficient] of polynomial) {
          const variables = monomials.variablesOf(monomial).map((each) => (each === stuck ? aig.size + each : each));
          revived.set(monomials.of(variables), coefficient);
        }
        released.add(node);
        polynomial = rewriteBackwards(definitions, revived, how);
      } else {
        if (++restarts > MOST_RESTARTS) throw new GaveUp();
        for (const lemma of usable(node)) refused.add(lemma);
        polynomial = rewriteBackwards(definitions, start, how);
      }
    }
    return polynomial;
  }

  /** The inputs are the first nodes of a miter, so a gate is the top of any product that it is the latest in. */
  private latestGate(polynomial: Polynomial): number {
    const { monomials, aig } = this.definitions;
    let latest = 0;
    for (const monomial of polynomial.keys()) latest = Math.max(latest, monomials.top[monomial]);
    return aig.isGate(latest) ? latest : 0;
  }

  /** Takes off the multiple of the lemma that removes its lowest bit. Any multiple of 0 would be sound. */
  private applied({ nodes: [lowest], zero }: Lemma, polynomial: Polynomial, width: number): Polynomial {
    const { monomials } = this.definitions;
    const total = new Map(polynomial);
    for (const [monomial, coefficient] of polynomial) {
      const variables = monomials.top[monomial] < lowest ? [] : monomials.variablesOf(monomial);
      if (!variables.includes(lowest)) continue;
      const rest = monomials.of(variables.filter((each) => each !== lowest));
      for (const [own, factor] of zero) addTerm(total, monomials.times(own, rest), -coefficient * factor, width);
      if (total.size > this.how.longest) throw new GaveUp();
    }
    return total;
  }
}
