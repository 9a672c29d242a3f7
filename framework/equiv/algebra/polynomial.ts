/** Polynomials with whole coefficients in variables that are 0 or 1, so that a variable is its own square. */

/** A product of variables, as a number from `Monomials`. The empty product is 0. */
export type Monomial = number;

/** No coefficient is 0. */
export type Polynomial = Map<Monomial, bigint>;

/** Thrown when a polynomial grows too large, or the time is up. It says nothing about the circuits. */
export class GaveUp extends Error {}

const MOST_MONOMIALS = 12_000_000;

/** Shared lists of variables, the highest first. Variables count from 1. */
export class Monomials {
  readonly top: number[] = [0];
  readonly rest: Monomial[] = [0];
  private readonly byTop = new Map<number, Map<Monomial, Monomial>>();
  private readonly pending: number[] = [];

  /** `variable` is higher than any in `rest`. */
  prefixed(variable: number, rest: Monomial = 0): Monomial {
    let known = this.byTop.get(variable);
    if (!known) this.byTop.set(variable, (known = new Map()));
    let monomial = known.get(rest);
    if (monomial === undefined) {
      if (this.top.length > MOST_MONOMIALS) throw new GaveUp();
      known.set(rest, (monomial = this.top.push(variable) - 1));
      this.rest.push(rest);
    }
    return monomial;
  }

  times(a: Monomial, b: Monomial): Monomial {
    const { top, rest, pending } = this;
    let count = 0;
    while (a !== 0 && b !== 0 && a !== b) {
      const highest = (pending[count++] = Math.max(top[a], top[b]));
      if (top[a] === highest) a = rest[a];
      if (top[b] === highest) b = rest[b];
    }
    let product = a || b;
    while (count > 0) product = this.prefixed(pending[--count], product);
    return product;
  }

  variablesOf(monomial: Monomial): number[] {
    const variables: number[] = [];
    for (; monomial !== 0; monomial = this.rest[monomial]) variables.push(this.top[monomial]);
    return variables;
  }

  of(variables: readonly number[]): Monomial {
    return variables.reduce((product, variable) => this.times(product, this.prefixed(variable)), 0);
  }

  /** Adds `factor * a * b` to `total`. */
  addProduct(total: Polynomial, factor: bigint, a: Polynomial, b: Polynomial = ONE): Polynomial {
    for (const [first, p] of a) for (const [second, q] of b) addTerm(total, this.times(first, second), factor * p * q);
    return total;
  }
}

export const ONE: Polynomial = new Map([[0, 1n]]);

export function addTerm(total: Polynomial, monomial: Monomial, coefficient: bigint, width?: number): void {
  const exact = (total.get(monomial) ?? 0n) + coefficient;
  const sum = width === undefined ? exact : BigInt.asIntN(width, exact);
  if (sum === 0n) total.delete(monomial);
  else total.set(monomial, sum);
}
