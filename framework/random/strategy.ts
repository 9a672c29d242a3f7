/**
 * Chooses how to draw one part. A BDD of the whole comes first. Each later step makes the problem
 * smaller in a way that keeps the distribution, and only the very last, SAT, does not.
 */
import * as t from '../logic/operators.ts';
import { subterms, support } from '../logic/term.ts';
import { BddSampler } from './bdd-sampler.ts';
import { decider } from './conflict.ts';
import { constraintBdd, sifted, stateFirstBdd, type ConstraintBdd } from './constraint-bdd.ts';
import { CycleSampler } from './cycle.ts';
import { distinctValues } from './distinct.ts';
import type { Frame } from './frame.ts';
import { allStages, mapBiases, oddsTerms, type Context, type Part, type Problem, type Sampler } from './problem.ts';
import { bestProposal, completed, type Proposal } from './proposals.ts';
import { RejectionSampler } from './rejection.ts';
import { SatSampler, undecided } from './sat.ts';
import { firstStageApart } from './stages.ts';
import { treeSampler } from './tree.ts';
import { definitions } from './word-level.ts';

/** With more inputs than this, the first stage is drawn apart at once: it is usually the size of an array. */
const MOST_STAGED_INPUTS = 40;
const TRIES_BEFORE_SPECIALIZING = 1000;
const MOST_SPECIALIZATIONS = 300;
const TRIES_BEFORE_LARGE_BDD = 5000;
/** Rejection gives way to SAT after this much work on one draw, counted in terms and input bits, and sooner once it has. */
const MOST_WORK = 200_000_000;
const FEWEST_TRIES = 50;
/** A proposal that is legal this often is taken unless a BDD is small, which is this share of the first limit. */
const GOOD_PROPOSAL = 0.01;
const SMALL_BDD = 1 / 8;
const MOST_DISTINCT_IN_BDD = 5;
const MOST_OVERFLOWS = 12;

export function samplerFor(part: Part, frame: Frame, context: Context): Sampler {
  const isStaged = allStages(part).length > 1 || part.inputs.some((input) => context.cycles.has(input));
  const tree = context.techniques.tree && !isStaged ? treeSampler(part, frame, context) : undefined;
  if (tree) return tree;

  let proposal: Proposal | undefined;
  if (!isStaged && part.softs.length + part.states.length === 0) {
    const small = constraintBdd(part, Math.ceil(SMALL_BDD * context.techniques.nodes[0]));
    if (small) return walker(part, small, frame, context);
    proposal = bestProposal(part, frame, context);
    if (proposal && proposal.rate < 0) return conflicting;
    if (proposal && proposal.rate >= GOOD_PROPOSAL) return repeating(proposal, context);
  }
  const weighedOnce = stateFirstBdd(part, Math.ceil(SMALL_BDD * context.techniques.nodes[0]));
  if (weighedOnce) return walker(part, weighedOnce, frame, context);
  const distinct = !isStaged && part.states.length > 0 ? distinctValues(part, frame, context) : undefined;
  if (distinct && distinct.members.length > MOST_DISTINCT_IN_BDD) {
    const [once, otherwise] = [completed(distinct, part, frame, context), specializing(part, frame, context, false)];
    context.tally.use('rejection');
    return {
      draw() {
        for (let tries = 0; tries < FEWEST_TRIES; tries++) if (once()) return true;
        return otherwise.draw();
      },
    };
  }

  const inputs = new Set(part.inputs);
  const oddsReadInputs = support([...part.biases.values()].flatMap(oddsTerms)).some((word) => inputs.has(word));
  if (!(isStaged && (oddsReadInputs || inputs.size > MOST_STAGED_INPUTS))) {
    const built = constraintBdd(part, context.techniques.nodes[0]);
    // A draw costs as much as the BDD is large only where the state makes it weigh again.
    if (built)
      return walker(part, context.techniques.sifting && part.states.length > 0 ? sifted(built) : built, frame, context);
  }

  if (part.softs.length > 0 && part.states.length === 0) return withSoftsDecided(part, frame, context);
  if (part.softs.length > 0) return specializing(part, frame, context, !isStaged);
  const defined = withDefinitions(part, frame, context);
  if (defined) return defined;
  if (isStaged) return firstStageApart(part, frame, context);
  return part.states.length > 0
    ? specializing(part, frame, context, true)
    : lastResorts(part, frame, context, proposal);
}

const conflicting: Sampler = { draw: () => false };

function repeating({ once }: Proposal, { tally }: Context): Sampler {
  tally.use('rejection');
  return {
    draw() {
      while (!once());
      return true;
    },
  };
}

function problemOf(part: Part, changes: Partial<Problem> = {}): Problem {
  const { inputs, biases, softs, stages } = part;
  return { inputs, biases, softs, stages, constraint: t.all(part.conjuncts), ...changes };
}

