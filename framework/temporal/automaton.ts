/**
 * Sequences as nondeterministic automata that are built on demand. A state is a thread: what is left of
 * the sequence after some cycles, with the values of its local variables. Equal threads are one object.
 */
import { conjunction } from '../logic/derived-operators.ts';
import { FALSE, TRUE } from '../logic/operators.ts';
import type { Assignment, Conjunct, Operator, Sequence } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';

export const MOST_STATES = 10_000;

export class TooManyStates extends Error {
  constructor(readonly operator?: Operator) {
    super(`the property needs more than ${MOST_STATES} states${operator ? ` at '${operator.text}'` : ''}`);
  }
}

/** A term while a machine is compiled, and a number while attempts are followed at run time. */
export type LocalValue = Term | bigint;

export interface Locals {
  readonly key: string;
  readonly values: ReadonlyMap<Term, LocalValue>;
}

export const NO_LOCALS: Locals = { key: '', values: new Map() };

export function localsOf(values: ReadonlyMap<Term, LocalValue>): Locals {
  let key = '';
  for (const [{ id }, value] of values) key += `${id}=${typeof value === 'bigint' ? value : `t${value.id}`};`;
  return { key, values };
}

export interface Test {
  readonly holds: Term;
  readonly unknown: Term;
  readonly conjuncts: readonly Conjunct[];
}

type Shape =
  | { readonly kind: 'empty' }
  | { readonly kind: 'test'; readonly test: Test }
  /** `then` is `##1`, and `fuse` is `##0`. */
  | { readonly kind: 'then' | 'fuse' | 'either'; readonly left: Thread; readonly right: Thread }
  /** Of the local variables, those in `fromRight` flow out of the right operand. */
  | {
      readonly kind: 'both' | 'intersect';
      readonly left: Thread;
      readonly right: Thread;
      readonly fromRight: readonly Term[];
    }
  | { readonly kind: 'repeat'; readonly body: Thread; readonly min: number; readonly max: number }
  | { readonly kind: 'first'; readonly threads: readonly Thread[] }
  | { readonly kind: 'assign'; readonly body: Thread; readonly assignments: readonly Assignment[] }
  /** Goes on with these local variables. */
  | { readonly kind: 'bound'; readonly body: Thread; readonly locals: Locals };

export type Thread = Shape & {
  readonly id: number;
  /** Whether it matches the empty run. */
  readonly nullable: boolean;
  /** Whether it may be unable to match, whatever the signals do. */
  readonly risky: boolean;
  /** The operator that it is now inside. */
  readonly operator: Operator | undefined;
  /** Threads of one family differ only in how often their first part may repeat. */
  readonly family: { readonly key: string; readonly min: number; readonly max: number } | undefined;
};

export class Threads {
  /** Whether any sequence assigns a local variable, and whether any has no longest match. */
  hasLocals = false;
  unbounded = false;
  /** How many more threads may be asked for. States that are few, but each of many threads, also take too long. */
  budget = Infinity;
  private readonly table = new Map<string, Thread>();
  private readonly assignmentIds = new Map<readonly Assignment[], number>();
  private count = 0;
  readonly empty = this.make('', { kind: 'empty' }, true, []);
  readonly anyCycle = this.make(
    'any',
    { kind: 'test', test: { holds: TRUE, unknown: FALSE, conjuncts: [] } },
    false,
    [],
  );

  /** `rewrite` is applied to each term of a sequence. */
  constructor(private readonly rewrite: (term: Term) => Term) {}

  get size(): number {
    return this.table.size;
  }

  /** Frees memory. Threads stay valid, but one made before may equal one made after. */
  forget(): void {
    this.table.clear();
  }

  of(sequence: Sequence): Thread {
    const { operator } = sequence;
    switch (sequence.kind) {
      case 'boolean': {
        const conjuncts = sequence.conjuncts.map(({ holds, unknown, span }) => ({
          holds: this.rewrite(holds),
          unknown: unknown && this.rewrite(unknown),
          span,
        }));
        const test = { ...conjunction(conjuncts), conjuncts };
        if (test.holds === TRUE) return this.anyCycle;
        const key = `?${test.holds.id} ${test.unknown.id} ${conjuncts[0].span?.start}`;
        return this.make(key, { kind: 'test', test }, false, []);
      }
      case 'delay': {
        const { min, max } = sequence;
        const [first, second] = [this.of(sequence.first), this.of(sequence.second)];
        const gap = (least: number): Thread => this.repeat(this.anyCycle, least, max - 1, operator);
        if (min > 0) return this.then(first, this.then(gap(min - 1), second));
        if (max === 0) return this.fuse(first, second);
        if (!first.nullable && !second.nullable)
          return this.fuse(first, this.then(this.repeat(this.anyCycle, 0, max, operator), second));
        return this.either(this.fuse(first, second), this.then(first, this.then(gap(0), second)));
      }
      case 'repeat':
        return this.repeat(this.of(sequence.body), sequence.min, sequence.max, operator);
      case 'either':
        return this.either(this.of(sequence.left), this.of(sequence.right));
      case 'both':
      case 'intersect': {
        const [left, right] = [this.of(sequence.left), this.of(sequence.right)];
        return this.pair(sequence.kind, left, right, assignedIn(sequence.right), operator);
      }
      case 'firstMatch': {
        const body = this.of(sequence.body);
        return body.nullable ? this.empty : this.first([body], operator);
      }
      case 'assign':
        this.hasLocals = true;
        return this.assign(
          this.of(sequence.body),
          sequence.assignments.map((each) => each.map(([variable, value]) => [variable, this.rewrite(value)])),
        );
    }
  }

