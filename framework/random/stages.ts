/**
 * Draws the first stage of a part that is too large for one BDD. Values come from a superset of
 * those that can be completed, and one that the later stages refuse is drawn again. That leaves
 * each value that can be completed with its own weight.
 */
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import { BddSampler } from './bdd-sampler.ts';
import { constraintBdd, nonlinearity } from './constraint-bdd.ts';
import { CycleSampler } from './cycle.ts';
import type { Frame } from './frame.ts';
import { allStages, stagesAmong, type Context, type Part, type Sampler } from './problem.ts';
import { SatSampler } from './sat.ts';

const MOST_RELATED_INPUTS = 40;
/** After this many refusals the solver is asked whether any value will do, and after that many, for one. */
const REFUSALS_BEFORE_ASKING = 12;
const MOST_REFUSALS = 2000;

export function firstStageApart(part: Part, frame: Frame, context: Context): Sampler {
  const [first] = allStages(part);
  const inFirst = new Set(first);
  const later = part.inputs.filter((input) => !inFirst.has(input));
  const values = superset(part, first, frame, context);
  const rest = context.nested(
    { inputs: later, constraint: t.all(part.conjuncts), biases: part.biases, stages: stagesAmong(part.stages, later) },
    frame,
  );
  const used = context.cycles.get(first[0]);
  if (used) return new CycleSampler(first[0], used, values, rest, frame, context.stream);
  let sat: SatSampler | undefined;
  let most = MOST_REFUSALS;
  // Where later stages refuse in their turn, the refusals would multiply.
  const patience = allStages(part).length > 2 || part.states.length > 0 ? 1 : REFUSALS_BEFORE_ASKING;
  return {
    draw() {
      for (let refusals = 0; refusals <= most; refusals++) {
        if (refusals === patience && !(sat ??= new SatSampler(part, frame, context)).feasible()) return false;
        if (!values.draw()) return false;
        if (rest.draw()) return true;
      }
      most = REFUSALS_BEFORE_ASKING;
      return sat!.draw();
    },
  };
}

/** The first stage under as many of the conjuncts as fit in a BDD. */
function superset(part: Part, first: readonly Term[], frame: Frame, context: Context): BddSampler {
  const inputs = new Set(part.inputs);
  const isNonlinear = nonlinearity();
  const described = part.conjuncts.map((conjunct) => {
    const words = support([conjunct]).filter((word) => inputs.has(word));
    return { conjunct, words, others: words.filter((word) => !first.includes(word)).length };
  });
  const choices: ((each: (typeof described)[number]) => boolean)[] = [
    ({ conjunct, others }) => others === 0 || !isNonlinear(conjunct),
    ({ conjunct, others }) => others === 0 || (others === 1 && !isNonlinear(conjunct)),
    ({ others }) => others === 0,
    ({ conjunct, others }) => others === 0 && !isNonlinear(conjunct),
    () => false,
  ];
  for (let i = 0; ; i++) {
    const chosen = described.filter(choices[i]);
    const words = [...new Set([...first, ...chosen.flatMap((each) => each.words)])];
    if (words.length > first.length + MOST_RELATED_INPUTS) continue;
    const relaxed = { ...part, inputs: words, conjuncts: chosen.map(({ conjunct }) => conjunct), stages: [first] };
    const built = constraintBdd(relaxed, chosen.length > 0 ? context.techniques.nodes[0] : Infinity);
    if (!built) continue;
    const sampler = new BddSampler(built, built.roots[0], first, part.biases, frame, context.stream);
    context.tally.use('bdd');
    context.tally.nodes += sampler.size;
    return sampler;
  }
}
