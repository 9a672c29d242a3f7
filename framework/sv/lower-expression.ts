/** Syntax to terms: names, selects, casts and system functions. Operators are in `lower-operators.ts`. */
import { didYouMean } from '../../bridges/host/diagnostic.ts';
import * as t from '../logic/operators.ts';
import { LONGEST_WINDOW, type Names, type Operand, type Span } from '../logic/property.ts';
import type { Term } from '../logic/term.ts';
import * as x from '../logic/tristate.ts';
import { binary, unary } from './lower-operators.ts';
import { WIDEST } from './number.ts';
import { errorAt, type Source } from './source.ts';
import type { Node, Range } from './syntax.ts';
import { alone, closed, common, type Typed } from './typed.ts';

export type Of<Kind extends Node['kind']> = Extract<Node, { kind: Kind }>;

const flag = (condition: Term): Typed => closed(x.known(condition));
const integer = (value: Term): Typed => closed(x.known(t.resize(value, 32)), true);
const stable = (value: x.Tristate): Term => x.identical(value, x.past(value, 1));
const atMostOne = (bits: Term): Term => t.not(t.nonzero(t.and(bits, t.sub(bits, t.constant(1, bits.width)))));

const functions: Record<string, (value: x.Tristate) => Typed> = {
  $stable: (value) => flag(stable(value)),
  $changed: (value) => flag(t.not(stable(value))),
  $rose: (value) => flag(x.became(value, 1)),
  $fell: (value) => flag(x.became(value, 0)),
  $signed: (value) => closed(value, true),
  $unsigned: (value) => closed(value),
  $isunknown: (value) => flag(t.nonzero(value.x)),
  $countones: (value) => integer(t.countOnes(x.ones(value))),
  $onehot: (value) => flag(t.and(x.holds(value), atMostOne(x.ones(value)))),
  $onehot0: (value) => flag(atMostOne(x.ones(value))),
  $bits: (value) => integer(t.constant(value.bits.width, 32)),
  $clog2: ({ bits }) =>
    integer(
      Array.from({ length: bits.width }, (_, i) => i).reduce(
        (below, i) => t.ite(t.ult(t.constant(1n << BigInt(i), bits.width), bits), t.constant(i + 1, 32), below),
        t.constant(0, 32),
      ),
    ),
};

/** Width, and whether it is signed. */
const castTypes = new Map<string, [number, boolean]>([
  ['bit', [1, false]],
  ['logic', [1, false]],
  ['byte', [8, true]],
  ['shortint', [16, true]],
  ['int', [32, true]],
  ['integer', [32, true]],
  ['longint', [64, true]],
]);

/** `**` and `$clog2` make a term for each bit of an operand. */
const WIDEST_UNROLLED = 4096;

export class ExpressionLowering {
  /** An argument is lowered at each use, so a short text can stand for a tree of any size. */
  protected readonly mostSteps: number = 200_000;
  private steps = 0;

  constructor(
    protected readonly source: Source,
    protected readonly names: Names,
  ) {}

  /** Whether the expression is true. X is not. */
  holds(node: Node): Term {
    return x.holds(alone(this.typed(node)));
  }

  typed(node: Node): Typed {
    this.step(node);
    switch (node.kind) {
      case 'number': {
        const value = closed(
          { bits: t.constant(node.value, node.width), x: t.constant(node.x, node.width) },
          node.signed,
        );
        return node.fills ? { ...value, at: (width) => value.at(width, true) } : value;
      }
      case 'name':
      case 'member':
      case 'index':
      case 'slice':
        return this.reference(node);
      case 'unary':
        return unary(node.operator, this.typed(node.operand));
      case 'binary':
        return this.binary(node, this.typed(node.left), this.typed(node.right));
      case 'conditional': {
        const [condition, a, b] = [node.condition, node.then, node.otherwise].map((part) => this.typed(part));
        return {
          ...common(a, b),
          at: (width, signed) => x.choose(alone(condition), a.at(width, signed), b.at(width, signed)),
        };
      }
      case 'concat':
        return this.concat(node);
      case 'inside':
        return this.inside(this.typed(node.operand), node.items);
      case 'call':
        return this.call(node);
      case 'cast':
        return this.cast(node);
      default:
        throw this.error(node, 'a sequence or property cannot be an operand of an expression');
    }
  }