  then(left: Thread, right: Thread): Thread {
    if (left.kind === 'empty' || right.kind === 'empty') return left.kind === 'empty' ? right : left;
    const nullable = left.nullable && right.nullable;
    return this.make(`${left.id};${right.id}`, { kind: 'then', left, right }, nullable, [left, right]);
  }

  fuse(left: Thread, right: Thread): Thread {
    return this.make(`${left.id}:${right.id}`, { kind: 'fuse', left, right }, false, [left, right]);
  }

  pair(kind: 'both' | 'intersect', left: Thread, right: Thread, fromRight: readonly Term[], by?: Operator): Thread {
    const key = `${kind} ${left.id} ${right.id} ${fromRight.map(({ id }) => id).join()}`;
    return this.make(key, { kind, left, right, fromRight }, left.nullable && right.nullable, [left, right], by);
  }

  repeat(body: Thread, least: number, max: number, by?: Operator): Thread {
    if (max === 0 || body.kind === 'empty') return this.empty;
    if (max === Infinity) this.unbounded = true;
    const min = body.nullable ? 0 : Math.max(least, 0);
    return this.make(`${body.id}*${min} ${max}`, { kind: 'repeat', body, min, max }, min === 0, [body], by);
  }

  first(all: readonly Thread[], by?: Operator): Thread {
    const threads = withoutCovered([...new Set(all)], (a, b) => covers(a, b)).sort((a, b) => a.id - b.id);
    return this.make(`first ${threads.map(({ id }) => id).join()}`, { kind: 'first', threads }, false, threads, by);
  }

  assign(body: Thread, assignments: readonly Assignment[]): Thread {
    if (!this.assignmentIds.has(assignments)) this.assignmentIds.set(assignments, this.assignmentIds.size);
    const key = `${body.id}=${this.assignmentIds.get(assignments)}`;
    return this.make(key, { kind: 'assign', body, assignments }, false, [body]);
  }

  bound(body: Thread, locals: Locals): Thread {
    if (locals === NO_LOCALS) return body;
    return this.make(`${body.id}@${locals.key}`, { kind: 'bound', body, locals }, false, [body]);
  }

  private either(left: Thread, right: Thread): Thread {
    const nullable = left.nullable || right.nullable;
    return this.make(`${left.id}|${right.id}`, { kind: 'either', left, right }, nullable, [left, right]);
  }

  private make(key: string, shape: Shape, nullable: boolean, parts: readonly Thread[], by?: Operator): Thread {
    if (--this.budget < 0) throw new TooManyStates();
    let thread = this.table.get(key);
    if (thread) return thread;
    const risky =
      shape.kind === 'intersect' ||
      (shape.kind === 'fuse' && parts.some((part) => part.nullable)) ||
      parts.some((part) => part.risky || part.kind === 'empty');
    const operator = by ?? parts[0]?.operator;
    thread = Object.assign(shape, { id: this.count++, nullable, risky, operator, family: familyOf(shape) });
    this.table.set(key, thread);
    return thread;
  }
}

function familyOf(shape: Shape): Thread['family'] {
  const inside = ({ family }: Thread, context: string): Thread['family'] =>
    family && { ...family, key: `(${family.key})${context}` };
  if (shape.kind === 'repeat') return { key: String(shape.body.id), min: shape.min, max: shape.max };
  if (shape.kind === 'then' || shape.kind === 'fuse') return inside(shape.left, `${shape.kind}${shape.right.id}`);
  if (shape.kind === 'intersect' && shape.fromRight.length === 0)
    return inside(shape.right, `right of ${shape.left.id}`) ?? inside(shape.left, `left of ${shape.right.id}`);
  return shape.kind === 'bound' ? inside(shape.body, `@${shape.locals.key}`) : undefined;
}

/** Whether `wide` is known to match wherever `narrow` does. */
export function covers({ family: wide }: Thread, { family: narrow }: Thread): boolean {
  return !!wide && !!narrow && wide.min <= narrow.min && wide.max >= narrow.max && wide.key === narrow.key;
}

/** Of alternatives, those that add something. It keeps `##[1:n] a ##[1:n] b` from growing exponentially. */
export function withoutCovered<T>(items: readonly T[], isCover: (wide: T, narrow: T) => boolean): T[] {
  let kept: T[] = [];
  for (const item of items) {
    if (!kept.some((other) => isCover(other, item))) kept = [...kept.filter((other) => !isCover(item, other)), item];
  }
  return kept;
}

function assignedIn(sequence: Sequence): Term[] {
  switch (sequence.kind) {
    case 'boolean':
      return [];
    case 'delay':
      return [sequence.first, sequence.second].flatMap(assignedIn);
    case 'repeat':
    case 'firstMatch':
      return assignedIn(sequence.body);
    case 'assign':
      return [...assignedIn(sequence.body), ...sequence.assignments.flat().map(([variable]) => variable)];
    default:
      return [sequence.left, sequence.right].flatMap(assignedIn);
  }
}
