import type { Model, Outcome } from '../formal/model.ts';
import { Portfolio, type Attributed, type Choice } from '../formal/portfolio.ts';
import { SecondCore } from '../formal/second-core.ts';

export type Proof<Plan> =
  | { readonly verdict: 'unreachable'; readonly assumptions: string[] }
  /** This run from power-up hits it, if inputs and uninitialised state may be anything that the rules allow. */
  | { readonly verdict: 'possible'; readonly plan: Plan }
  | { readonly verdict: 'unknown'; readonly reason: string };

export interface Question<Plan> {
  readonly model: Model;
  conclude(outcome: Outcome, deadline: number): Proof<Plan>;
}

export type Answer<Plan> = Proof<Plan> & { readonly engine: string };

const HIGHEST_LEVEL = 9;

/** Proof attempts for many targets: a short one here, and then longer and longer ones on the second core. */
export class ProofQueue<Target, Plan> {
  readonly answers = new Map<Target, Answer<Plan>>();
  /** Settles when every target is answered, or the time is up. */
  finished: Promise<void> = Promise.resolve();
  private readonly questions = new Map<Target, Question<Plan> & { readonly id: number }>();
  private readonly core = new SecondCore();
  private current: Target | undefined;
  private running = false;

  /** `ask` may give the reason why a target cannot be asked about. `cleared` gives the cycles that are known to hold no hit. */
  constructor(
    private readonly ask: (target: Target) => Question<Plan> | string,
    private readonly cleared: (target: Target) => number,
    private readonly choice: Choice,
    private readonly deadline: number,
  ) {}

  /** Takes a target on, unless it has been. `triesHere` makes the short attempt. */
  add(target: Target, triesHere: boolean): void {
    if (this.answers.has(target) || (this.choice.engines?.length === 0 && !this.choice.passes)) return;
    const question = this.ask(target);
    if (typeof question === 'string')
      return void this.answers.set(target, { verdict: 'unknown', reason: question, engine: '' });
    this.questions.set(target, { ...question, id: this.answers.size });
    this.answers.set(target, { verdict: 'unknown', reason: 'no proof engine has finished', engine: '' });
    if (triesHere) this.note(target, question, new Portfolio(question.model, this.choice).advance(0, this.deadline));
  }

  /** Starts the longer attempts, unless they have been started. */
  start(): void {
    if (this.running) return;
    this.running = true;
    this.finished = this.work();
    // A failure is heard when `finished` is awaited.
    this.finished.catch(() => undefined);
  }

  /** The target has been hit, and needs no proof any more. */
  drop(target: Target): void {
    if (this.questions.delete(target) && this.current === target) this.core.stop();
  }

  close(): void {
    this.questions.clear();
    this.core.stop();
  }

  private async work(): Promise<void> {
    const { choice, deadline } = this;
    try {
      for (let level = 1; level <= HIGHEST_LEVEL; level++) {
        for (const [target, question] of this.questions) {
          if (performance.now() > deadline) return;
          this.current = target;
          const outcome = await this.core.prove(question.model, deadline, {
            id: question.id,
            choice,
            level,
            cleared: this.cleared(target),
          });
          if (this.questions.has(target)) this.note(target, question, outcome);
        }
      }
    } finally {
      this.core.stop();
    }
  }

  private note(target: Target, question: Question<Plan>, outcome: Attributed): void {
    const proof = question.conclude(outcome, this.deadline);
    this.answers.set(target, { ...proof, engine: outcome.engine });
    if (proof.verdict !== 'unknown') this.questions.delete(target);
  }
}
