import { portfolio, type ProofEngine } from '../formal/portfolio.ts';
import { SecondCore } from '../formal/second-core.ts';
import type { Term } from '../logic/term.ts';
import type { Proof, Prover, Question } from './proof.ts';

export type Answer = Proof & { readonly engine?: ProofEngine };

const HIGHEST_LEVEL = 5;

/** Proof attempts for many targets: a short one here, and then longer and longer ones on the second core. */
export class ProofQueue<Target extends { readonly hit: Term }> {
  readonly answers = new Map<Target, Answer>();
  /** Settles when every target is answered, or the time is up. */
  finished: Promise<void> = Promise.resolve();
  private readonly questions = new Map<Target, Question>();
  private readonly core = new SecondCore();
  private current: Target | undefined;
  private running = false;

  /** `prover` may be the reason why there is none. */
  constructor(
    private readonly prover: Prover | string,
    private readonly engines: readonly ProofEngine[],
    private readonly deadline: number,
  ) {}

  /** Makes the short attempt, once for each target. */
  add(target: Target): void {
    if (this.answers.has(target) || this.engines.length === 0) return;
    const question = typeof this.prover === 'string' ? this.prover : this.prover.question(target.hit);
    if (typeof question === 'string') return void this.answers.set(target, { verdict: 'unknown', reason: question });
    this.questions.set(target, question);
    this.note(target, question, portfolio(question.model, this.engines, 0, this.deadline));
  }

  /** Starts the longer attempts, unless they have been started. */
  start(): void {
    if (this.running) return;
    this.running = true;
    this.finished = this.work();
    // A failure is heard when `finished` is awaited.
    this.finished.catch(() => undefined);
  }

  /** The target needs no proof any more. */
  drop(target: Target): void {
    if (this.questions.delete(target) && this.current === target) this.core.stop();
  }

  close(): void {
    this.questions.clear();
    this.core.stop();
  }

  private async work(): Promise<void> {
    try {
      for (let level = 1; level <= HIGHEST_LEVEL; level++) {
        for (const [target, question] of this.questions) {
          if (performance.now() > this.deadline) return;
          this.current = target;
          const outcome = await this.core.prove(question.model, this.engines, level, this.deadline);
          if (this.questions.has(target)) this.note(target, question, outcome);
        }
      }
    } finally {
      this.core.stop();
    }
  }

  private note(target: Target, question: Question, outcome: ReturnType<typeof portfolio>): void {
    const proof = question.conclude(outcome, this.deadline);
    this.answers.set(target, { ...proof, engine: outcome.engine });
    if (proof.verdict !== 'unknown') this.questions.delete(target);
  }
}
