import type { Span } from '../logic/property.ts';
import type { Node, Range } from './syntax.ts';

/** `@(edge signal iff gate)`. */
export interface EventSyntax extends Span {
  readonly edge: 'posedge' | 'negedge' | 'edge';
  readonly signal: Node;
  readonly gate: Node | undefined;
}

/** An integral type. `size` is a width, or the bounds of a packed range. */
export interface TypeSyntax {
  readonly size: number | readonly [left: Node, right: Node];
  readonly signed: boolean;
}

/** A name that the text itself declares. Name nodes refer to it by `key`, which no signal has. */
export interface Definition extends Span {
  readonly key: string;
  readonly name: string;
  /** A local variable of an attempt. Any other has a `value`, or else stands for the signal of its name. */
  readonly local: boolean;
  readonly type: TypeSyntax | undefined;
  value: Node | undefined;
}

export interface MatchItem extends Span {
  readonly variable: Definition;
  readonly value: Node;
}

/** The nodes that only a sequence or a property can hold. */
export type TemporalNode =
  | {
      readonly kind: 'delay';
      readonly first: Node | undefined;
      readonly cycles: Range;
      readonly second: Node;
      readonly at: Span;
    }
  | { readonly kind: 'repeat'; readonly form: string; readonly body: Node; readonly times: Range; readonly at: Span }
  | { readonly kind: 'infix'; readonly operator: string; readonly left: Node; readonly right: Node; readonly at: Span }
  | {
      readonly kind: 'prefix';
      readonly operator: string;
      readonly cycles?: Range;
      readonly body: Node;
      readonly at: Span;
    }
  | { readonly kind: 'ifElse'; readonly condition: Node; readonly then: Node; readonly otherwise: Node | undefined }
  | { readonly kind: 'matchItems'; readonly body: Node; readonly items: readonly MatchItem[] }
  | { readonly kind: 'clocked'; readonly event: EventSyntax; readonly body: Node }
  | { readonly kind: 'disabled'; readonly condition: Node; readonly body: Node }
  /** A named sequence or property, with its arguments put in. `items` give its local variables their first values. */
  | { readonly kind: 'instance'; readonly name: string; readonly body: Node; readonly items: readonly MatchItem[] }
  /** A sampled-value function. An argument that was left out is `undefined`. */
  | {
      readonly kind: 'sampled';
      readonly name: string;
      readonly args: readonly (Node | undefined)[];
      readonly event: EventSyntax | undefined;
    };

/** One whole property, with the defaults that are in force where it stands. */
export interface PropertySyntax {
  readonly body: Node;
  readonly clock: EventSyntax | undefined;
  readonly disable: Node | undefined;
  readonly definitions: ReadonlyMap<string, Definition>;
}
