/** What a builder function returns, and the demands that it stands for. */
import { Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import * as t from '../../logic/operators.ts';
import { Prop } from '../../logic/property-builder.ts';
import type { Property } from '../../logic/property.ts';
import type { Term } from '../../logic/term.ts';
import { OPERATOR_HINT } from '../../sv/builder-check.ts';
import type { Demand } from '../../sv/demand.ts';

/** What the constraint helpers make. */
export class Clause {
  /** For type checking only. It has no value. */
  declare readonly isClause: true;
  /** @internal */
  readonly demands: readonly Demand[];

  /** @internal */
  constructor(demands: readonly Demand[]) {
    this.demands = demands;
  }
}

/** What a builder function returns. All of a list must hold, so `[]` demands nothing. */
export type Built = Prop | Clause | readonly Built[];

/** @internal */
export function demandsOf(built: unknown, what: string, location?: Location): Demand[] {
  if (Array.isArray(built)) return built.flatMap((each) => demandsOf(each, what, location));
  if (built instanceof Clause) return [...built.demands];
  if (!(built instanceof Prop)) {
    throw new Diagnostic(
      `${what} must give an expression made from the fields, or a list of them, not ${show(built)}`,
      location,
      [OPERATOR_HINT],
    );
  }
  const holdsOf = (property: Property): Term => {
    if (property.kind === 'boolean') return t.all(property.conjuncts.map(({ holds }) => holds));
    if (property.kind === 'implication' && property.delay === 0)
      return t.implies(holdsOf(property.antecedent), holdsOf(property.consequent));
    throw new Diagnostic(`${what} spans cycles, which is not supported in a constraint`, location);
  };
  return [{ kind: 'holds', when: t.TRUE, holds: holdsOf(built.property), soft: false }];
}

/** @internal */
export function guarded(condition: Term, demands: readonly Demand[]): Demand[] {
  return demands.map((demand) => {
    if (demand.kind === 'disableSoft') throw new Diagnostic('disableSoft under a condition is not supported');
    return { ...demand, when: t.and(condition, demand.when) };
  });
}
