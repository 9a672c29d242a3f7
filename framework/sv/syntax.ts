/** The syntax tree. Expressions, sequences and properties share it, since parentheses alone do not tell them apart. */
import type { Span } from '../logic/property.ts';
import type { TemporalNode } from './property-syntax.ts';

/** `[low:high]`, where a missing end is `$`. A single value has `low === high`. */
export interface Range {
  readonly low: Node | undefined;
  readonly high: Node | undefined;
}

export interface NumberLiteral {
  readonly kind: 'number';
  readonly value: bigint;
  /** The bits written as x, z or ?. */
  readonly x: bigint;
  readonly width: number;
  readonly signed: boolean;
  /** The top bit fills a wider context, as in `'1` and `'hx`. */
  readonly fills: boolean;
}

export type Node = Span &
  (
    | NumberLiteral
    | { readonly kind: 'name'; readonly name: string }
    | { readonly kind: 'member'; readonly base: Node; readonly name: string }
    | { readonly kind: 'index'; readonly base: Node; readonly index: Node }
    | {
        readonly kind: 'slice';
        readonly base: Node;
        readonly form: ':' | '+:' | '-:';
        readonly left: Node;
        readonly right: Node;
      }
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
    | { readonly kind: 'binary'; readonly operator: string; readonly left: Node; readonly right: Node }
    | { readonly kind: 'conditional'; readonly condition: Node; readonly then: Node; readonly otherwise: Node }
    | { readonly kind: 'concat'; readonly count: Node | undefined; readonly parts: readonly Node[] }
    | { readonly kind: 'inside'; readonly operand: Node; readonly items: readonly Range[] }
    | { readonly kind: 'call'; readonly name: string; readonly args: readonly Node[] }
    /** `base.name(iterator) with (body)`, in a constraint. */
    | {
        readonly kind: 'method';
        readonly base: Node;
        readonly name: string;
        readonly iterator: string;
        readonly body: Node | undefined;
      }
    /** `to` is a width, or the name of a type, `signed` or `unsigned`. */
    | { readonly kind: 'cast'; readonly to: Node; readonly operand: Node }
    | TemporalNode
  );