/** Walks the BDD of each stage in turn. */
function walker(part: Part, built: ConstraintBdd, frame: Frame, context: Context): Sampler {
  const { stream, tally, cycles } = context;
  tally.use('bdd');
  const samplers = allStages(part).map((stage, i): Sampler => {
    const sampler = new BddSampler(built, built.roots[i], stage, part.biases, frame, stream);
    tally.nodes += sampler.size;
    const used = cycles.get(stage[0]);
    return used ? new CycleSampler(stage[0], used, sampler, undefined, frame, stream) : sampler;
  });
  if (samplers.length === 1) return samplers[0];
  return {
    draw() {
      for (let i = 0; i < samplers.length; i++) if (!samplers[i].draw()) return false;
      return true;
    },
  };
}

function withSoftsDecided(part: Part, frame: Frame, context: Context): Sampler {
  const decide = decider();
  const kept = [t.all(part.conjuncts)];
  const together = decide([...kept, ...part.softs]);
  for (const soft of part.softs) {
    const agrees = together || decide([...kept, soft]);
    if (agrees === undefined) throw undecided(context.tally.subject);
    if (agrees) kept.push(soft);
  }
  return context.nested(problemOf(part, { constraint: t.all(kept), softs: [] }), frame);
}

function withDefinitions(part: Part, frame: Frame, context: Context): Sampler | undefined {
  const { conjuncts, values } = definitions(part);
  if (values.size === 0) return undefined;
  const inputs = part.inputs.filter((input) => !values.has(input));
  const smaller = context.nested(problemOf(part, { inputs, constraint: t.all(conjuncts) }), frame);
  const program = frame.program();
  program.store(
    'w',
    [...values].map(([input, value]) => [frame.slot(input), value]),
  );
  const compute = program.compile();
  return { draw: () => smaller.draw() && compute() === 0 };
}

/**
 * Compiles the part again for each state that it meets, with the state as constants. With
 * `tryRejection` a few cheap draws come first; one that keeps every soft rule shows that none is dropped.
 */
function specializing(part: Part, frame: Frame, context: Context, tryRejection: boolean): Sampler {
  const samplers = new Map<string, Sampler>();
  const strict = { ...part, conjuncts: [...part.conjuncts, ...part.softs], softs: [] };
  let rejection: RejectionSampler | undefined;
  return {
    draw() {
      const state = part.states.map((variable) => frame.read(variable));
      const key = state.join();
      if (!samplers.has(key)) {
        if (tryRejection) rejection ??= new RejectionSampler(strict, frame, context, 2, undefined);
        if (rejection?.attempt(TRIES_BEFORE_SPECIALIZING)) return true;
        const rewrite = t.substitution(new Map(part.states.map((word, i) => [word, t.constant(state[i], word.width)])));
        const problem = problemOf(part, {
          constraint: rewrite(t.all(part.conjuncts)),
          softs: part.softs.map(rewrite),
          biases: mapBiases(part.biases, part.inputs, rewrite),
        });
        if (samplers.size === MOST_SPECIALIZATIONS) samplers.delete(samplers.keys().next().value!);
        samplers.set(key, context.nested(problem, frame));
      }
      return samplers.get(key)!.draw();
    },
  };
}

/** For a part with one stage and no state. */
function lastResorts(part: Part, frame: Frame, context: Context, proposal: Proposal | undefined): Sampler {
  const rejection = new RejectionSampler(part, frame, context, MOST_OVERFLOWS, proposal);
  if (rejection.isDead) return conflicting;
  const isCheap = [0, 1, 2, 3].every(() => rejection.attempt(TRIES_BEFORE_LARGE_BDD));
  let sat: SatSampler | undefined;
  if (!isCheap) {
    if (decider(2000)(part.conjuncts) === false) return conflicting;
    const { tally, techniques } = context;
    // One generator may meet many such parts, so each failure leaves less for the next.
    const limit = Math.floor(techniques.nodes[1] / (1 + tally.wasted / techniques.nodes[1]) ** 3);
    const built = limit > techniques.nodes[0] ? constraintBdd(part, limit, 2) : undefined;
    if (built) return walker(part, built, frame, context);
    tally.wasted += limit;
  }
  const most = MOST_WORK / part.inputs.reduce((sum, { width }) => sum + width, 50 + subterms(part.conjuncts).size);
  let tries = most;
  return {
    draw() {
      if (rejection.attempt(context.tally.demandExact ? 10 * most : tries)) return true;
      tries = Math.max(FEWEST_TRIES, Math.floor(tries / 100));
      return (sat ??= new SatSampler(part, frame, context)).draw();
    },
  };
}
