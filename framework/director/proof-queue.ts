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
  /** Makes another model of the same target. The two take turns, once this one has had its first. */
  readonly rival?: (() => Question<Plan>) | undefined;
  /** A model that is too coarse gives way to a finer one, or to the reason why there is none. */
  conclude(outcome: Outcome, deadline: number): Proof<Plan> | Question<Plan> | string;
}

interface Attempt<Target, Plan> {
  readonly target: Target;
  question: Question<Plan>;
  /** The second core knows the question by this. */
  id: number;
  /** The next level to try. */
  level: number;
}

export type Answer<Plan> = Proof<Plan> & { readonly engine: string };

const HIGHEST_LEVEL = 9;

/** Proof attempts for many targets: a short one here, and then longer and longer ones on the second core. */
export class ProofQueue<Target, Plan> {
  readonly answers = new Map<Target, Answer<Plan>>();
  /** Settles when every target is answered, or the time is up. */
  finished: Promise<void> = Promise.resolve();
  private attempts: Attempt<Target, Plan>[] = [];
  private ids = 0;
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
    this.answers.set(target, { verdict: 'unknown', reason: 'no proof engine has finished', engine: '' });
    const attempt = { target, question, id: this.ids++, level: 1 };
    this.attempts.push(attempt);
    if (triesHere && !this.choice.depth)
      this.note(attempt, new Portfolio(question.model, this.choice).advance(0, this.deadline));
  }

  /** Starts the longer attempts, unless they are under way. */
  start(): void {
    if (this.running || this.attempts.length === 0) return;
    this.running = true;
    this.finished = Promise.all([this.finished, this.work()]).then(() => undefined);
    // A failure is heard when `finished` is awaited.
    this.finished.catch(() => undefined);
  }

  /** The target has been hit, and needs no proof any more. */
  drop(target: Target): void {
    const wasAsked = this.attempts.some((attempt) => attempt.target === target);
    this.attempts = this.attempts.filter((attempt) => attempt.target !== target);
    if (wasAsked && this.current === target) this.core.stop();
  }

  close(): void {
    this.attempts = [];
    this.core.stop();
  }

  private async work(): Promise<void> {
    const { choice, deadline } = this;
    try {
      while (this.attempts.length > 0 && performance.now() <= deadline) {
        const attempt = this.attempts.reduce((a, b) => (b.level < a.level ? b : a));
        const { target, question, id, level } = attempt;
        if (level > (choice.depth ? 1 : HIGHEST_LEVEL)) return;
        attempt.level++;
        this.current = target;
        const outcome = await this.core.prove(question.model, deadline, {
          id,
          choice,
          level,
          cleared: this.cleared(target),
        });
        if (this.attempts.includes(attempt)) this.note(attempt, outcome);
        if (level === 1 && !choice.depth && question.rival && this.attempts.includes(attempt))
          this.attempts.push({ target, question: question.rival(), id: this.ids++, level });
      }
    } finally {
      this.running = false;
      this.core.stop();
    }
  }

  private note(attempt: Attempt<Target, Plan>, outcome: Attributed): void {
    const { target, question } = attempt;
    const result = question.conclude(outcome, this.deadline);
    if (typeof result === 'string') {
      this.attempts = this.attempts.filter((other) => other !== attempt);
      if (!this.attempts.some((other) => other.target === target))
        this.answers.set(target, { verdict: 'unknown', reason: result, engine: '' });
    } else if ('model' in result) {
      Object.assign(attempt, { question: result, id: this.ids++, level: 1 });
    } else {
      this.answers.set(target, { ...result, engine: outcome.engine });
      if (result.verdict !== 'unknown') this.attempts = this.attempts.filter((other) => other.target !== target);
    }
  }
}
