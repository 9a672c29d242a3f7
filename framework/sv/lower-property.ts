/** Syntax to the `Property` form. */
import { TRUE } from '../logic/operators.ts';
import { LONGEST_WINDOW, type Conjunct, type Names, type Property, type Sequence } from '../logic/property.ts';
import { ExpressionLowering } from './lower-expression.ts';
import type { Source } from './source.ts';
import type { Node, Range } from './syntax.ts';

export function lowerProperty(node: Node, source: Source, names: Names): Property {
  return new PropertyLowering(source, names).property(node);
}

class PropertyLowering extends ExpressionLowering {
  property(node: Node): Property {
    if (node.kind !== 'implication') return this.sequence(node);
    const { antecedent, delay, consequent } = node;
    return { kind: 'implication', antecedent: this.sequence(antecedent), delay, consequent: this.property(consequent) };
  }

  private sequence(node: Node): Sequence {
    switch (node.kind) {
      case 'implication':
        throw this.error(node, 'an implication cannot be part of a sequence');
      case 'delay': {
        const first: Sequence = node.first
          ? this.sequence(node.first)
          : { kind: 'boolean', conjuncts: [{ holds: TRUE }] };
        return {
          kind: 'delay',
          first,
          ...this.range(node, node.cycles, 'a delay'),
          second: this.sequence(node.second),
        };
      }
      case 'repeat': {
        const times = this.range(node, node.times, 'a repetition');
        if (times.min === 0) throw this.error(node, 'a repetition that can be empty is not supported');
        return { kind: 'repeat', body: this.sequence(node.body), ...times };
      }
      default:
        return { kind: 'boolean', conjuncts: this.conjuncts(node) };
    }
  }

  private conjuncts(node: Node): Conjunct[] {
    if (node.kind === 'binary' && node.operator === '&&')
      return [...this.conjuncts(node.left), ...this.conjuncts(node.right)];
    return [{ holds: this.holds(node), span: { start: node.start, end: node.end } }];
  }

  private range(node: Node, { low, high }: Range, what: string): { min: number; max: number } {
    if (!low) throw this.error(node, `${what} cannot start at $`);
    const min = this.constant(low, what, 0, LONGEST_WINDOW);
    return { min, max: high ? this.constant(high, `the end of ${what}`, min, LONGEST_WINDOW) : Infinity };
  }
}
