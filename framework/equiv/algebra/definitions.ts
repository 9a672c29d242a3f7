/**
 * Chooses the gates that get a variable, and gives each its polynomial in earlier variables. The inputs and outputs of
 * full adders have variables. The logic between them is multiplied out, so that products which are always 0, such as
 * two selects of one Booth digit, vanish before they can spread.
 */
import type { Aig } from '../../logic/aig.ts';
import type { Bits, Literal } from '../../logic/blast.ts';
import type { Cut } from './adders.ts';
import { addTerm, GaveUp, Monomials, ONE, type Polynomial } from './polynomial.ts';

const LONGEST_INLINED = 48;
/** A gate that several others read is multiplied out only if it has at most this many variables. */
const WIDEST_SHARED = { inputs: 5, gates: 4 };

/**
 * Each node has two variables. Its number stands for an input, or for a gate that is to be left as it is. That number
 * plus the size of the graph stands for a gate that has yet to be replaced.
 */
export class Definitions {
  readonly monomials = new Monomials();
  private readonly defined = new Map<number, Polynomial>();
  private readonly values = new Map<number, Polynomial>([[0, new Map()]]);

  /** For the gates under `roots`. `isKept` asks for more variables, given how many gates read a node. */
  constructor(
    readonly aig: Aig,
    private readonly cells: ReadonlyMap<number, Cut>,
    roots: Bits,
    isKept: (node: number, readers: number) => boolean,
    deadline: number,
  ) {
    const readers = new Int32Array(aig.size);
    const isAdderInput = new Uint8Array(aig.size);
    for (const root of roots) readers[root >>> 1]++;
    for (let node = aig.size - 1; node > 0; node--) {
      if (!readers[node] || !aig.isGate(node)) continue;
      for (const operand of this.operandsOf(node)) readers[operand]++;
      for (const leaf of cells.get(node)?.leaves ?? []) isAdderInput[leaf] = 1;
    }
    for (let node = 1, count = 0; node < aig.size; node++) {
      if (!readers[node]) continue;
      if (++count % 256 === 0 && performance.now() > deadline) throw new GaveUp();
      const own = aig.isGate(node) ? this.compute(node) : undefined;
      const isInlined =
        own &&
        !cells.has(node) &&
        !isAdderInput[node] &&
        !isKept(node, readers[node]) &&
        own.size <= LONGEST_INLINED &&
        (readers[node] === 1 || this.isNarrow(own));
      if (own && !isInlined) this.defined.set(node, own);
      this.values.set(node, isInlined ? own : new Map([[this.monomials.prefixed(own ? aig.size + node : node), 1n]]));
    }
  }

  /** Of a gate that has a variable. */
  of(node: number): Polynomial {
    return this.defined.get(node)!;
  }

  /** The word as an integer. Its top bit counts negatively if it is signed. */
  ofWord(bits: Bits, signed = false): Polynomial {
    const total: Polynomial = new Map();
    for (const [i, bit] of bits.entries())
      this.monomials.addProduct(total, (signed && i === bits.length - 1 ? -1n : 1n) << BigInt(i), this.valueOf(bit));
    return total;
  }

  private valueOf(literal: Literal): Polynomial {
    const value = this.values.get(literal >>> 1)!;
    return literal & 1 ? this.monomials.addProduct(new Map(ONE), -1n, value) : value;
  }

  private operandsOf(node: number): Iterable<number> {
    const { aig } = this;
    const literals = (): Bits => aig.choiceAt(node) ?? [aig.left(node), aig.right(node)];
    return this.cells.get(node)?.leaves ?? new Set(literals().map((literal) => literal >>> 1));
  }

  private compute(node: number): Polynomial {
    const { aig, monomials } = this;
    const cut = this.cells.get(node);
    if (cut) return this.ofCut(cut);
    const choice = aig.choiceAt(node)?.map((literal) => this.valueOf(literal));
    if (!choice)
      return monomials.addProduct(new Map(), 1n, this.valueOf(aig.left(node)), this.valueOf(aig.right(node)));
    const [condition, then, otherwise] = choice;
    return monomials.addProduct(new Map(otherwise), 1n, condition, monomials.addProduct(new Map(then), -1n, otherwise));
  }

  /** The coefficients are the Möbius transform of the truth table. */
  private ofCut({ leaves, truth }: Cut): Polynomial {
    const coefficients = Array.from({ length: 8 }, (_, row) => (truth >>> row) & 1);
    for (const bit of [1, 2, 4])
      for (let row = 0; row < 8; row++) if (row & bit) coefficients[row] -= coefficients[row ^ bit];
    const variables = leaves.map((leaf) => (this.aig.isGate(leaf) ? this.aig.size + leaf : leaf));
    const total: Polynomial = new Map();
    for (const [row, coefficient] of coefficients.entries())
      if (coefficient !== 0)
        addTerm(total, this.monomials.of(variables.filter((_, i) => (row >>> i) & 1)), BigInt(coefficient));
    return total;
  }

  private isNarrow(polynomial: Polynomial): boolean {
    const variables = new Set([...polynomial.keys()].flatMap((monomial) => this.monomials.variablesOf(monomial)));
    return (
      variables.size <=
      ([...variables].every((each) => each < this.aig.size) ? WIDEST_SHARED.inputs : WIDEST_SHARED.gates)
    );
  }
}
