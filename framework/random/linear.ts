/** Reads comparisons as linear inequalities on integers, where the bounds of the inputs show that nothing wraps. */
import * as t from '../logic/operators.ts';
import { fold, support, type Term } from '../logic/term.ts';
import { constraintBdd, plainPart, unlessOverflow } from './constraint-bdd.ts';
import type { Part } from './problem.ts';

/** Both ends count. */
export type Interval = readonly [low: number, high: number];

/** The sum of each input times its factor lies in `range`. The first factor is positive. */
export interface Inequality {
  readonly factors: ReadonlyMap<Term, number>;
  readonly range: Interval;
}

export interface Linear {
  /** Of each input that has no bias and at most 32 bits. It is taken as signed where `low` is negative. */
  readonly bounds: ReadonlyMap<Term, Interval>;
  readonly inequalities: readonly Inequality[];
}

interface Form {
  readonly factors: ReadonlyMap<Term, bigint>;
  readonly constant: bigint;
}

const MOST_NODES = 2000;
const LARGEST = 2n ** 50n;

export function linearOf(part: Part): Linear {
  const own = new Map(
    part.inputs.filter((input) => input.width <= 32 && !part.biases.has(input)).map((input) => [input, [] as Term[]]),
  );
  const joint: Term[] = [];
  for (const conjunct of part.conjuncts) {
    const words = support([conjunct]);
    if (words.length === 1) own.get(words[0])?.push(conjunct);
    else if (words.every((word) => own.has(word))) joint.push(conjunct);
  }
  const views = [...own].map(([input, conjuncts]) => [input, hulls(input, conjuncts)] as const);
  const span = ([low, high]: Interval): number => high - low;
  // Whether an input is signed shows only in how it is compared, so both readings are tried.
  const [unsigned, signed] = [0, 1].map((first): Linear => {
    const bounds = new Map(
      views.map(([input, both]) => [input, both[span(both[1 - first]) < span(both[first]) / 2 ? 1 - first : first]]),
    );
    return { bounds, inequalities: inequalitiesOf(joint, bounds) };
  });
  return signed.inequalities.length > unsigned.inequalities.length ? signed : unsigned;
}

/** The least and the most of an input under its own conjuncts, as unsigned and as signed. */
function hulls(input: Term, conjuncts: readonly Term[]): Interval[] {
  const built = conjuncts.length > 0 ? constraintBdd(plainPart(conjuncts), MOST_NODES, 1) : undefined;
  const extreme = (signed: boolean, most: boolean, known: typeof built): number => {
    let [value, f] = [0, known?.roots[0] ?? 1];
    for (let bit = input.width - 1; bit >= 0; bit--) {
      const weight = (signed && bit === input.width - 1 ? -1 : 1) * 2 ** bit;
      let isSet = most === weight > 0;
      if (known) {
        const literal = known.bdd.variable(known.levels.findIndex((level) => level.bit === bit));
        if (known.bdd.and(f, literal ^ +!isSet) === 0) isSet = !isSet;
        f = known.bdd.and(f, literal ^ +!isSet);
      }
      if (isSet) value += weight;
    }
    return value;
  };
  const under = (known: typeof built): Interval[] =>
    [false, true].map((signed) => [extreme(signed, false, known), extreme(signed, true, known)]);
  return (built?.roots[0] && unlessOverflow(() => under(built))) || under(undefined);
}

