/** The expressions of a property: its declared names and local variables, its clock, and sampled-value functions. */
import * as t from '../logic/operators.ts';
import {
  LONGEST_WINDOW,
  sameClock,
  type Assignment,
  type ClockEvent,
  type Names,
  type Operand,
  type RuleRegister,
  type Span,
} from '../logic/property.ts';
import { subterms, support, type Term } from '../logic/term.ts';
import * as x from '../logic/tristate.ts';
import { ExpressionLowering } from './lower-expression.ts';
import { WIDEST } from './number.ts';
import type { Definition, EventSyntax, MatchItem, TypeSyntax } from './property-syntax.ts';
import type { Source } from './source.ts';
import type { Node } from './syntax.ts';
import { alone, closed, type Typed } from './typed.ts';

type Shape = Omit<Operand, 'term' | 'unknown'> & { readonly width: number };

/** The value as an assignment to `width` bits leaves it. */
export function assigned(value: Typed, width: number): x.Tristate {
  return x.move(value.at(Math.max(width, value.width), value.signed), (term) => t.extract(term, 0, width));
}

export class SampledLowering extends ExpressionLowering {
  protected readonly registers: RuleRegister[] = [];
  /** The local variables that have a value on every way to the present point. */
  protected flowing = new Set<Definition>();
  /** The clock that is in force at the present point. */
  protected event: EventSyntax | undefined;
  private clock: ClockEvent | undefined;
  private readonly events = new Set<EventSyntax>();
  private readonly locals = new Map<Definition, Operand>();
  private readonly values = new Map<Definition, Operand | undefined>();

  constructor(
    source: Source,
    private readonly signals: Names,
    definitions: ReadonlyMap<string, Definition>,
  ) {
    super(source, {
      ...signals,
      find: (path) =>
        definitions.has(path[0]) && path.length === 1 ? this.defined(definitions.get(path[0])!) : signals.find(path),
      isScope: (path) => !definitions.has(path[0]) && signals.isScope(path),
      explain: ([first, ...rest]) => {
        const { name = first, local = false } = definitions.get(first) ?? {};
        if (local && rest.length === 0) return `the local variable '${name}' may have no value here`;
        return name !== first && rest.length > 0 ? `'${name}' has no members` : signals.explain([name, ...rest]);
      },
    });
  }

  override typed(node: Node): Typed {
    if (node.kind !== 'sampled') return super.typed(node);
    const { name, event, start, end } = node;
    const [value, depth, gate] = node.args;
    if (event) this.useClock(event);
    const extra = node.args.slice(name === '$past' ? 3 : 1).find(Boolean);
    if (extra) throw this.error(extra, `this argument of ${name} must be a clock, as in @(posedge clk)`);
    if (!value) throw this.error(node, `${name} needs an argument`);
    if (name === '$sampled') return this.typed(value);
    const operand = this.typed(value);
    let held = alone(operand);
    const enabled = gate ? this.holds(gate) : t.TRUE;
    if (this.readsLocal([held.bits, enabled])) throw this.error(node, `${name} of a local variable is not supported`);
    if (!gate) return super.typed({ kind: 'call', name, args: depth ? [value, depth] : [value], start, end });
    for (let left = depth ? this.constant(depth, 'the depth of $past', 1, LONGEST_WINDOW) : 1; left > 0; left--) {
      held = x.move(held, (first) => {
        if (first.op === 'const') return first;
        const current = t.variable(`#gated ${this.registers.length}`, first.width);
        this.registers.push({
          current,
          first,
          next: t.ite(enabled, first, current),
          init: 0n,
          initMask: 0n,
          history: true,
        });
        return current;
      });
    }
    return closed(held, operand.signed);
  }

  protected readsLocal(terms: readonly Term[]): boolean {
    if (this.locals.size === 0) return false;
    const read = subterms(terms);
    return [...this.locals.values()].some(({ term }) => read.has(term));
  }

  protected useClock(event: EventSyntax): void {
    if (this.events.has(event)) return;
    this.events.add(event);
    const signal = alone(this.typed(event.signal)).bits;
    if (signal.op !== 'var' || signal.width !== 1)
      throw this.error(event.signal, 'a clock must be a signal of one bit');
    const clock = { edge: event.edge, signal, gate: event.gate ? this.holds(event.gate) : t.TRUE };
    if ([...subterms([clock.gate])].some(({ op, name }) => op === 'past' || name.startsWith('#')))
      throw this.error(event, "a clock's iff can read only the present values of signals");
    const known = this.clock;
    if (known && !sameClock(known, clock))
      throw this.error(event, 'a property with more than one clock is not supported');
    const refusal = known ? undefined : this.signals.clock ? this.signals.clock(clock) : 'a clock cannot be named here';
    if (refusal) throw this.error(event, refusal);
    this.clock = clock;
  }

  protected assignment(item: MatchItem): Assignment {
    const { variable } = item;
    const value = this.typed(item.value);
    if (!this.locals.has(variable)) {
      if (!variable.type && this.signals.find([variable.name]))
        throw this.error(item, `'${variable.name}' is a signal; give the local variable another name`);
      const shape = this.shape(variable.type, value, variable);
      const [term, unknown] = ['value', 'X'].map((part) => t.variable(`#local ${variable.key} ${part}`, shape.width));
      this.locals.set(variable, { ...shape, term, unknown });
    }
    const { term, unknown } = this.locals.get(variable)!;
    if (!variable.type && value.width > term.width && !support([alone(value).bits]).includes(term))
      throw this.error(
        item,
        `'${variable.name}' took ${term.width} bits from its first value, and this has ${value.width}; declare it`,
      );
    // Even a variable of two states keeps an X, so that the comparison which reads it fails.
    const { bits, x: mask } = assigned(value, term.width);
    this.flowing = new Set([...this.flowing, variable]);
    return [
      [term, t.and(bits, t.not(mask))],
      [unknown!, mask],
    ];
  }

  private defined(definition: Definition): Operand | undefined {
    const { name, type, value } = definition;
    if (definition.local) return this.flowing.has(definition) ? this.locals.get(definition) : undefined;
    if (!value) {
      const signal = this.signals.find([name]);
      if (!signal || !type) return signal;
      const shape = this.shape(type, undefined, definition);
      if (shape.width === signal.term.width) return { ...signal, ...shape };
      throw this.error(
        definition,
        `'${name}' is declared with ${shape.width} bits here, but the signal has ${signal.term.width}`,
      );
    }
    if (this.values.has(definition) && !this.values.get(definition))
      throw this.error(definition, `'${name}' depends on itself`);
    if (!this.values.has(definition)) {
      this.values.set(definition, undefined);
      const typed = this.typed(value);
      const shape = this.shape(type, typed, definition);
      const { bits, x: unknown } = assigned(typed, shape.width);
      this.values.set(definition, { ...shape, term: bits, unknown });
    }
    return this.values.get(definition);
  }

  private shape(type: TypeSyntax | undefined, value: Typed | undefined, at: Span): Shape {
    const { size, signed } = type ?? { size: value!.width, signed: value!.signed };
    const [left, right] =
      typeof size === 'number' ? [size - 1, 0] : size.map((bound) => this.constant(bound, 'the bound of a range'));
    const width = Math.abs(left - right) + 1;
    if (width > WIDEST) throw this.error(at, `this is ${width} bits wide, and the limit is ${WIDEST}`);
    return { width, signed, left, right };
  }
}
