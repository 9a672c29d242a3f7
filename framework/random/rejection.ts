/**
 * Keeps some conjuncts out of the BDDs, and draws again until they hold. That is exact, and cheap
 * when they usually do. Trial draws show which conjuncts fail most, and those move into BDDs, for
 * as long as draws are often refused and the BDDs stay small.
 */
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import { BddSampler } from './bdd-sampler.ts';
import { constraintBdd, nonlinearity } from './constraint-bdd.ts';
import type { Frame } from './frame.ts';
import { partition } from './partition.ts';
import type { Context, Part, Sampler } from './problem.ts';
import type { Proposal } from './proposals.ts';

const TRIALS = 300;
const GOOD_RATE = 0.2;

export class RejectionSampler {
  /** The state in the frame at construction allows no input. */
  readonly isDead: boolean;
  /** 1 for a legal draw, 0 for another, and -1 when the state allows none. */
  private readonly once: () => number;
  private overflows = 0;
  private readonly built = new Map<string, BddSampler | undefined>();

  /**
   * For a part with one stage and no soft rules. The trials use the state in the frame.
   * It gives up on more BDDs after `mostOverflows` were too large, and takes `proposal` if that does better.
   */
  constructor(
    private readonly part: Part,
    private readonly frame: Frame,
    private readonly context: Context,
    mostOverflows: number,
    proposal: Proposal | undefined,
  ) {
    const { conjuncts } = part;
    const failures = new Int32Array(conjuncts.length);
    const program = frame.program();
    const counts = program.capture(failures);
    for (const [i, conjunct] of conjuncts.entries())
      program.statement(`${counts}[${i}] += ${program.value(conjunct)[0]} ^ 1;`);
    program.statement(`return ${program.value(t.all(conjuncts))[0]};`);
    const count = program.compile();
    /** The share of draws that are legal, or -1 when there are none to make. */
    const rateOf = (samplers: readonly Sampler[]): number => {
      let legal = 0;
      failures.fill(0);
      for (let i = 0; i < TRIALS; i++) {
        if (!samplers.every((sampler) => sampler.draw())) return -1;
        legal += count();
      }
      return legal / TRIALS;
    };

    // A plain bound on one input always fits.
    const [inputs, isNonlinear] = [new Set(part.inputs), nonlinearity()];
    const isBound = (conjunct: Term): boolean =>
      !isNonlinear(conjunct) && support([conjunct]).filter((word) => inputs.has(word)).length === 1;
    let kept = [...conjuncts.keys()].filter((i) => isBound(conjuncts[i]));
    let samplers = this.samplersFor(kept) ?? this.samplersFor((kept = []))!;
    let rate = rateOf(samplers);
    const refused = new Set<number>();
    while (rate >= 0 && rate < GOOD_RATE && this.overflows < mostOverflows) {
      const failing = [...conjuncts.keys()].filter((i) => failures[i] > 0 && !refused.has(i));
      if (failing.length === 0) break;
      failing.sort((a, b) => failures[b] - failures[a]);
      // Those that fail about as often as the worst go in together, or else as many as fit.
      let added = failing.filter((i) => 2 * failures[i] >= failures[failing[0]]);
      let next = this.samplersFor([...kept, ...added]);
      while (!next && added.length > 1 && this.overflows < mostOverflows)
        next = this.samplersFor([...kept, ...(added = added.slice(0, Math.ceil(added.length / 4)))]);
      if (!next) {
        refused.add(added[0]);
        continue;
      }
      [kept, samplers] = [[...kept, ...added], next];
      rate = rateOf(samplers);
    }

    const inBdds = new Set(kept);
    this.isDead = rate < 0;
    this.built.clear();
    if (proposal && rate >= 0 && proposal.rate > rate) {
      this.once = () => +proposal.once();
      return;
    }
    context.tally.nodes += samplers.reduce((sum, { size }) => sum + size, 0);
    const holds = frame.test(t.all(conjuncts.filter((_, i) => !inBdds.has(i))));
    this.once = () => {
      for (let i = 0; i < samplers.length; i++) if (!samplers[i].draw()) return -1;
      return holds();
    };
  }

  /** Whether one of that many draws was legal. It is then in the frame. */
  attempt(tries: number): boolean {
    let outcome = 0;
    for (let left = tries; left > 0 && outcome === 0; left--) outcome = this.once();
    if (outcome > 0) this.context.tally.use('rejection');
    return outcome > 0;
  }

  /** Samplers for all the inputs under these conjuncts alone, unless a BDD is too large. */
  private samplersFor(kept: readonly number[]): BddSampler[] | undefined {
    const { part, frame, context } = this;
    const groups = partition(kept, part.inputs, (i) => [part.conjuncts[i]]).filter(({ inputs }) => inputs.length > 0);
    const free = groups.filter(({ members }) => members.length === 0).flatMap(({ inputs }) => inputs);
    const samplerOf = (inputs: Term[], members: number[]): BddSampler | undefined => {
      const conjuncts = members.map((i) => part.conjuncts[i]);
      const limit = members.length > 0 ? context.techniques.nodes[0] : Infinity;
      const built = constraintBdd({ ...part, inputs, conjuncts, stages: [] }, limit);
      this.overflows += +!built;
      return built && new BddSampler(built, built.roots[0], inputs, part.biases, frame, context.stream);
    };
    const samplers: BddSampler[] = [];
    for (const { inputs, members } of groups.filter((group) => group.members.length > 0)) {
      const key = members.toSorted((a, b) => a - b).join();
      if (!this.built.has(key)) this.built.set(key, samplerOf(inputs, members));
      if (!this.built.get(key)) return undefined;
      samplers.push(this.built.get(key)!);
    }
    return [...samplers, samplerOf(free, [])!];
  }
}