function inequalitiesOf(conjuncts: readonly Term[], bounds: Linear['bounds']): Inequality[] {
  const rangeOf = ({ factors, constant }: Form): bigint[] =>
    [0, 1].map((end) =>
      [...factors].reduce(
        (sum, [input, factor]) => sum + factor * BigInt(bounds.get(input)![factor > 0n ? end : 1 - end]),
        constant,
      ),
    );
  /** Of a form that equals a term modulo its width, the one that equals its value. */
  const unwrapped = (form: Form | undefined, width: number, signed = false): Form | undefined => {
    if (!form) return undefined;
    const [low, high] = rangeOf(form);
    const wrap = (value: bigint): bigint => (signed ? BigInt.asIntN : BigInt.asUintN)(width, value);
    return wrap(high) - wrap(low) === high - low ? { ...form, constant: form.constant + wrap(low) - low } : undefined;
  };
  const memo = new Map<Term, Form | undefined>();
  const congruent = (root: Term): Form | undefined =>
    fold(root, memo, (term, args): Form | undefined => {
      const [a, b] = args;
      const second = term.args[1]?.op === 'const' ? term.args[1].value : undefined;
      switch (term.op) {
        case 'const':
          return fixed(term.value);
        case 'var':
          return { factors: new Map([[term, 1n]]), constant: 0n };
        case 'add':
        case 'sub':
          return plus(a, b, term.op === 'add' ? 1n : -1n);
        case 'not':
          return plus(fixed(-1n), a, -1n);
        case 'mul':
          return second === undefined ? undefined : plus(fixed(0n), a, BigInt.asIntN(term.width, second));
        case 'xor':
          return second === 1n << BigInt(term.width - 1) ? plus(a, b, 1n) : undefined;
        case 'extract':
          return term.low === 0 ? a : undefined;
        case 'sext':
          return unwrapped(a, term.args[0].width, true);
        case 'concat': {
          let start = 0;
          return term.args.reduce<Form | undefined>(
            (sum, { width }, i) => plus(sum, unwrapped(args[i], width), 1n << BigInt((start += width) - width)),
            fixed(0n),
          );
        }
        default:
          return undefined;
      }
    });

  const order = new Map([...bounds.keys()].map((input, i) => [input, i]));
  const found = new Map<string, Inequality>();
  for (const conjunct of conjuncts) {
    const { op, args } = conjunct.op === 'not' ? t.not(conjunct) : conjunct;
    if (op !== 'ult' && conjunct.op !== 'eq') continue;
    const differences = (op === 'eq' ? [false, true] : [false]).map((signed) => {
      const [a, b] = args.map((arg) => unwrapped(congruent(arg), arg.width, signed));
      return plus(a, b, -1n);
    });
    const difference = differences.find((each) => each && each.factors.size > 1);
    if (!difference) continue;
    const entries = [...difference.factors].sort(([a], [b]) => order.get(a)! - order.get(b)!);
    const size = entries.reduce(
      (sum, [input, factor]) =>
        sum + (factor < 0n ? -factor : factor) * BigInt(1 + Math.max(...bounds.get(input)!.map(Math.abs))),
      0n,
    );
    if (size > LARGEST || difference.constant > LARGEST || difference.constant < -LARGEST) continue;
    const sign = entries[0][1] > 0n ? 1 : -1;
    const allowed = op === 'eq' ? [0, 0] : conjunct.op === 'ult' ? [-Infinity, -1] : [0, Infinity];
    const ends = allowed.map((end) => sign * (end - Number(difference.constant)));
    const factors = new Map(entries.map(([input, factor]) => [input, sign * Number(factor)]));
    const key = [...factors].map(([input, factor]) => `${order.get(input)} ${factor}`).join();
    const [low, high] = found.get(key)?.range ?? [-Infinity, Infinity];
    found.set(key, { factors, range: [Math.max(low, Math.min(...ends)), Math.min(high, Math.max(...ends))] });
  }
  return [...found.values()];
}

function fixed(constant: bigint): Form {
  return { factors: new Map(), constant };
}

/** `a + times * b`. */
function plus(a: Form | undefined, b: Form | undefined, times: bigint): Form | undefined {
  if (!a || !b) return undefined;
  const factors = new Map(a.factors);
  for (const [input, factor] of b.factors) {
    factors.set(input, (factors.get(input) ?? 0n) + times * factor);
    if (factors.get(input) === 0n) factors.delete(input);
  }
  return { factors, constant: a.constant + times * b.constant };
}