  /** A value that must be known before simulation, from `least` to `most`. */
  constant(node: Node, what: string, least = -(2 ** 31), most = 2 ** 31): number {
    const operand = this.typed(node);
    const value = alone(operand);
    if (value.bits.op !== 'const' || !t.isZero(value.x)) throw this.error(node, `${what} must be a constant`);
    const number = operand.signed ? BigInt.asIntN(operand.width, value.bits.value) : value.bits.value;
    if (number < least || number > most)
      throw this.error(node, `${what} must be from ${least} to ${most}, not ${number}`);
    return Number(number);
  }

  protected step(at: Span, count = 1): void {
    if ((this.steps += count) > this.mostSteps)
      throw this.error(at, `written out in full, this rule has more than ${this.mostSteps} operators and operands`);
  }

  protected binary(node: Of<'binary'>, left: Typed, right: Typed): Typed {
    if (node.operator === '**') this.checkUnrolled(node.right, right, 'an exponent');
    return binary(node.operator, left, right);
  }

  private checkUnrolled(at: Span, { width }: Typed, what: string): void {
    if (width > WIDEST_UNROLLED) throw this.error(at, `${what} may have ${WIDEST_UNROLLED} bits at most, not ${width}`);
  }

  protected error(span: Span, problem: string): Error {
    return errorAt(this.source, span, problem);
  }

  /** The path that the node spells, unless it selects bits. */
  private pathOf(node: Node): string[] | undefined {
    if (node.kind === 'name') return [node.name];
    if (node.kind !== 'member' && node.kind !== 'index') return undefined;
    const base = this.pathOf(node.base);
    if (!base) return undefined;
    if (node.kind === 'member') return [...base, node.name];
    return this.names.isScope(base)
      ? [...base, String(this.constant(node.index, 'the index of a scope or an array'))]
      : undefined;
  }

  private operand(node: Node): Operand | undefined {
    const path = this.pathOf(node);
    const found = path && this.names.find(path);
    if (path && !found) throw this.error(node, this.names.explain(path));
    return found;
  }

  private reference(node: Of<'name' | 'member' | 'index' | 'slice'>): Typed {
    const whole = this.operand(node);
    if (whole)
      return closed(whole.unknown ? { bits: whole.term, x: whole.unknown } : x.known(whole.term), whole.signed);
    if (node.kind !== 'index' && node.kind !== 'slice') throw this.error(node, 'only a scope has members');

    const declaration = this.operand(node.base);
    if (!declaration && node.base.kind !== 'concat')
      throw this.error(node, 'only a signal or a concatenation has bits to select');
    const value = alone(this.typed(node.base));
    return closed(this.select(node, value, declaration ?? { left: value.bits.width - 1, right: 0 }));
  }

