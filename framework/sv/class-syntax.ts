/** The syntax tree of a class file. */
import type { Span } from '../logic/property.ts';
import type { Statement } from './constraint-syntax.ts';
import type { Token } from './lexer.ts';
import type { Node } from './syntax.ts';

/** Tokens that are parsed only if a draw depends on them. The last is the `end`. */
export type Deferred = readonly Token[];

/** `[left:right]`, `[length]`, or one of variable size, which `[$:last]` bounds. */
export type Dimension = Span &
  (
    | { readonly kind: 'fixed'; readonly left: Node; readonly right: Node | undefined }
    | { readonly kind: 'variable'; readonly last: Node | undefined }
    | { readonly kind: 'associative' }
  );

export interface Argument {
  readonly name: string | undefined;
  readonly value: Deferred;
}

export type TypeSyntax = Span & { readonly signed: boolean | undefined; readonly packed: readonly Dimension[] } & (
    | { readonly kind: 'named'; readonly name: string; readonly args: readonly Argument[] }
    | {
        readonly kind: 'enum';
        readonly base: TypeSyntax | undefined;
        readonly members: readonly (Span & { readonly name: string; readonly value: Node | undefined })[];
      }
    | { readonly kind: 'struct'; readonly isPacked: boolean; readonly members: readonly Variable[] }
  );

export interface Declarator extends Span {
  readonly name: string;
  readonly dimensions: readonly Dimension[];
  readonly initial: Deferred | undefined;
}

export interface Variable extends Declarator {
  readonly kind: 'variable';
  readonly type: TypeSyntax;
  readonly mode: 'rand' | 'randc' | 'state';
}

export interface Parameter extends Declarator {
  readonly kind: 'parameter';
  /** `'type'` for a parameter that is a type. */
  readonly type: TypeSyntax | 'type' | undefined;
}

export interface ClassSyntax extends Span {
  readonly kind: 'class';
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly base: TypeSyntax | undefined;
  readonly items: readonly Declaration[];
}

/** `owner` is the class of what is defined outside it. A prototype has no body. */
export type Declaration =
  | Variable
  | Parameter
  | ClassSyntax
  | (Declarator & { readonly kind: 'typedef'; readonly type: TypeSyntax })
  | (Span & { readonly name: string; readonly owner: string | undefined } & (
        | { readonly kind: 'constraint'; readonly body: readonly Statement[] | undefined; readonly needsBody: boolean }
        | { readonly kind: 'method'; readonly header: Deferred; readonly body: Deferred | undefined }
      ));
