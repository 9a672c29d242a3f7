/** What both front ends, `sv` text and the typed builder, lower a rule to: temporal operators over terms. */
import type { Register } from './system.ts';
import type { Term } from './term.ts';

/** Offsets into the rule's text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** One operand of a Boolean's outermost `&&`. A failure report points at those that were false. */
export interface Conjunct {
  readonly holds: Term;
  /** 1 when it comes out X. Then `holds` is 0. */
  readonly unknown?: Term;
  readonly span?: Span;
}

/** Gives values to local variables, all at once. */
export type Assignment = readonly (readonly [variable: Term, value: Term])[];

/** An operator as the user wrote it, to blame when a machine grows too large. */
export interface Operator {
  readonly text: string;
  readonly span?: Span;
}

/** `max` is `Infinity` for `$`. */
export type Sequence = { readonly operator?: Operator } & (
  | { readonly kind: 'boolean'; readonly conjuncts: readonly Conjunct[] }
  | {
      readonly kind: 'delay';
      readonly first: Sequence;
      readonly min: number;
      readonly max: number;
      readonly second: Sequence;
    }
  | { readonly kind: 'repeat'; readonly body: Sequence; readonly min: number; readonly max: number }
  /** `either` and `both` are the `or` and `and` of sequences. */
  | { readonly kind: 'either' | 'both' | 'intersect'; readonly left: Sequence; readonly right: Sequence }
  | { readonly kind: 'firstMatch'; readonly body: Sequence }
  /** The assignments are made in order, in the cycle in which `body` matches. */
  | { readonly kind: 'assign'; readonly body: Sequence; readonly assignments: readonly Assignment[] }
);

/** The other operators of the standard are made from these, in `derived-operators.ts`. A bare sequence is weak. */
export type Property =
  | Sequence
  /** `delay` is 0 for `|->` and 1 for `|=>`. */
  | {
      readonly kind: 'implication';
      readonly antecedent: Sequence;
      readonly delay: 0 | 1;
      readonly consequent: Property;
    }
  | { readonly kind: 'strength'; readonly strong: boolean; readonly body: Sequence }
  | { readonly kind: 'not'; readonly body: Property }
  | { readonly kind: 'and' | 'or'; readonly left: Property; readonly right: Property }
  | { readonly kind: 'until'; readonly strong: boolean; readonly left: Property; readonly right: Property }
  /** Only around a whole rule: its `disable iff`, and state that its terms read. */
  | {
      readonly kind: 'context';
      readonly body: Property;
      readonly disable: Term;
      readonly registers: readonly RuleRegister[];
      /** Each variable is 1 in the cycles in which its sequence ends. A sequence reads only those before it. */
      readonly endings: readonly (readonly [variable: Term, sequence: Sequence])[];
    };

export interface RuleRegister extends Register {
  /** Holds a past value, as against the progress of an attempt. Reset does not clear it. */
  readonly history: boolean;
  /** Of a history: what it holds before the first sample, if that is not `next`. */
  readonly first?: Term;
  /** Of state that a contract or a checker module declares: what the user calls it. */
  readonly name?: string;
}

/** `@(edge signal iff gate)`. The signal is a variable of one bit. */
export interface ClockEvent {
  readonly edge: 'posedge' | 'negedge' | 'edge';
  readonly signal: Term;
  readonly gate: Term;
}

export function sameClock(a: ClockEvent | undefined, b: ClockEvent | undefined): boolean {
  return a?.edge === b?.edge && a?.signal === b?.signal && a?.gate === b?.gate;
}

/** What a name in a rule stands for. */
export interface Operand {
  readonly term: Term;
  /** 1 in each bit that is X or Z, where the simulator has those. */
  readonly unknown?: Term;
  readonly signed: boolean;
  /** The declared range, `[left:right]`. */
  readonly left: number;
  readonly right: number;
}

export interface Names {
  /** The operand with this path, as in `['u', 'gen', '3', 'q']`, if there is one. */
  find(segments: readonly string[]): Operand | undefined;
  /** Whether the path is the start of longer ones. */
  isScope(segments: readonly string[]): boolean;
  /** Why `find` gave nothing, as a sentence for the user. */
  explain(segments: readonly string[]): string;
  /** Hears of the clock that a rule names, and says why it will not do. Without it, a rule may name none. */
  clock?(event: ClockEvent): string | undefined;
}

/** The most cycles that one delay, repetition or `$past` may span. */
export const LONGEST_WINDOW = 4096;
