/** The proof engines in turn, on ever more reduced models and under limits that grow with `level`. */
import { engines, type ProofEngine } from './engines/index.ts';
import { proveOverPredicates } from './engines/predicates.ts';
import type { Budget, Model, Outcome, Pass, Predicate, Reduction } from './model.ts';
import { coneOfInfluence } from './passes/cone-of-influence.ts';
import { passes, type PassName } from './passes/index.ts';
import { invariants } from './passes/invariants.ts';
import { slice } from './passes/slice.ts';
import { speculate } from './passes/speculate.ts';
import { stuckLatches } from './passes/stuck-latches.ts';
import { followedBy } from './rebuild.ts';
import { reaches } from './simulate.ts';

export type Attributed = Outcome & { readonly engine: string };

export interface Choice {
  /** By default, those of the schedule. */
  readonly engines?: readonly ProofEngine[] | undefined;
  /** They run once, before the engines, in place of the schedule's. */
  readonly passes?: readonly PassName[] | undefined;
  /** The most cycles to look at. With it, each step may take all of the time. */
  readonly depth?: number | undefined;
}

type Step = { readonly share: number } & (
  { readonly engine: ProofEngine } | { readonly name: string; readonly pass: Pass }
);

/** A share of 1 is this long at level 1, and three times as long at each level after it. */
const SLICE_MILLISECONDS = 150;

/** Of the search for an invariant over a model's predicates, which comes before the schedule. */
const PREDICATES_SHARE = 30;

/** Chosen by `bench/proofs`. An engine that is not here won nowhere. */
function schedule(level: number, speculation: Pass): Step[] {
  if (level === 0) return [{ engine: 'induction', share: 3 }];
  const merging = { name: 'speculate', pass: speculation };
  return [
    { name: 'slice', pass: slice, share: level <= 2 ? 3 : 0 },
    { ...merging, share: level === 1 ? 6 : 3 },
    { engine: 'induction', share: 0.7 },
    { engine: 'reachability', share: 1.5 },
    { engine: 'pdr', share: level === 1 ? 4 : 0 },
    { ...merging, share: level === 1 ? 6 : 0 },
    { name: 'invariants', pass: invariants, share: level === 1 ? 6 : 2 },
    { engine: 'induction', share: level === 1 ? 1 : 0 },
    { engine: 'enlargement', share: 1 },
    { engine: 'pdr', share: level === 1 ? 0 : 20 },
  ];
}

export class Portfolio {
  private reduction: Reduction;
  /** The reduced model with the invariants found so far as further assumptions. SAT gains by them, and BDDs do not. */
  private strengthened: Reduction | undefined;
  /** The pass that last made the model smaller. It may have relied on any assumption. */
  private lastPass: string | undefined;
  /** At the least depth at which it has yet to finish. */
  private speculation = speculate({ depth: 1 });
  private depth = 1;
  /** The size of the model when the search for invariants last ran to its end. */
  private searched = 0;
  private cleared = 0;
  /** The original's vocabularies that may yet give an invariant. */
  private readonly vocabularies: Set<readonly Predicate[]>;

  constructor(
    private readonly original: Model,
    private readonly choice: Choice,
  ) {
    this.vocabularies = new Set(choice.engines ? [] : original.predicates);
    const constant = stuckLatches(original);
    this.reduction = followedBy(constant, coneOfInfluence(constant.model));
  }

  /** `cleared` says that the caller has shown the first cycles to hold no hit. */
  advance(level: number, deadline: number, cleared = 0): Attributed {
    this.cleared = Math.max(this.cleared, cleared);
    let last: Attributed = { verdict: 'unknown', reason: 'no proof engine has run', cleared, engine: 'induction' };
    const budgetOf = (share: number): Budget => ({
      depth: this.choice.depth ?? 12 * 2 ** level,
      conflicts: 2000 * 4 ** level,
      deadline: this.choice.depth
        ? deadline
        : Math.min(deadline, performance.now() + (share * SLICE_MILLISECONDS * 3 ** level) / 3),
      cleared: this.cleared,
    });
    for (const predicates of level > 0 ? this.vocabularies : []) {
      const budget = budgetOf(PREDICATES_SHARE / this.vocabularies.size);
      const finding = proveOverPredicates(this.original, predicates, budget);
      if (finding === 'coarse') this.vocabularies.delete(predicates);
      if (finding === 'proved')
        return { verdict: 'unreachable', used: [...this.original.assumptions.keys()], engine: 'predicates' };
    }
    for (const step of this.stepsAt(level)) {
      const budget = budgetOf(step.share);
      const outcome = 'pass' in step ? this.reduce(step, budget) : this.decide(step.engine, budget);
      if (outcome && outcome.verdict !== 'unknown') return outcome;
      if (outcome && (outcome.engine === 'induction' || this.choice.engines)) last = outcome;
      if (performance.now() > deadline) break;
    }
    return last.verdict === 'unknown' ? { ...last, cleared: this.cleared } : last;
  }

  private stepsAt(level: number): Step[] {
    const { engines: chosen, passes: named } = this.choice;
    const usual = schedule(level, (model, budget) => this.speculation(model, budget)).filter(
      (step) => step.share > 0 && ('engine' in step || (!named && !chosen)),
    );
    if (level === 0) return !named && (chosen?.includes('induction') ?? true) ? usual : [];
    return [
      ...(level === 1 ? (named ?? []).map((name) => ({ name, pass: passes[name], share: 100 })) : []),
      ...(chosen?.map((engine) => ({ engine, share: 20 })) ?? usual),
    ];
  }

  private reduce({ name, pass }: { name: string; pass: Pass }, budget: Budget): Attributed | undefined {
    const { model } = this.reduction;
    if (name === 'invariants' && this.searched === model.aig.size) return undefined;
    const result = followedBy(this.reduction, pass(model, budget));
    if (result.model === model) return undefined;
    const own = result.model.assumptions.slice(0, model.assumptions.length);
    this.reduction = followedBy(result, coneOfInfluence({ ...result.model, assumptions: own }));
    if (result.model.assumptions.length > own.length) this.strengthened = result;
    this.lastPass = name;
    if (name === 'speculate') this.speculation = speculate({ depth: (this.depth *= 2) });
    if (name === 'invariants') this.searched = this.reduction.model.aig.size;
    return result.model.targets[0] === 0
      ? { verdict: 'unreachable', used: [...this.original.assumptions.keys()], engine: name }
      : undefined;
  }

  private decide(engine: ProofEngine, budget: Budget): Attributed {
    const { original } = this;
    const { model, lift } = (engine === 'induction' && this.strengthened) || this.reduction;
    const outcome = engines[engine](model, budget);
    if (outcome.verdict === 'unreachable')
      return { ...outcome, engine, ...(this.lastPass && { used: [...original.assumptions.keys()] }) };
    if (outcome.verdict === 'unknown')
      return ((this.cleared = Math.max(this.cleared, outcome.cleared)), { ...outcome, engine });
    const trace = lift(outcome.trace);
    if (!reaches(original, trace, original.targets[0]))
      throw new Error(`internal error: the trace from ${engine} misses its target`);
    if (trace.inputs.length <= this.cleared)
      throw new Error(`internal error: ${engine} hit the target in a cycle that another engine had cleared`);
    return { verdict: 'reached', trace, engine };
  }
}
