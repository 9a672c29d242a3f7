/** The syntax tree of a constraint block. */
import type { Span } from '../logic/property.ts';
import type { Node, Range } from './syntax.ts';

export interface Weighted {
  /** Missing for `default`. */
  readonly range: Range | undefined;
  readonly weight: Node | undefined;
  /** `:/`, which divides the weight among the values. */
  readonly shared: boolean;
}

export type Statement = Span &
  (
    | {
        readonly kind: 'expression';
        readonly expression: Node;
        readonly soft: boolean;
        readonly dist?: readonly Weighted[];
      }
    | {
        readonly kind: 'if';
        readonly condition: Node;
        readonly then: readonly Statement[];
        readonly otherwise: readonly Statement[];
      }
    /** A dimension with no variable is not iterated. */
    | {
        readonly kind: 'foreach';
        readonly array: Node;
        readonly variables: readonly (string | undefined)[];
        readonly body: readonly Statement[];
      }
    | { readonly kind: 'unique'; readonly members: readonly Node[] }
    | { readonly kind: 'solve'; readonly before: readonly Node[]; readonly after: readonly Node[] }
    | { readonly kind: 'disableSoft'; readonly target: Node }
  );
