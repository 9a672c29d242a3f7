/** Simplifications on whole words. Each maps solutions one to one, so the distribution stays as it is. */
import * as t from '../logic/operators.ts';
import { fold, subterms, support, type Term } from '../logic/term.ts';
import { nonlinearity } from './constraint-bdd.ts';
import { conjunctsOf } from './partition.ts';
import { mapBiases, oddsTerms, type Part, type Problem } from './problem.ts';
import { equalsConstant } from './products.ts';

const WIDEST_SOLVED = 256;

/** Cuts each input that is only read in pieces, so that the pieces can fall into different parts. */
export function sliced(
  problem: Required<Problem>,
  isWhole: (input: Term) => boolean,
): { problem: Required<Problem>; values: Map<Term, Term> } {
  const roots = [problem.constraint, ...problem.softs, ...[...problem.biases.values()].flatMap(oddsTerms)];
  const cuts = new Map(problem.inputs.filter((input) => !isWhole(input)).map((input) => [input, new Set([0])]));
  for (const term of subterms(roots)) {
    for (const arg of term.args) {
      if (term.op === 'extract')
        cuts
          .get(arg)
          ?.add(term.low)
          .add(term.low + term.width);
      else cuts.delete(arg);
    }
  }
  const biases = new Map(problem.biases);
  const pieces = new Map<Term, Term[]>();
  for (const [input, set] of cuts) {
    const bounds = [...set.add(input.width)].sort((a, b) => a - b);
    if (bounds.length === 2) continue;
    const list = bounds.slice(1).map((end, i) => {
      const piece = t.variable(`${input.name} bits ${bounds[i]} to ${end}`, end - bounds[i]);
      if (biases.has(input)) biases.set(piece, biases.get(input)!.slice(bounds[i], end));
      return piece;
    });
    pieces.set(input, list);
  }
  const values = new Map([...pieces].map(([input, list]) => [input, t.concat(list)]));
  const rewrite = t.substitution(values);
  const cut = (words: readonly Term[]): Term[] => words.flatMap((word) => pieces.get(word) ?? [word]);
  const inputs = cut(problem.inputs);
  return {
    values,
    problem: {
      inputs,
      constraint: rewrite(problem.constraint),
      softs: problem.softs.map(rewrite),
      stages: problem.stages.map(cut),
      biases: mapBiases(biases, inputs, rewrite),
    },
  };
}

/** A function that computes only the bits of a sum or a product that are read, and solves some products that equal a constant. */
export function simplifier(): (term: Term) => Term {
  const memo = new Map<string, Term>();
  const low = (term: Term, width: number, depth = 0): Term => {
    const operator = term.op === 'add' || term.op === 'sub' || term.op === 'mul' ? t[term.op] : undefined;
    if (!operator || width === term.width || depth > 200) return t.extract(term, 0, width);
    const key = `${term.id} ${width}`;
    if (!memo.has(key))
      memo.set(key, operator(low(term.args[0], width, depth + 1), low(term.args[1], width, depth + 1)));
    return memo.get(key)!;
  };
  const equals = equalsConstant(nonlinearity());
  const done = new Map<Term, Term>();
  return (root) =>
    fold(root, done, (original, args) => {
      const term = t.rebuild(original, args);
      if (term.op === 'eq' && term.args[1].op === 'const' && term.args[0].width <= WIDEST_SOLVED)
        return equals(term.args[0], term.args[1].value);
      return term.op === 'extract' ? t.extract(low(term.args[0], term.low + term.width), term.low, term.width) : term;
    });
}

/**
 * Finds inputs that an equation defines by others, as `p` in `p == a * b`. They are computed after
 * the draw. An input with a bias or a stage of its own stays, since its value has a weight.
 */
export function definitions(part: Part): { conjuncts: Term[]; values: Map<Term, Term> } {
  const staged = new Set(part.stages.flat());
  const free = new Set(part.inputs.filter((input) => !part.biases.has(input) && !staged.has(input)));
  const values = new Map<Term, Term>();
  let conjuncts = [...part.conjuncts];
  for (let i = 0; i < conjuncts.length; i++) {
    const found = solved(conjuncts[i], free);
    if (!found) continue;
    const rewrite = t.substitution(new Map([[found.input, found.value]]));
    for (const [input, value] of values) values.set(input, rewrite(value));
    values.set(found.input, found.value);
    free.delete(found.input);
    conjuncts[i] = found.residue;
    conjuncts = conjuncts.map(rewrite);
  }
  return { conjuncts: conjunctsOf(t.all(conjuncts)), values };
}

/** `equation` as `input == value && residue`, undoing the operators around the input that lose nothing. */
function solved(equation: Term, free: ReadonlySet<Term>): { input: Term; value: Term; residue: Term } | undefined {
  if (equation.op !== 'eq') return undefined;
  const uses = new Map<Term, number>();
  for (const term of subterms([equation])) for (const arg of term.args) uses.set(arg, (uses.get(arg) ?? 0) + 1);
  const candidates: { input: Term; value: Term; residue: Term }[] = [];
  const [left, right] = equation.args;
  const pending = [
    [left, right, t.TRUE],
    [right, left, t.TRUE],
  ];
  for (const [term, value, residue] of pending) {
    const [a, b] = term.args;
    if (uses.get(term) !== 1 || pending.length > 200) continue;
    if (free.has(term)) candidates.push({ input: term, value, residue });
    else if (term.op === 'not') pending.push([a, t.not(value), residue]);
    else if (term.op === 'add') pending.push([a, t.sub(value, b), residue], [b, t.sub(value, a), residue]);
    else if (term.op === 'sub') pending.push([a, t.add(value, b), residue], [b, t.sub(a, value), residue]);
    else if (term.op === 'xor') pending.push([a, t.xor(value, b), residue], [b, t.xor(value, a), residue]);
    else if (term.op === 'sext' || (term.op === 'concat' && term.args.length === 2 && t.isZero(b))) {
      const narrow = t.extract(value, 0, a.width);
      pending.push([a, narrow, t.and(residue, t.eq(value, t.resize(narrow, term.width, term.op === 'sext')))]);
    }
  }
  // The widest input leaves the least to chance in the residue.
  return candidates
    .filter(({ input, value }) => !support([value]).includes(input))
    .sort((p, q) => q.input.width - p.input.width)[0];
}
