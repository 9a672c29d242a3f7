/**
 * Generation over a decomposition tree, as sketched in Yuan, "Symbolic Methods in Simulation-based
 * Verification", 2002, with three corrections.
 * A condition whose inputs appear nowhere else is replaced by one bit. That bit's bias is the
 * condition's own weight; to make the condition false, the BDD of its negation is walked; and
 * conditions that share an input are never split. The distribution is then that of the whole BDD.
 */
import * as t from '../logic/operators.ts';
import { subterms, support, type Term } from '../logic/term.ts';
import { BddSampler, GIVEN } from './bdd-sampler.ts';
import { constraintBdd } from './constraint-bdd.ts';
import { Frame } from './frame.ts';
import type { Chance, Context, Part, Sampler } from './problem.ts';

const FEWEST_BITS = 4;
/** With these limits the weight of a condition fits in a double. */
const MOST_BITS = 128;
const LEAST_CHANCE = 0.01;
const MOST_TERMS = 2000;

interface Branch {
  /** For the condition's negation, and for the condition. */
  readonly samplers: readonly BddSampler[];
  /** `word` is where the child's value is in the frame. */
  readonly children: readonly { readonly branch: Branch; readonly level: number; readonly word: number }[];
}

/** For a part with one stage. Nothing when it has no such condition, or a BDD is too large. */
export function treeSampler(part: Part, outer: Frame, context: Context): Sampler | undefined {
  const isTame = (chance: Chance): boolean =>
    typeof chance === 'number' && Math.min(chance, 1 - chance) >= LEAST_CHANCE;
  if (part.softs.length > 0 || ![...part.biases.values()].every((chances) => chances.every(isTame))) return undefined;
  const constraint = t.all(part.conjuncts);
  const conditions = separable(constraint, new Set(part.inputs));
  if (conditions.length === 0) return undefined;

  const flags = new Map(conditions.map((condition, i) => [condition, t.variable(`condition ${i}`, 1)]));
  const conditionOf = new Map([...flags].map(([condition, flag]) => [flag, condition]));
  // It starts as the outer frame does.
  const frame = new Frame([...part.states, ...part.inputs, ...flags.values()]);
  const biases = new Map([...part.biases, ...[...flags.values()].map((flag): [Term, Chance[]] => [flag, [GIVEN]])]);
  const loose = new Set(part.inputs);
  const grow = (condition: Term, extra: () => Term[]): Branch | undefined => {
    const own = t.substitution(new Map([...flags].filter(([other]) => other !== condition)))(condition);
    const used = support([own]).filter((word) => !part.states.includes(word));
    for (const word of used) loose.delete(word);
    const branches = used
      .filter((word) => conditionOf.has(word))
      .map((flag) => [flag, grow(conditionOf.get(flag)!, () => [])] as const);
    const inputs = [...used, ...extra()];
    const built = constraintBdd({ ...part, inputs, conjuncts: [own], stages: [] }, context.techniques.nodes[0]);
    if (!built || branches.some(([, branch]) => !branch)) return undefined;
    const children = branches.map(([flag, branch]) => ({
      branch: branch!,
      level: built.levels.findIndex(({ word }) => word === flag),
      word: frame.slot(flag).word,
    }));
    const samplers = [1, 0].map(
      (negated) => new BddSampler(built, built.roots[0] ^ negated, inputs, biases, frame, context.stream),
    );
    nodes += samplers[1].size;
    return { samplers, children };
  };
  let nodes = 0;
  const root = grow(constraint, () => [...loose]);
  if (!root) return undefined;
  context.tally.use('bdd');
  context.tally.nodes += nodes;

  const weigh = ({ samplers, children }: Branch): void => {
    for (const { branch, level } of children) {
      weigh(branch);
      const [zero, one] = branch.samplers.map((sampler) => sampler.weight());
      for (const sampler of samplers) sampler.setWeights(level, zero, one);
    }
  };
  // A value of weight 0 is chosen only when nothing else is left, and its own draw then reports the dead end.
  const walk = ({ samplers, children }: Branch, value: number): boolean =>
    samplers[value].draw() && children.every(({ branch, word }) => walk(branch, frame.words[word] & 1));
  const stateWords = frame.slot(part.inputs[0]).word;
  let isWeighed = false;
  return {
    draw() {
      for (let i = 0; i < stateWords; i++) {
        isWeighed &&= frame.words[i] === outer.words[i];
        frame.words[i] = outer.words[i];
      }
      if (!isWeighed) weigh(root);
      isWeighed = true;
      if (!walk(root, 1)) return false;
      for (let i = stateWords; i < outer.words.length; i++) outer.words[i] = frame.words[i];
      return true;
    },
  };
}

/** The conditions under `root` that are the only way to their inputs. */
function separable(root: Term, inputs: ReadonlySet<Term>): Term[] {
  const terms = [...subterms([root])];
  if (terms.length > MOST_TERMS) return [];
  const found = new Map<string, Term>();
  for (const term of terms) {
    if (term.width > 1 || term === root) continue;
    const own = support([term]).filter((word) => inputs.has(word));
    const bits = own.reduce((sum, { width }) => sum + width, 0);
    if (bits < FEWEST_BITS || bits > MOST_BITS || own.length === inputs.size) continue;
    const outside = new Set(support([t.substitution(new Map([[term, t.variable('condition', 1)]]))(root)]));
    // Of the conditions on the same inputs, the outermost comes last.
    if (!own.some((word) => outside.has(word)))
      found.set(
        own
          .map(({ name }) => name)
          .sort()
          .join(),
        term,
      );
  }
  return [...found.values()];
}
