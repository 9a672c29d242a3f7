/** Exact ways to draw the usual rules on arrays, whose BDDs grow exponentially: all different, sorted, and a given sum. */
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import { BddSampler } from './bdd-sampler.ts';
import { constraintBdd } from './constraint-bdd.ts';
import { distinctValues } from './distinct.ts';
import type { Frame } from './frame.ts';
import { linearOf } from './linear.ts';
import { partition } from './partition.ts';
import type { Context, Part, Proposer } from './problem.ts';
import { sortedChain } from './sorting.ts';
import { tiltedSum } from './tilting.ts';

export interface Proposal {
  /** The share of trial draws that were legal, or -1 when no draw can be. */
  readonly rate: number;
  /** Whether one draw was legal. It is then in the frame. */
  once(): boolean;
}

const MOST_TRIALS = 1500;
const ENOUGH_LEGAL = 15;

/** For a part with one stage and no soft rules. The trials use the state in the frame. */
export function bestProposal(part: Part, frame: Frame, context: Context): Proposal | undefined {
  if (part.inputs.length < 3) return undefined;
  const { stream } = context;
  const makers = function* (): Generator<Proposer | undefined> {
    yield distinctValues(part, frame, context);
    const linear = linearOf(part);
    yield sortedChain(linear, frame, stream);
    yield tiltedSum(linear, frame, stream);
  };
  let best: Proposal | undefined;
  for (const proposer of makers()) {
    if (proposer?.isDead) return { rate: -1, once: () => false };
    const once = proposer && completed(proposer, part, frame, context);
    if (!once) continue;
    let [legal, trials] = [0, 0];
    for (; trials < MOST_TRIALS && legal < ENOUGH_LEGAL; trials++) legal += +once();
    if (!best || legal / trials > best.rate) best = { rate: legal / trials, once };
    if (legal === trials) break;
  }
  return best;
}

/** Also draws the inputs that the proposer leaves, and checks what it does not keep. */
export function completed(
  { members, kept, propose }: Proposer,
  part: Part,
  frame: Frame,
  context: Context,
): Proposal['once'] {
  const taken = new Set(members);
  const others = part.inputs.filter((input) => !taken.has(input));
  const open = part.conjuncts.filter((conjunct) => !kept?.has(conjunct));
  const apart =
    others.length > 0 ? open.filter((conjunct) => !support([conjunct]).some((word) => taken.has(word))) : [];
  const samplers: BddSampler[] = [];
  for (const { inputs, members: conjuncts } of partition(apart, others, (term) => [term])) {
    const within = (list: readonly Term[], limit: number): ReturnType<typeof constraintBdd> =>
      constraintBdd({ ...part, inputs, conjuncts: list, stages: [] }, limit, 1);
    const built = within(conjuncts, context.techniques.nodes[0]) ?? within([], Infinity)!;
    samplers.push(new BddSampler(built, built.roots[0], inputs, part.biases, frame, context.stream));
  }
  const holds = frame.test(t.all(open));
  return () => propose() && samplers.every((sampler) => sampler.draw()) && holds() === 1;
}
