/**
 * Word-level terms: the one intermediate form of rules, cover points and designs.
 *
 * A term is an unsigned bit vector of fixed width. Terms are hash-consed, so equal structure means
 * the same object. Build them with `operators.ts`, which also simplifies.
 */

export type Op =
  | 'const'
  | 'var'
  | 'not'
  | 'and'
  | 'or'
  | 'xor'
  | 'parity'
  | 'add'
  | 'sub'
  | 'mul'
  /** Both give 0 for a divisor of 0. Front ends track that case as X. */
  | 'udiv'
  | 'urem'
  /** The amount may have any width. */
  | 'shl'
  | 'lshr'
  | 'ashr'
  | 'eq'
  | 'ult'
  | 'ite'
  /** Least significant part first. */
  | 'concat'
  | 'extract'
  | 'sext'
  /** The word of memory `name` at index `args[0]`, or 0 beyond its end. */
  | 'read'
  /** The value one cycle ago. `temporal` replaces it with a register; no back end sees it. */
  | 'past';

export interface Term {
  /** Depends on what was built before, so nothing that a seed must fix may be ordered by it. */
  readonly id: number;
  readonly op: Op;
  readonly width: number;
  readonly args: readonly Term[];
  /** Of a `const`. */
  readonly value: bigint;
  /** Of a `var`, or the memory of a `read`. */
  readonly name: string;
  /** The lowest bit of an `extract`. */
  readonly low: number;
}

const table = new Map<string, WeakRef<Term>>();
const collected = new FinalizationRegistry<string>((key) => {
  if (!table.get(key)?.deref()) table.delete(key);
});
let nextId = 0;

export function intern(op: Op, width: number, args: readonly Term[], value = 0n, name = '', low = 0): Term {
  const key = `${op} ${width} ${args.map((arg) => arg.id).join()} ${value.toString(32)} ${low} ${name}`;
  let term = table.get(key)?.deref();
  if (!term) {
    if (!Number.isInteger(width) || width < 1) throw new Error(`internal error: a ${op} term of width ${width}`);
    term = { id: nextId++, op, width, args, value, name, low };
    table.set(key, new WeakRef(term));
    collected.register(term, key);
  }
  return term;
}

/** Visits each term under `roots` once, operands first, without recursion. It skips what is `done`. */
export function postorder(roots: Iterable<Term>, done: (term: Term) => boolean, visit: (term: Term) => void): void {
  const stack = [...roots].reverse();
  while (stack.length > 0) {
    const term = stack[stack.length - 1];
    const size = stack.length;
    if (done(term)) {
      stack.pop();
      continue;
    }
    for (let i = term.args.length - 1; i >= 0; i--) if (!done(term.args[i])) stack.push(term.args[i]);
    if (stack.length === size) visit(stack.pop()!);
  }
}

/** Computes a value for each term from its operands' values, remembering them in `memo`. */
export function fold<T>(root: Term, memo: Map<Term, T>, compute: (term: Term, args: T[]) => T): T {
  postorder(
    [root],
    (term) => memo.has(term),
    (term) => {
      memo.set(
        term,
        compute(
          term,
          term.args.map((arg) => memo.get(arg)!),
        ),
      );
    },
  );
  return memo.get(root)!;
}

/** Every term under `roots`, operands first. */
export function subterms(roots: Iterable<Term>): Set<Term> {
  const seen = new Set<Term>();
  postorder(
    roots,
    (term) => seen.has(term),
    (term) => seen.add(term),
  );
  return seen;
}

/** The variables under `roots`, in order of first use. */
export function support(roots: Iterable<Term>): Term[] {
  return [...subterms(roots)].filter((term) => term.op === 'var');
}
