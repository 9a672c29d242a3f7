/** Syntax to the `Property` form. */
import * as derived from '../logic/derived-operators.ts';
import * as t from '../logic/operators.ts';
import {
  LONGEST_WINDOW,
  type Conjunct,
  type Names,
  type Operator,
  type Property,
  type Sequence,
  type Span,
} from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import * as x from '../logic/tristate.ts';
import { assigned, SampledLowering } from './lower-sampled.ts';
import type { Definition, MatchItem, PropertySyntax } from './property-syntax.ts';
import type { Source } from './source.ts';
import type { Node, Range } from './syntax.ts';
import { alone, closed, type Typed } from './typed.ts';

type Of<Kind extends Node['kind']> = Extract<Node, { kind: Kind }>;

const { ANY_CYCLE, implication, isSequence, not } = derived;

export function lowerProperty(syntax: PropertySyntax, source: Source, names: Names): Property {
  return new PropertyLowering(source, names, syntax.definitions).whole(syntax);
}

/** An expression as it would be assigned to `width` bits, or with no width as a condition. */
export function lowerValue(
  syntax: PropertySyntax,
  source: Source,
  names: Names,
  width: number | undefined,
): x.Tristate {
  return new PropertyLowering(source, names, syntax.definitions).value(syntax.body, width);
}

/** An expression at its own width and sign. */
export function lowerOperand(
  syntax: PropertySyntax,
  source: Source,
  names: Names,
): { value: x.Tristate; signed: boolean } {
  const { width, signed } = new PropertyLowering(source, names, syntax.definitions).typed(syntax.body);
  return { value: lowerValue(syntax, source, names, width), signed };
}

class PropertyLowering extends SampledLowering {
  private readonly endings: [Term, Sequence][] = [];
  private readonly written: Definition[] = [];
  private disable: Term | undefined;

  whole({ body: node, clock, disable: fallback }: PropertySyntax): Property {
    this.event = clock;
    const body = this.property(node, true);
    const { registers, endings } = this;
    const disable = this.disable ?? (fallback ? this.holds(fallback) : t.FALSE);
    if (disable === t.FALSE && registers.length + endings.length === 0) return body;
    return { kind: 'context', body, disable, registers, endings };
  }

  value(node: Node, width: number | undefined): x.Tristate {
    const value = width ? assigned(this.typed(node), width) : x.truth(alone(this.typed(node)));
    if (this.registers.length + this.endings.length === 0) return value;
    throw this.error(node, 'a gated $past and .triggered are not supported here');
  }

  override typed(node: Node): Typed {
    if (node.kind !== 'member' || node.base.kind !== 'instance') return super.typed(node);
    if (node.name !== 'triggered' && node.name !== 'ended')
      throw this.error(node, `'.${node.name}' of a sequence is not supported`);
    const outside = this.flowing;
    this.flowing = new Set();
    const sequence = this.sequence(node.base);
    this.flowing = outside;
    const variable = t.variable(`#ending ${this.endings.length}`, 1);
    this.endings.push([variable, sequence]);
    return closed(x.known(variable));
  }

  /** `outermost` while no operator lies around the node. */
  private property(node: Node, outermost = false): Property {
    this.step(node);
    switch (node.kind) {
      case 'clocked': {
        const outside = this.event;
        this.event = node.event;
        const body = this.property(node.body, outermost);
        this.event = outside;
        return body;
      }
      case 'disabled':
        if (!outermost || this.disable)
          throw this.error(node, "'disable iff' can stand only once, around a whole property");
        this.disable = this.holds(node.condition);
        if (this.readsLocal([this.disable]))
          throw this.error(node.condition, "'disable iff' cannot read a local variable");
        return this.property(node.body, true);
      case 'instance': {
        if (node.items.length === 0) return this.property(node.body, outermost);
        const first = this.withItems(ANY_CYCLE, node.items);
        const second = this.property(node.body, outermost);
        if (!isSequence(second)) return implication(first, 0, second);
        const begun: Sequence = { kind: 'delay', first, min: 0, max: 0, second };
        return derived.canBeEmpty(second) ? { kind: 'either', left: begun, right: derived.NO_CYCLE } : begun;
      }
      case 'matchItems': {
        const body = this.sequence(node.body);
        if (derived.canBeEmpty(body)) throw this.error(node, 'a sequence that can be empty cannot assign a variable');
        return this.withItems(body, node.items);
      }
      case 'delay': {
        const first = node.first ? this.sequence(node.first) : ANY_CYCLE;
        return {
          kind: 'delay',
          first,
          ...this.window(node.at, node.cycles, 'a delay'),
          second: this.sequence(node.second),
        };
      }
      case 'repeat':
        return this.repetition(node);
      case 'ifElse': {
        const condition = this.boolean(node.condition, 'if');
        return derived.ifElse(condition, this.branch(node.then), node.otherwise && this.branch(node.otherwise));
      }
      case 'prefix':
        return this.prefix(node);
      case 'infix':
        return this.infix(node);
      default:
        if (this.event) this.useClock(this.event);
        return { kind: 'boolean', conjuncts: this.conjuncts(node) };
    }
  }

  /** A property out of which no local variable flows. */
  private branch(node: Node): Property {
    const before = this.flowing;
    const property = this.property(node);
    this.flowing = before;
    return property;
  }

