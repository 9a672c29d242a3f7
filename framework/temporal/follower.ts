/**
 * Follows each attempt of a property at run time, with no machine built beforehand. It is slower than a
 * machine, but a local variable may live for any time, and an attempt that has many threads fails only once.
 */
import { Diagnostic } from '../../bridges/host/diagnostic.ts';
import type { Location } from '../../bridges/host/location.ts';
import { FALSE, TRUE } from '../logic/operators.ts';
import type { Conjunct, RuleRegister } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import type { Cycle } from './advance.ts';
import { NO_LOCALS, TooManyStates, type Locals } from './automaton.ts';
import type { Opened } from './machine.ts';
import { clauseOf, isMet, isStrong, Progression, type Clause } from './progression.ts';
import type { SharedState } from './shared-state.ts';

/** The value of a term in the present cycle. */
export type Reader = (term: Term, locals: Locals) => bigint;

/** What a step may find, as bits. */
export const [FAILED, UNKNOWN, TRIGGERED] = [1, 2, 4];

const MOST_ATTEMPTS = 10_000;
const MOST_REMEMBERED = 50_000;

interface Attempt {
  readonly key: string;
  readonly clauses: readonly Clause[];
  /** The steps that it has taken before, by the answers that they got. */
  readonly steps: Decision;
  /** The step in which it was last kept. */
  kept: number;
}

interface Decision {
  asks?: Term;
  readonly answers: Decision[];
  found?: number;
  next?: Attempt;
}

export class Follower {
  /** The shared registers that it reads. */
  readonly registers: readonly RuleRegister[];
  readonly disable: Term;
  private failed: { attempt: Attempt; read: Reader } | undefined;
  private readonly progression: Progression;
  private readonly known = new Map<string, Attempt>();
  private start: Attempt;
  private attempts: Attempt[] = [];
  private steps = 0;
  private remembered = 0;

  constructor(
    { body, disable, rewrite }: Opened,
    shared: SharedState,
    private readonly rule: { readonly name: string; readonly location: Location | undefined },
  ) {
    const terms = [disable];
    this.progression = new Progression(body, (term) => terms[terms.push(rewrite(term)) - 1]);
    this.registers = shared.cone(terms);
    this.disable = disable;
    this.start = this.attempt([this.progression.start]);
  }

  /** Whether a strong obligation is open. */
  get open(): boolean {
    return this.attempts.some(({ clauses }) => clauses.some(isStrong));
  }

  /** In the cycle of a failure: the parts of what the attempt tested, each with its value. */
  get culprits(): Conjunct[] {
    const { attempt, read } = this.failed!;
    const condition: Cycle['condition'] = (term, locals) => (read(term, locals) === 0n ? FALSE : TRUE);
    const cycle: Cycle = { condition, value: read, recall: (locals) => locals, explains: true };
    return attempt.clauses
      .flatMap((clause) => this.progression.step(clause, cycle).demands)
      .flatMap((demand) => (isMet(demand) === FALSE ? demand.conjuncts : []));
  }

  clear(): void {
    this.attempts = [];
  }

  /** Starts an attempt, and takes all through one cycle. */
  step(read: Reader): number {
    if (this.remembered + this.progression.threads.size > MOST_REMEMBERED) this.forget();
    const before = this.attempts;
    const step = ++this.steps;
    let found = 0;
    before.push(this.start);
    this.attempts = [];
    for (const attempt of before) {
      let decision: Decision | undefined = attempt.steps;
      while (decision?.asks) decision = decision.answers[read(decision.asks, NO_LOCALS) === 0n ? 0 : 1];
      if (decision?.found === undefined) decision = this.decide(attempt, read);
      found |= decision.found!;
      if (decision.found! & FAILED) this.failed = { attempt, read };
      if (!decision.next || decision.next.kept === step) continue;
      decision.next.kept = step;
      this.attempts.push(decision.next);
    }
    if (this.attempts.length > MOST_ATTEMPTS) throw this.tooLarge(`has more than ${MOST_ATTEMPTS} open attempts`);
    return found;
  }

  private decide(attempt: Attempt, read: Reader): Decision {
    // A step that gives a variable its value, or reads one, cannot be replayed from answers alone.
    let replayable = true;
    const answers = new Map<Term, number>();
    const cycle: Cycle = {
      condition(term, locals) {
        const answer = +(read(term, locals) !== 0n);
        if (locals.values.size > 0) replayable = false;
        else answers.set(term, answer);
        return answer ? TRUE : FALSE;
      },
      value: (term, locals) => ((replayable = false), read(term, locals)),
      recall: (locals) => locals,
      explains: false,
    };
    let found = 0;
    const clauses = new Map<string, Clause>();
    try {
      for (const clause of attempt.clauses) {
        const { demands, triggered } = this.progression.step(clause, cycle);
        if (triggered === TRUE) found |= TRIGGERED;
        for (const demand of demands) {
          if (isMet(demand) === FALSE) found |= demand.unknown === TRUE ? FAILED | UNKNOWN : FAILED;
          const next = clauseOf(demand.options.map(({ item }) => item));
          clauses.set(next.key, next);
        }
      }
    } catch (error) {
      throw error instanceof TooManyStates ? this.tooLarge(`is too large: ${error.message}`) : error;
    }
    let decision: Decision = replayable ? attempt.steps : { answers: [] };
    for (const [term, answer] of replayable ? answers : []) {
      decision.asks = term;
      decision = decision.answers[answer] ??= { answers: [] };
      this.remembered++;
    }
    decision.found = found;
    if (!(found & FAILED) && clauses.size > 0) decision.next = this.attempt([...clauses.values()]);
    return decision;
  }

  private attempt(clauses: readonly Clause[]): Attempt {
    const key = clauses
      .map((clause) => clause.key)
      .sort()
      .join('&');
    if (!this.known.has(key)) {
      this.known.set(key, { key, clauses, steps: { answers: [] }, kept: 0 });
      this.remembered += clauses.length;
    }
    return this.known.get(key)!;
  }

  /** Keeps memory bounded on a long run. */
  private forget(): void {
    this.known.clear();
    this.progression.threads.forget();
    this.start = this.attempt(this.start.clauses);
    this.attempts = this.attempts.map(({ clauses }) => this.attempt(clauses));
    this.remembered = 0;
  }

  private tooLarge(problem: string): Diagnostic {
    return new Diagnostic(`${this.rule.name} ${problem}; bound its windows`, this.rule.location);
  }
}
