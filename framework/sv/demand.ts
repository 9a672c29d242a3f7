/** What both front ends lower a constraint of IEEE 1800-2023, clause 18, to. */
import type { Span } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import type { Bundle } from './data-type.ts';
import type { Source } from './source.ts';

export interface DistItem {
  readonly matches: Term;
  /** Unsigned. */
  readonly weight: Term;
  /** For `:/`, how many values share the weight. Unsigned. */
  readonly count?: Term;
}

/** Each applies only `when` its guard holds. `span` is the statement in the constraint's text. */
export type Demand = { readonly when: Term; readonly span?: Span } & (
  | { readonly kind: 'holds'; readonly holds: Term; readonly soft: boolean }
  | { readonly kind: 'dist'; readonly value: Term; readonly items: readonly DistItem[]; readonly soft: boolean }
  /** Both are lists of variables. */
  | { readonly kind: 'order'; readonly before: readonly Term[]; readonly after: readonly Term[] }
  | { readonly kind: 'disableSoft'; readonly variables: readonly Term[] }
);

export interface Constraint extends Source {
  /** What needs the elements of an array whose capacity is unknown is left out. */
  lower(self: Bundle): Demand[];
}