  private sequence(node: Node): Sequence {
    const property = this.property(node);
    if (isSequence(property)) return property;
    const what = node.kind === 'infix' && node.operator.startsWith('|') ? 'an implication' : 'a property';
    throw this.error(node, `${what} cannot be part of a sequence, or stand before an implication`);
  }

  private boolean(node: Node, operator: string): derived.BooleanSequence {
    const property = this.property(node);
    if (property.kind === 'boolean') return property;
    throw this.error(node, `'${operator}' takes an expression here, not a sequence or a property`);
  }

  private withItems(body: Sequence, items: readonly MatchItem[]): Sequence {
    this.written.push(...items.map(({ variable }) => variable));
    return { kind: 'assign', body, assignments: items.map((item) => this.assignment(item)) };
  }

  private repetition({ form, body, times, at }: Of<'repeat'>): Sequence {
    const window = this.window(at, times, 'a repetition');
    if (form === '[->') return derived.goTo(this.boolean(body, '[->]'), window);
    if (form === '[=') return derived.occurs(this.boolean(body, '[=]'), window);
    const before = this.flowing;
    const repeated = this.sequence(body);
    if (window.min === 0) this.flowing = new Set([...before].filter((variable) => this.flowing.has(variable)));
    return { kind: 'repeat', body: repeated, ...window };
  }

  private prefix({ operator, cycles, body, at }: Of<'prefix'>): Property {
    if (operator === 'not') return not(this.branch(body));
    if (operator === 'first_match')
      return { kind: 'firstMatch', body: this.sequence(body), operator: this.operator(at) };
    if (operator === 'strong' || operator === 'weak')
      return { kind: 'strength', strong: operator === 'strong', body: this.sequence(body) };
    const strong = operator.startsWith('s_');
    const steps = operator.endsWith('nexttime');
    const window = cycles
      ? this.window(at, cycles, `the range of ${operator}`)
      : { min: +steps, max: steps ? 1 : Infinity, operator: this.operator(at) };
    if (steps && window.min !== window.max)
      throw this.error(at, `'${operator}' takes one number of cycles, not a range`);
    if (window.max === Infinity && (operator === 's_always' || operator === 'eventually'))
      throw this.error(
        at,
        `'${operator}' needs a bounded range; for no bound, write '${strong ? 'always' : 's_eventually'}'`,
      );
    return (operator.endsWith('eventually') ? derived.eventually : derived.always)(this.branch(body), window, strong);
  }

  private infix(node: Of<'infix'>): Property {
    const { operator: text } = node;
    if (text.startsWith('|') || text.startsWith('#')) {
      const [antecedent, consequent, delay] = [
        this.sequence(node.left),
        this.property(node.right),
        text[1] === '=' ? 1 : 0,
      ] as const;
      return text.startsWith('|')
        ? implication(antecedent, delay, consequent)
        : not(implication(antecedent, delay, not(consequent)));
    }
    const operator = this.operator(node.at);
    if (text === 'throughout')
      return derived.throughout(this.boolean(node.left, text), this.sequence(node.right), operator);
    const [left, right] = this.sideBySide(node);
    const implies = (a: Property, b: Property): Property => ({ kind: 'or', left: not(a), right: b });
    if (text === 'implies') return implies(left, right);
    if (text === 'iff') return { kind: 'and', left: implies(left, right), right: implies(right, left) };
    if (text.includes('until')) return derived.until(left, right, text.startsWith('s_'), text.endsWith('_with'));
    if (!isSequence(left) || !isSequence(right)) return { kind: text as 'and' | 'or', left, right };
    if (text === 'within') return derived.within(left, right, operator);
    return { kind: text === 'and' ? 'both' : text === 'or' ? 'either' : 'intersect', left, right, operator };
  }

  /** Both operands start with the same local variables. IEEE 1800-2023, 16.10, says which come out. */
  private sideBySide({ operator, left, right }: Of<'infix'>): Property[] {
    const before = this.flowing;
    const [a, b] = [left, right].map((side) => {
      const from = this.written.length;
      this.flowing = before;
      const property = operator === 'intersect' || operator === 'within' ? this.sequence(side) : this.property(side);
      return { property, flowing: this.flowing, written: this.written.slice(from) };
    });
    const flows = (variable: Definition): boolean =>
      operator === 'or'
        ? a.flowing.has(variable) && b.flowing.has(variable)
        : !a.written.includes(variable) || !b.written.includes(variable);
    this.flowing = new Set([...a.flowing, ...b.flowing].filter(flows));
    return [a.property, b.property];
  }

  private conjuncts(node: Node): Conjunct[] {
    if (node.kind === 'binary' && node.operator === '&&')
      return [...this.conjuncts(node.left), ...this.conjuncts(node.right)];
    const value = alone(this.typed(node));
    return [{ holds: x.holds(value), unknown: x.truth(value).x, span: { start: node.start, end: node.end } }];
  }

  private operator({ start, end }: Span): Operator {
    return { text: this.source.text.slice(start, end), span: { start, end } };
  }

  private window(at: Span, { low, high }: Range, what: string): derived.Window {
    const unbounded = (bound: Node | undefined): boolean => !bound || (bound.kind === 'name' && bound.name === '$');
    if (unbounded(low)) throw this.error(at, `${what} cannot start at $`);
    const min = this.constant(low!, what, 0, LONGEST_WINDOW);
    const max = unbounded(high) ? Infinity : this.constant(high!, `the end of ${what}`, min, LONGEST_WINDOW);
    return { min, max, operator: this.operator(at) };
  }
}
