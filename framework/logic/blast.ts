/** Terms to single bits, in any Boolean algebra. BDDs and AIGs both get their meaning from here. */
import { fold, type Term } from './term.ts';

/** A literal: 0 is false, 1 is true, and `literal ^ 1` is the negation. */
export type Literal = number;

/** Lowest bit first. */
export type Bits = readonly Literal[];

export interface Gates {
  and(a: Literal, b: Literal): Literal;
  xor(a: Literal, b: Literal): Literal;
  ite(condition: Literal, then: Literal, otherwise: Literal): Literal;
}

export interface BitSources {
  variable(term: Term): Bits;
  /** The words of a memory. */
  memory?(name: string): readonly Bits[];
}

/** The low `width` bits, with zeros above those that there are. */
export function widened(bits: Bits, width: number): Bits {
  return Array.from({ length: width }, (_, i) => bits[i] ?? 0);
}

export function constantBits(value: bigint, width: number): Literal[] {
  return [...BigInt.asUintN(width, value).toString(2).padStart(width, '0')].reverse().map(Number);
}

export function valueOfBits(bits: ArrayLike<number | boolean>): bigint {
  let value = 0n;
  for (let i = bits.length - 1; i >= 0; i--) value = (value << 1n) | (bits[i] ? 1n : 0n);
  return value;
}

/** Arithmetic on vectors of literals. */
export class Words {
  constructor(readonly gates: Gates) {}

  or(a: Literal, b: Literal): Literal {
    return this.gates.and(a ^ 1, b ^ 1) ^ 1;
  }

  every(literals: Bits): Literal {
    return literals.reduce((a, b) => this.gates.and(a, b), 1);
  }

  some(literals: Bits): Literal {
    return literals.reduce((a, b) => this.or(a, b), 0);
  }

  equal(a: Bits, b: Bits): Literal {
    return this.every(a.map((bit, i) => this.gates.xor(bit, b[i]) ^ 1));
  }

  less(a: Bits, b: Bits): Literal {
    return a.reduce((lower, bit, i) => this.gates.ite(this.gates.xor(bit, b[i]), b[i], lower), 0);
  }

  choose(condition: Literal, a: Bits, b: Bits): Literal[] {
    return a.map((bit, i) => this.gates.ite(condition, bit, b[i]));
  }

  add(a: Bits, b: Bits, carryIn: Literal = 0): Literal[] {
    let carry = carryIn;
    return a.map((bit, i) => {
      const differ = this.gates.xor(bit, b[i]);
      const sum = this.gates.xor(differ, carry);
      if (i < a.length - 1) carry = this.or(this.gates.and(bit, b[i]), this.gates.and(differ, carry));
      return sum;
    });
  }

  subtract(a: Bits, b: Bits): Literal[] {
    return this.add(
      a,
      b.map((bit) => bit ^ 1),
      1,
    );
  }

  multiply(a: Bits, b: Bits): Literal[] {
    let product = a.map(() => 0);
    for (const [row, bit] of b.entries()) {
      if (bit !== 0)
        product = this.add(
          product,
          a.map((_, i) => (i < row ? 0 : this.gates.and(a[i - row], bit))),
        );
    }
    return product;
  }

  /** Restoring division. Both results are 0 for a divisor of 0. */
  divide(a: Bits, b: Bits): { quotient: Literal[]; remainder: Literal[] } {
    const divisor = [...b, 0];
    const quotient = a.map(() => 0);
    let remainder = a.map(() => 0);
    for (let i = a.length - 1; i >= 0; i--) {
      const shifted = [a[i], ...remainder];
      quotient[i] = this.less(shifted, divisor) ^ 1;
      remainder = this.choose(quotient[i], this.subtract(shifted, divisor), shifted).slice(0, -1);
    }
    const defined = (bits: Bits, when = this.some(b)): Literal[] => bits.map((bit) => this.gates.and(bit, when));
    return { quotient: defined(quotient), remainder: defined(remainder) };
  }

  /** Moves bits up for `direction` 1 and down for -1, bringing in `fill`. */
  shift(a: Bits, amount: Bits, direction: 1 | -1, fill: Literal): Bits {
    return amount.reduce(
      (bits, by, stage) =>
        by === 0
          ? bits
          : this.choose(
              by,
              bits.map((_, i) => bits[i - direction * 2 ** stage] ?? fill),
              bits,
            ),
      a,
    );
  }

  /** The word at `index`, or 0 beyond the last. */
  select(words: readonly Bits[], index: Bits): Bits {
    const none = words[0].map(() => 0);
    return index.reduce(
      (level, bit) =>
        Array.from({ length: Math.ceil(level.length / 2) }, (_, i) =>
          this.choose(bit, level[2 * i + 1] ?? none, level[2 * i]),
        ),
      words,
    )[0];
  }
}

/** A function from terms to their bits, which remembers its work. */
export function blaster(gates: Gates, sources: BitSources, words = new Words(gates)): (term: Term) => Bits {
  const memo = new Map<Term, Bits>();
  return (root) =>
    fold(root, memo, (term, args): Bits => {
      const [a, b, c] = args;
      switch (term.op) {
        case 'const':
          return constantBits(term.value, term.width);
        case 'var':
          return sources.variable(term);
        case 'read':
          return words.select(sources.memory!(term.name), a);
        case 'not':
          return a.map((bit) => bit ^ 1);
        case 'and':
          return a.map((bit, i) => gates.and(bit, b[i]));
        case 'or':
          return a.map((bit, i) => words.or(bit, b[i]));
        case 'xor':
          return a.map((bit, i) => gates.xor(bit, b[i]));
        case 'parity':
          return [a.reduce((p, q) => gates.xor(p, q))];
        case 'add':
          return words.add(a, b);
        case 'sub':
          return words.subtract(a, b);
        case 'mul':
          return words.multiply(a, b);
        case 'udiv':
          return words.divide(a, b).quotient;
        case 'urem':
          return words.divide(a, b).remainder;
        case 'shl':
          return words.shift(a, b, 1, 0);
        case 'lshr':
          return words.shift(a, b, -1, 0);
        case 'ashr':
          return words.shift(a, b, -1, a[a.length - 1]);
        case 'eq':
          return [words.equal(a, b)];
        case 'ult':
          return [words.less(a, b)];
        case 'ite':
          return words.choose(a[0], b, c);
        case 'concat':
          return args.flat();
        case 'extract':
          return a.slice(term.low, term.low + term.width);
        case 'sext':
          return Array.from({ length: term.width }, (_, i) => a[Math.min(i, a.length - 1)]);
        case 'past':
          throw new Error('internal error: $past was not replaced by a register');
      }
    });
}
