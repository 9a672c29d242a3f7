/** The BDD of one part, over the bits of its inputs and its state. */
import { Bdd, BddOverflow } from '../logic/bdd.ts';
import { blaster, type Literal } from '../logic/blast.ts';
import * as t from '../logic/operators.ts';
import { sift } from '../logic/sift.ts';
import { fold, subterms, support, type Term } from '../logic/term.ts';
import { allStages, type Part } from './problem.ts';
import { ordersFor, type Level } from './variable-order.ts';

export interface ConstraintBdd {
  readonly bdd: Bdd;
  /** Every input bit has a level. */
  readonly levels: readonly Level[];
  /** For each stage, the values of it and of the earlier stages that can be completed. The last is the whole constraint. */
  readonly roots: readonly Literal[];
}

const STEPS_PER_NODE = 6;
const WIDEST_STATE_FIRST = 12;
const LARGEST_SIFTED = 30_000;
const SIFTING_WORK = 400_000;

/** A part with no biases, soft rules or stages. */
export function plainPart(conjuncts: readonly Term[], isInput: (variable: Term) => boolean = () => true): Part {
  const variables = support(conjuncts);
  const [inputs, states] = [variables.filter(isInput), variables.filter((variable) => !isInput(variable))];
  return { inputs, states, conjuncts, softs: [], stages: [], biases: new Map() };
}

/** What `compute` gives, or nothing when it needs too many nodes or too deep a stack. */
export function unlessOverflow<Result>(compute: () => Result): Result | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof BddOverflow || (error instanceof RangeError && /call stack/.test(error.message)))
      return undefined;
    throw error;
  }
}

/** Nothing when each order that is tried takes more than `limit` nodes. */
export function constraintBdd(part: Part, limit: number, mostOrders = Infinity): ConstraintBdd | undefined {
  let tried = 0;
  for (const levels of ordersFor(part)) {
    const built = unlessOverflow(() => build(part, levels, limit));
    if (built || ++tried >= mostOrders) return built;
  }
  return undefined;
}

/** With the state above the inputs, if it is narrow and that fits. The weights are then computed once, and not for each state. */
export function stateFirstBdd(part: Part, limit: number): ConstraintBdd | undefined {
  const bits = part.states.reduce((sum, { width }) => sum + width, 0);
  if (bits === 0 || bits > WIDEST_STATE_FIRST || allStages(part).length > 1) return undefined;
  const [levels] = ordersFor(part, true);
  return unlessOverflow(() => build(part, levels, limit));
}

/** With a better order, if the BDD is large for its variables and sifting finds one. */
export function sifted(built: ConstraintBdd): ConstraintBdd {
  const { levels, roots } = built;
  const size = built.bdd.cone(roots[0]).length;
  if (roots.length > 1 || size < 6 * levels.length || size > LARGEST_SIFTED) return built;
  const { bdd, root, order } = sift(built.bdd, roots[0], levels.length, SIFTING_WORK);
  return bdd.cone(root).length < 0.7 * size ? { bdd, roots: [root], levels: order.map((at) => levels[at]) } : built;
}

/** Whether a term holds a product or a quotient, whose BDD grows exponentially with the operands' widths. */
export function nonlinearity(): (term: Term) => boolean {
  const memo = new Map<Term, boolean>();
  return (root) =>
    fold(root, memo, ({ op }, args) => op === 'mul' || op === 'udiv' || op === 'urem' || args.includes(true));
}

/** The function as a term, with `bitAt` for the variable at each level. */
export function termOfBdd(bdd: Bdd, root: Literal, bitAt: (level: number) => Term): Term {
  const terms = new Map([t.FALSE, t.TRUE].map((term, literal) => [literal, term]));
  for (const f of bdd.cone(root))
    terms.set(f, t.ite(bitAt(bdd.level(f)), terms.get(bdd.high(f))!, terms.get(bdd.low(f))!));
  return terms.get(root)!;
}

function build(part: Part, levels: readonly Level[], limit: number): ConstraintBdd {
  const bdd = new Bdd(limit, STEPS_PER_NODE * limit);
  const literals = new Map<Term, Literal[]>(levels.map(({ word }) => [word, new Array<Literal>(word.width)]));
  for (const [level, { word, bit }] of levels.entries()) literals.get(word)![bit] = bdd.variable(level);
  const newBlaster = (): ((term: Term) => readonly Literal[]) =>
    blaster(bdd, { variable: (word) => [...literals.get(word)!] });

  // Bounds come first. The leading bits that they fix then fold away in the sums and products.
  const isNonlinear = nonlinearity();
  const phases: Term[][] = [[], [], []];
  for (const conjunct of part.conjuncts)
    phases[isNonlinear(conjunct) ? 2 : support([conjunct]).length > 1 ? 1 : 0].push(conjunct);
  let root = 1;
  for (const [phase, conjuncts] of phases.entries()) {
    if (phase === 2 && conjuncts.length > 0) {
      const products = [...subterms(conjuncts)].filter((term) => isNonlinear(term) && term.width > 1);
      for (const word of support(products)) narrow(bdd, literals.get(word)!, root);
    }
    const blast = newBlaster();
    const functions = conjuncts.map((conjunct) => blast(conjunct)[0]);
    if (phase === 0) {
      const bounds = new Map<Term, Literal>();
      for (const [i, conjunct] of conjuncts.entries())
        for (const word of support([conjunct])) bounds.set(word, bdd.and(bounds.get(word) ?? 1, functions[i]));
      for (const [word, bound] of bounds) narrow(bdd, literals.get(word)!, bound);
    }
    root = functions.sort((a, b) => bdd.level(b) - bdd.level(a)).reduce((so, f) => bdd.and(so, f), root);
    if (root === 0) break;
  }

  const among = (words: readonly Term[]): ((level: number) => boolean) => {
    const set = new Set(words);
    return (level) => set.has(levels[level].word);
  };
  const blast = newBlaster();
  for (const soft of root === 0 ? [] : part.softs) {
    const kept = bdd.and(root, blast(soft)[0]);
    root = bdd.ite(part.states.length > 0 ? bdd.exists(kept, among(part.inputs)) : +(kept !== 0), kept, root);
  }
  const roots = [root];
  for (const stage of allStages(part).slice(1).reverse()) roots.unshift(bdd.exists(roots[0], among(stage)));
  return { bdd, levels, roots };
}

/** Replaces the leading bits that `care` fixes, or ties to the bit below as a sign does. */
function narrow(bdd: Bdd, bits: Literal[], care: Literal): void {
  const never = (f: Literal): boolean => bdd.and(care, f) === 0;
  let top = bits.length - 1;
  for (; top >= 0 && (never(bits[top]) || never(bits[top] ^ 1)); top--) bits[top] = +!never(bits[top]);
  let sign = top;
  while (sign > 0 && never(bdd.xor(bits[sign], bits[sign - 1]))) sign--;
  for (let i = sign + 1; i <= top; i++) bits[i] = bits[sign];
}
