import type { Node, Range } from './syntax.ts';

/** The nodes that only a sequence or a property can hold. */
export type TemporalNode =
  | { readonly kind: 'delay'; readonly first: Node | undefined; readonly cycles: Range; readonly second: Node }
  | { readonly kind: 'repeat'; readonly body: Node; readonly times: Range }
  | { readonly kind: 'implication'; readonly antecedent: Node; readonly delay: 0 | 1; readonly consequent: Node };
