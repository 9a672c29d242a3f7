/**
 * The loop that closes coverage: reach what is near, prove what is dead, and go after the rest by
 * way of lighthouses. The simulator is the judge: a target is reached only when it is hit there.
 */
import { loadSat } from '../../bridges/sat/solver.ts';
import type { Budget } from '../formal/model.ts';
import { support, type Term } from '../logic/term.ts';
import type { Navigator, Plan } from './navigator.ts';
import type { Prover } from './proof.ts';

export interface Target {
  readonly name: string;
  readonly hit: Term;
  /** Whether the real simulator has hit it. */
  readonly reached: boolean;
}

export type Finding =
  | { readonly verdict: 'reached'; readonly engine: string }
  | { readonly verdict: 'unreachable'; readonly engine: string; readonly assumptions: string[] }
  | { readonly verdict: 'unknown'; readonly reason: string };

/** The running test, as the director sees it. */
export interface Helm {
  /** A planner for the state that the simulator is in now. */
  navigator(): Navigator;
  /** The prover, or why there is none. */
  readonly prover: Prover | string;
  readonly inReset: Term;
  /** Plays the plan on the simulator, under every monitor. */
  steer(plan: Plan): Promise<void>;
  /** Applies reset. It is missing unless the user allows that. */
  readonly reset: (() => Promise<void>) | undefined;
}

const NEAR = { depth: 32, conflicts: 20_000 };
const SHALLOW_PROOF = { depth: 12, conflicts: 10_000 };
const DEEP_PROOF = { depth: 80, conflicts: 100_000 };
const FIRST_SEARCH = { depth: 2, conflicts: 20_000 };
const FULL_SEARCH = { depth: 10, conflicts: 50_000 };
/** Plans that miss on the simulator before the director gives up. They miss when a task moves a held input. */
const MOST_MISSES = 3;

export async function closeTargets(
  targets: readonly Target[],
  helm: Helm,
  seconds: number,
): Promise<Map<Target, Finding>> {
  await loadSat();
  const closure = new Closure(targets, helm, performance.now() + 1000 * seconds);
  await closure.run();
  return closure.findings;
}

class Closure {
  readonly findings = new Map<Target, Finding>();
  /** Targets for which more search from this state is of no use. */
  private readonly blocked = new Map<Target, string>();
  private readonly unproved = new Map<Target, string>();
  private readonly possible = new Set<Target>();

  constructor(
    private readonly targets: readonly Target[],
    private readonly helm: Helm,
    private readonly deadline: number,
  ) {}

  async run(): Promise<void> {
    this.credit('simulation');
    await this.reachNear();
    for (const [proof, effort] of [
      [SHALLOW_PROOF, FIRST_SEARCH],
      [DEEP_PROOF, FULL_SEARCH],
    ]) {
      await this.eachOpen(3, (target, share) => this.prove(target, { ...proof, deadline: share }));
      await this.eachOpen(proof === DEEP_PROOF ? 1 : 2, async (target, share) => {
        await this.reachDistant(target, { ...effort, deadline: share });
        if (!this.helm.reset || this.findings.has(target) || (proof !== DEEP_PROOF && !this.blocked.has(target)))
          return;
        await this.helm.reset();
        this.blocked.clear();
        this.credit('reset');
        await this.reachDistant(target, { ...effort, deadline: this.share(2) });
      });
    }
    const late = performance.now() > this.deadline ? ' in the time allowed' : '';
    for (const target of this.open()) {
      const reasons = [this.blocked.get(target) ?? `the search found no path${late}`, this.unproved.get(target)];
      this.findings.set(target, { verdict: 'unknown', reason: [...new Set(reasons)].filter(Boolean).join('; ') });
    }
  }

  private open(): Target[] {
    return this.targets.filter((target) => !this.findings.has(target));
  }

  /** The deadline for one of `parts` equal shares of the time that is left. */
  private share(parts: number): number {
    return performance.now() + (this.deadline - performance.now()) / parts;
  }

  /** Works on each open target in turn, within one of `parts` shares of the time that is left. */
  private async eachOpen(
    parts: number,
    work: (target: Target, deadline: number) => Promise<void> | void,
  ): Promise<void> {
    const [open, end] = [this.open(), this.share(parts)];
    for (const [index, target] of open.entries()) {
      const now = performance.now();
      if (!this.findings.has(target) && now < end)
        await work(target, now + (end - now) / Math.sqrt(open.length - index));
    }
  }

  /** A hit on the simulator overrules anything else that was found. */
  private credit(engine: string): boolean {
    const hit = this.targets.filter((target) => target.reached && this.findings.get(target)?.verdict !== 'reached');
    for (const target of hit) this.findings.set(target, { verdict: 'reached', engine });
    return hit.length > 0;
  }

  private async reachNear(): Promise<void> {
    const first = this.helm.navigator();
    const plannable = this.open().filter(({ hit }) => !first.obstacle(hit));
    const deadline = this.share(3);
    for (let misses = 0; misses < MOST_MISSES;) {
      const hits = plannable.filter((target) => !this.findings.has(target)).map(({ hit }) => hit);
      const plan = hits.length > 0 && this.helm.navigator().nearest(hits, { ...NEAR, deadline });
      if (!plan) return;
      await this.helm.steer(plan);
      if (!this.credit('bmc')) misses++;
    }
  }

  private prove(target: Target, budget: Budget): void {
    const { prover } = this.helm;
    if (this.possible.has(target)) return;
    const proof =
      typeof prover === 'string' ? { verdict: 'unknown' as const, reason: prover } : prover.prove(target.hit, budget);
    if (proof.verdict === 'unreachable') this.findings.set(target, { ...proof, engine: 'induction' });
    if (proof.verdict === 'possible') this.possible.add(target);
    this.unproved.set(
      target,
      proof.verdict === 'unknown' ? `no proof: ${proof.reason}` : 'a run from reset may reach it',
    );
  }

  private async reachDistant(target: Target, budget: Budget): Promise<void> {
    for (let misses = 0; !this.findings.has(target) && !this.blocked.has(target); misses++) {
      const navigator = this.helm.navigator();
      const block =
        misses === MOST_MISSES
          ? 'what was planned missed on the simulator; is a task driving other inputs?'
          : (navigator.obstacle(target.hit) ?? this.outOfReach(navigator, target, budget.deadline));
      if (block) return void this.blocked.set(target, block);
      const plan = navigator.distant(target.hit, budget);
      if (!plan) return;
      await this.helm.steer(plan);
      this.credit('lighthouse');
    }
  }

  private outOfReach(navigator: Navigator, { hit }: Target, deadline: number): string | undefined {
    const now = performance.now();
    if (!navigator.isOutOfReach(hit, { ...SHALLOW_PROOF, deadline: now + (deadline - now) / 4 })) return undefined;
    const resets = support([this.helm.inReset]);
    const held = navigator
      .heldInputsOf(hit)
      .filter((input) => !resets.includes(input))
      .map(({ name }) => name);
    const hint = resets.length > 0 && !this.helm.reset ? ' without a reset (see { reset: true })' : '';
    const holding =
      held.length > 0
        ? `, with ${held.join(', ')} held, since no played role drives ${held.length > 1 ? 'them' : 'it'}`
        : '';
    return `it is out of reach from the present state${hint}${holding}`;
  }
}
