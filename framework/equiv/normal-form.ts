/**
 * Rewriting of words (after Vasudevan, "High Level Static Analysis of System Descriptions for Taming Verification
 * Complexity", 2007, chapter 3). The rules there ignore width, and two of them loop. Here each rule turns one operator
 * into a polynomial that is right modulo 2 to the power of its width, so rewriting ends after one pass.
 */
import * as t from '../logic/operators.ts';
import { fold, type Op, type Term } from '../logic/term.ts';

/** The coefficient of each product of atoms. A product is the atoms' numbers in order, with commas between. */
export type Form = ReadonlyMap<string, bigint>;

export interface Forms {
  /** Equal to the term modulo 2 to the power of its width. */
  readonly wrapped: Form;
  /** Equal to the term as an unsigned integer. */
  readonly exact: Form;
}

type Rule = (term: Term, args: readonly Forms[], forms: NormalForms) => Form | undefined;

const LONGEST = 64;
const HIGHEST_DEGREE = 16;
const ONE: Form = new Map([['', 1n]]);
const commutative = new Set<Op>(['and', 'or', 'xor', 'eq', 'add', 'mul']);
const power = (exponent: number): bigint => 1n << BigInt(exponent);
const atomsIn = (product: string): number[] => (product === '' ? [] : product.split(',').map(Number));

/** An operator with no rule, or whose rule gives nothing, is an atom. */
export const rules: Partial<Record<Op, Rule>> = {
  const: ({ value }) => sum([ONE, value]),
  add: (_, [a, b]) => sum([a.wrapped, 1n], [b.wrapped, 1n]),
  sub: (_, [a, b]) => sum([a.wrapped, 1n], [b.wrapped, -1n]),
  not: ({ width }, [a]) => (width > 1 ? sum([ONE, -1n], [a.wrapped, -1n]) : undefined),
  mul: (_, [a, b], forms) => forms.times(a.wrapped, b.wrapped),
  extract: ({ low }, [a]) => (low === 0 ? a.wrapped : undefined),
  ite(_, [condition, a, b], forms) {
    const change = forms.times(condition.exact, sum([a.wrapped, 1n], [b.wrapped, -1n]));
    return change && sum([b.wrapped, 1n], [change, 1n]);
  },
  // What the top part loses by wrapping lies above the whole word. That is not so for the others.
  concat(term, args) {
    let low = 0;
    const parts = args.map(({ exact, wrapped }, i): [Form, bigint] => {
      const weight = power(low);
      low += term.args[i].width;
      return [i === args.length - 1 ? wrapped : exact, weight];
    });
    return args.length > LONGEST ? undefined : sum(...parts);
  },
  sext: ({ args: [word] }, [a], forms) => sum([a.exact, 1n], [forms.atom(t.signBit(word)), -power(word.width)]),
};

function sum(...parts: (readonly [Form, bigint])[]): Form {
  const total = new Map<string, bigint>();
  for (const [form, factor] of parts)
    for (const [product, coefficient] of form) total.set(product, (total.get(product) ?? 0n) + factor * coefficient);
  return total;
}

export class NormalForms {
  /** Each stands for its unsigned value. */
  readonly atoms: Term[] = [];
  private readonly numbers = new Map<Term, number>();
  private readonly forms = new Map<Term, Forms>();
  private readonly firsts = new Map<string, Term>();
  private readonly rewritten = new Map<Term, Term>();

  /** The term, with each part replaced by the first one that was seen to have its normal form. */
  rewrite(root: Term): Term {
    return fold(root, this.rewritten, (original, args) => {
      const term = t.rebuild(original, args);
      const key = this.keyOf(term);
      if (key === undefined) return term;
      return this.firsts.get(key) ?? this.firsts.set(key, term).get(key)!;
    });
  }

  of(root: Term): Forms {
    return fold(root, this.forms, (term, args) => {
      const raw = rules[term.op]?.(term, args, this);
      const reduced = [...(raw ?? [])].flatMap(([product, coefficient]): [string, bigint][] => {
        const low = BigInt.asUintN(term.width, coefficient);
        return low === 0n ? [] : [[product, low]];
      });
      const wrapped = raw && reduced.length <= LONGEST ? new Map(reduced) : this.atom(term);
      return { wrapped, exact: this.greatest(wrapped) < power(term.width) ? wrapped : this.atom(term) };
    });
  }

  atom(term: Term): Form {
    return term.op === 'const' ? sum([ONE, term.value]) : new Map([[String(this.numberOf(term)), 1n]]);
  }

  times(a: Form, b: Form): Form | undefined {
    if (a.size * b.size > 4 * LONGEST) return undefined;
    const total = new Map<string, bigint>();
    for (const [first, p] of a) {
      for (const [second, q] of b) {
        // A single bit is its own square.
        const atoms = [...atomsIn(first), ...atomsIn(second)]
          .sort((x, y) => x - y)
          .filter((atom, i, all) => atom !== all[i - 1] || this.atoms[atom].width > 1);
        if (atoms.length > HIGHEST_DEGREE) return undefined;
        total.set(atoms.join(), (total.get(atoms.join()) ?? 0n) + p * q);
      }
    }
    return total;
  }

  private keyOf(term: Term): string | undefined {
    const form = term.width > 1 ? this.of(term).wrapped : undefined;
    if (commutative.has(term.op) && (!form || (form.size === 1 && form.has(String(this.numbers.get(term))))))
      return `${term.op} ${term.args.map((arg) => this.numberOf(arg)).sort()}`;
    return form && `${term.width} ${[...form].map(([product, factor]) => `${product}:${factor}`).sort()}`;
  }

  private numberOf(term: Term): number {
    if (!this.numbers.has(term)) this.numbers.set(term, this.atoms.push(term) - 1);
    return this.numbers.get(term)!;
  }

  /** Of a form with no negative coefficient. */
  private greatest(form: Form): bigint {
    let total = 0n;
    for (const [product, coefficient] of form)
      total += atomsIn(product).reduce((most, atom) => most * (power(this.atoms[atom].width) - 1n), coefficient);
    return total;
  }
}
