/** What both front ends, `sv` text and the typed builder, lower a rule to: temporal operators over terms. */
import type { Term } from './term.ts';

/** Offsets into the rule's text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** One operand of a Boolean's outermost `&&`. A failure report points at those that were false. */
export interface Conjunct {
  readonly holds: Term;
  readonly span?: Span;
}

/** `max` is `Infinity` for `$`. */
export type Sequence =
  | { readonly kind: 'boolean'; readonly conjuncts: readonly Conjunct[] }
  | {
      readonly kind: 'delay';
      readonly first: Sequence;
      readonly min: number;
      readonly max: number;
      readonly second: Sequence;
    }
  | { readonly kind: 'repeat'; readonly body: Sequence; readonly min: number; readonly max: number };

export type Property =
  | Sequence
  /** `delay` is 0 for `|->` and 1 for `|=>`. */
  | {
      readonly kind: 'implication';
      readonly antecedent: Sequence;
      readonly delay: 0 | 1;
      readonly consequent: Property;
    };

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
}

/** The most cycles that one delay, repetition or `$past` may span. */
export const LONGEST_WINDOW = 4096;
