/**
 * Decides whether pairs of terms are equal for all values of their variables. Words are rewritten first. Then algebra
 * and SAT take turns at the compare points that simulation finds, under limits that grow, and each proved point is
 * merged. Only an assignment that simulation confirms is a difference.
 */
import { valueOfBits, type Bits } from '../logic/blast.ts';
import * as t from '../logic/operators.ts';
import type { Term } from '../logic/term.ts';
import { streamOf } from '../random/stream.ts';
import { Algebra } from './algebra/algebra.ts';
import { comparePoints } from './compare-points.ts';
import { merged, miterOf, NARROWEST_WORD, openBits, type Miter, type Pair } from './miter.ts';
import { NormalForms } from './normal-form.ts';
import { blockAround, drawBlock, MiterSimulator, Signatures, type Assignment, type Block } from './patterns.ts';
import { sweep } from './sweep.ts';

export interface Question {
  readonly pairs: readonly Pair<Term>[];
  /** The named signals of each side. They may serve as compare points, and have no bearing on the verdict. */
  readonly hints: Pair<readonly Term[]>;
}

export interface Effort {
  readonly seed: number;
  /** On the clock of `performance.now()`. */
  readonly deadline: number;
  /** Gains the name of each method that proves something. */
  readonly methods: Set<string>;
}

export type Answer =
  | { readonly verdict: 'equivalent' }
  /** A variable that has no value here may have any. */
  | { readonly verdict: 'different'; readonly values: ReadonlyMap<Term, bigint> }
  /** `open` indexes the pairs that are not proved. */
  | { readonly verdict: 'unknown'; readonly open: readonly number[] };

const SIGNATURE_BLOCKS = 32;
const SEARCH_BLOCKS = 128;

/** `loadSat` must have resolved. */
export function prove({ pairs, hints }: Question, effort: Effort): Answer {
  const forms = new NormalForms();
  const [left, right] = [0, 1].map((side) => pairs.map((pair) => forms.rewrite(pair[side])));
  const open = [...pairs.keys()].filter((i) => left[i] !== right[i]);
  if (open.length < pairs.length) effort.methods.add('rewriting');
  if (open.length === 0) return { verdict: 'equivalent' };
  if (performance.now() > effort.deadline) return { verdict: 'unknown', open };

  const words = (side: number): Term[] =>
    hints[side].filter(({ width }) => width >= NARROWEST_WORD).map((term) => forms.rewrite(term));
  const start = miterOf(
    pairs.map((_, i) => [left[i], right[i]]),
    [words(0), words(1)],
  );
  const end = decide(start, effort);
  if (end instanceof Uint8Array) {
    let low = 0;
    const valueOf = ({ width }: Term): bigint => valueOfBits(end.subarray(low, (low += width)));
    return { verdict: 'different', values: new Map(start.variables.map((term) => [term, valueOf(term)])) };
  }
  const unproved = open.filter((i) => openBits(end.pairs[i]).length > 0);
  return unproved.length === 0 ? { verdict: 'equivalent' } : { verdict: 'unknown', open: unproved };
}

/**
 * As `prove`, where `frees` stand for what has no value. A proof holds whatever they are. A difference holds with all
 * of them 0, so that a simulator can show it.
 */
export function proveWhatever(
  question: Question,
  frees: readonly Term[],
  effort: Effort,
): Answer | { readonly verdict: 'depends on unknowns' } {
  const answer = prove(question, effort);
  if (answer.verdict !== 'different' || frees.every((free) => !answer.values.get(free))) return answer;
  const zeroed = t.substitution(new Map(frees.map((free) => [free, t.constant(0, free.width)])));
  const pairs = question.pairs.map(([a, b]): Pair<Term> => [zeroed(a), zeroed(b)]);
  const real = prove({ pairs, hints: [question.hints[0].map(zeroed), question.hints[1].map(zeroed)] }, effort);
  return real.verdict === 'different' ? real : { verdict: 'depends on unknowns' };
}

/** A difference, or the miter with all that was proved merged. */
function decide(miter: Miter, { seed, deadline, methods }: Effort): Assignment | Miter {
  const stream = streamOf(seed, 'equivalence');
  const widths = miter.variables.map(({ width }) => width);
  const blocks: Block[] = Array.from({ length: SIGNATURE_BLOCKS }, () => drawBlock(widths, stream));
  const isOver = (): boolean =>
    performance.now() > deadline || miter.pairs.every((pair) => openBits(pair).length === 0);
  const accept = (method: string, equal: readonly Pair<Bits>[]): void => {
    if (equal.length === 0) return;
    methods.add(method);
    miter = merged(miter, equal);
  };
  const guess = (): { points: Pair<Bits>[]; known: Block[] } => {
    const known = [...blocks.slice(0, SIGNATURE_BLOCKS), ...blocks.slice(SIGNATURE_BLOCKS).slice(-SIGNATURE_BLOCKS)];
    return { points: comparePoints(miter, new Signatures(miter, known)), known };
  };

  if (isOver()) methods.add('rewriting');
  for (let round = 0; !isOver(); round++) {
    const growth = 4 ** Math.min(round, 10);
    const simulator = new MiterSimulator(miter);
    for (let i = 0; i < SEARCH_BLOCKS * 2 ** round && performance.now() < deadline; i++) {
      const difference = simulator.differenceIn(
        round === 0 && i < blocks.length ? blocks[i] : drawBlock(widths, stream),
      );
      if (difference) return difference;
    }
    const exhausted = simulator.exhaust(2e7 * growth, deadline);
    if (exhausted instanceof Uint8Array) return exhausted;
    if (exhausted) accept('enumeration', miter.pairs);

    for (let before: Miter | undefined; before !== miter && !isOver();) {
      before = miter;
      const { points, known } = guess();
      const { equal, suspects } = new Algebra(miter, points, known, stream).attempt(round, deadline);
      for (const suspect of suspects) {
        const difference = simulator.differenceIn(blocks[blocks.push(blockAround(suspect, stream)) - 1]);
        if (difference) return difference;
      }
      accept('algebra', equal);
    }
    if (isOver()) break;

    const swept = sweep(miter, blocks, stream, { conflicts: 200 * growth, failures: 20 * 2 ** round, deadline });
    if (swept instanceof Uint8Array) return swept;
    const isProved = (point: Pair<Bits>): boolean =>
      openBits(point).length > 0 && openBits(point).every(([a, b]) => swept(a) === swept(b));
    // The narrow pairs may be the low bits of a product, so they wait until all are proved.
    const isDone = miter.pairs.every((pair) => openBits(pair).length === 0 || isProved(pair));
    accept('sat', (isDone || performance.now() > deadline ? miter.pairs : guess().points).filter(isProved));
  }
  return miter;
}
