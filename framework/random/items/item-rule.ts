/** A constraint as the user wrote it, in either front end. */
import { Diagnostic, show } from '../../../bridges/host/diagnostic.ts';
import type { Location } from '../../../bridges/host/location.ts';
import type { Constraint } from '../../sv/demand.ts';
import { constraintOf } from '../../sv/lower-constraint.ts';
import { parseConstraint } from '../../sv/parse-constraint.ts';
import { Sv } from '../../sv/template.ts';
import type { Built } from './clause.ts';
import { builtConstraint, timeless, type ConstraintHelpers } from './constraint-builder.ts';

/**
 * The statements of a SystemVerilog constraint block, or a function that builds them.
 * @example sv`len < 16; if (kind == WRAP) len inside {1, 3, 7, 15};`
 * @example (b, c) => [b.len.lt(16), c.when(b.kind.is('WRAP'), b.len.inside(1, 3, 7, 15))]
 */
export type ItemRule<View> = Sv | ((fields: View, helpers: ConstraintHelpers) => Built);

/** @internal Syntax errors show now. `at` stands for the line of a builder function, which has none of its own. */
export function parseItemRule(name: string, rule: unknown, at: Location | undefined, hasClock = false): Constraint {
  if (typeof rule === 'function') {
    const constraint = builtConstraint(name, rule as () => Built, at);
    return hasClock ? constraint : timeless(constraint);
  }
  if (!(rule instanceof Sv))
    throw new Diagnostic(`'${name}' must be sv\`...\` text or a builder function, not ${show(rule)}`, at);
  const source = { text: rule.text, location: rule.location };
  return constraintOf(parseConstraint(source), source);
}