  /** Part of a value that was declared with the range `[left:right]`, where one index spans `unit` bits. */
  protected select(
    node: Of<'index' | 'slice'>,
    value: x.Tristate,
    { left, right }: { left: number; right: number },
    unit = 1,
  ): x.Tristate {
    const descending = left >= right;
    let start: Typed;
    let width = 1;
    // How far the lowest bit's index lies from `start`.
    let offset = 0;
    if (node.kind === 'index') {
      start = this.typed(node.index);
    } else if (node.form === ':') {
      const [from, to] = [node.left, node.right].map((bound) => this.constant(bound, 'the bound of a part-select'));
      if (from !== to && from > to !== descending)
        throw this.error(node, `the select runs against the range [${left}:${right}]`);
      [start, width] = [this.typed(node.right), Math.abs(from - to) + 1];
    } else {
      [start, width] = [this.typed(node.left), this.constant(node.right, 'the width of a part-select', 1, WIDEST)];
      if ((node.form === '+:') !== descending) offset = descending ? 1 - width : width - 1;
    }
    const index = alone(start);
    const size = Math.max(start.width, 32) + 2;
    const lowest = t.add(t.resize(index.bits, size, start.signed), t.constant(offset, size));
    const position = descending ? t.sub(lowest, t.constant(right, size)) : t.sub(t.constant(right, size), lowest);
    if (position.op === 'const' && t.isZero(index.x) && position.value + BigInt(width) > value.bits.width / unit) {
      throw this.error(node, `the select lies outside the range [${left}:${right}]`);
    }
    const low = unit === 1 ? position : t.mul(t.resize(position, size + 17, true), t.constant(unit, size + 17));
    const window = (term: Term, outside: number): Term =>
      t.window(term, low, width * unit, t.constant(outside, width * unit));
    const bits = window(value.bits, 0);
    return { bits, x: t.or(window(value.x, -1), x.strict(bits, [index]).x) };
  }

  private concat(node: Of<'concat'>): Typed {
    const once = node.parts.map((part) => alone(this.typed(part))).reverse();
    const count = node.count ? this.constant(node.count, 'a replication count', 1, WIDEST) : 1;
    const width = count * once.reduce((sum, { bits }) => sum + bits.width, 0);
    if (width > WIDEST) throw this.error(node, `this is ${width} bits wide, and the limit is ${WIDEST}`);
    const parts = Array.from({ length: count }, () => once).flat();
    return closed({ bits: t.concat(parts.map((part) => part.bits)), x: t.concat(parts.map((part) => part.x)) });
  }

  protected inside(operand: Typed, items: readonly Range[]): Typed {
    const bound = (operator: string, node: Node | undefined): Typed =>
      node ? binary(operator, operand, this.typed(node)) : flag(t.TRUE);
    return items
      .map(({ low, high }) => (low === high ? bound('==?', low) : binary('&&', bound('>=', low), bound('<=', high))))
      .reduce((a, b) => binary('||', a, b));
  }

  private call(node: Of<'call'>): Typed {
    const { name, args } = node;
    if (name !== '$past' && !Object.hasOwn(functions, name)) {
      throw this.error(node, `${name} is not supported${didYouMean(name, ['$past', ...Object.keys(functions)])}`);
    }
    if (args.length === 0) throw this.error(node, `${name} needs an argument`);
    const extra = args[name === '$past' ? 2 : 1] as Node | undefined;
    if (extra) throw this.error(extra, `this argument of ${name} is not supported`);
    const operand = this.typed(args[0]);
    if (name === '$clog2') this.checkUnrolled(args[0], operand, 'the argument of $clog2');
    if (name !== '$past') return functions[name](alone(operand));
    const cycles = args[1] ? this.constant(args[1], 'the depth of $past', 1, LONGEST_WINDOW) : 1;
    return closed(x.past(alone(operand), cycles), operand.signed);
  }

  /** The width and sign of the type with this name. */
  protected castType(name: string): readonly [width: number, signed: boolean] | undefined {
    return castTypes.get(name);
  }

  private cast({ to, operand: node }: Of<'cast'>): Typed {
    const operand = this.typed(node);
    const name = to.kind === 'name' ? to.name : '';
    if (name === 'signed' || name === 'unsigned') return closed(alone(operand), name === 'signed');
    const [width, signed] = this.castType(name) ?? [
      this.constant(to, 'the width of a cast', 1, WIDEST),
      operand.signed,
    ];
    const value = x.move(operand.at(Math.max(width, operand.width), operand.signed), (term) =>
      t.extract(term, 0, width),
    );
    const twoState = castTypes.has(name) && name !== 'logic' && name !== 'integer';
    return closed(twoState ? x.known(x.ones(value)) : value, signed);
  }
}
