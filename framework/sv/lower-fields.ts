/** Expressions over the fields of an item: members, elements, array methods, parameters and user types. */
import { Diagnostic, didYouMean } from '../../bridges/host/diagnostic.ts';
import * as t from '../logic/operators.ts';
import type { Names, Span } from '../logic/property.ts';
import * as x from '../logic/tristate.ts';
import {
  constantWord,
  elementAt,
  INT,
  integerType,
  positions,
  wordsIn,
  type Bundle,
  type DataType,
  type List,
  type Scope,
  type Value,
  type Word,
} from './data-type.ts';
import { ExpressionLowering, type Of } from './lower-expression.ts';
import { binary } from './lower-operators.ts';
import type { Source } from './source.ts';
import type { Node, Range } from './syntax.ts';
import { alone, closed, type Typed } from './typed.ts';

/** The operator of each reduction, and its result for no elements. */
const reductions = new Map<string, [string, number]>([
  ['sum', ['+', 0]],
  ['product', ['*', 1]],
  ['and', ['&', -1]],
  ['or', ['|', 0]],
  ['xor', ['^', 0]],
]);
const sampledFunctions = ['$past', '$stable', '$changed', '$rose', '$fell'];
const rangeFunctions = ['$size', '$left', '$right', '$low', '$high'];
const noSignals: Names = { find: () => undefined, isScope: () => false, explain: () => '' };

export function typedOf({ value, type }: Word): Typed {
  return closed(value, type.signed);
}

const MOST_TURNS = 1 << 21;

export class FieldLowering extends ExpressionLowering {
  protected override readonly mostSteps = 5_000_000;
  /** Loop variables and iterators, the innermost last. An iterator has its element's index. `turns` counts those of the loops around too. */
  protected readonly locals: { name: string; value: Value; turns: number; index?: number }[] = [];
  /** Elements that the enclosing loops have reached, and that therefore exist. */
  protected readonly reached: { list: List; position: number }[] = [];
  /** The last constant index that lay outside an array of fixed size. */
  protected outside: Diagnostic | undefined;

  constructor(
    source: Source,
    private readonly scope: Scope,
    private readonly self?: Bundle,
  ) {
    super(source, noSignals);
  }

  override typed(node: Node): Typed {
    switch (node.kind) {
      case 'name':
      case 'member':
      case 'index':
      case 'slice':
      case 'method':
        return typedOf(this.word(node, this.value(node)));
      case 'call':
        return this.query(node) ?? super.typed(node);
      case 'binary': {
        // As in `i == 0 || bits[i - 1]`, the other side may select what is not there.
        this.step(node);
        const left = this.typed(node.left);
        if (!['&&', '||', '->'].includes(node.operator)) return this.binary(node, left, this.typed(node.right));
        const settled = (node.operator === '||' ? x.ones : x.zeros)(x.truth(alone(left))) === t.TRUE;
        return binary(node.operator, left, settled ? left : this.typed(node.right));
      }
      default:
        return super.typed(node);
    }
  }

  /** Any expression, also one that stands for a whole array or object. */
  value(node: Node): Value {
    switch (node.kind) {
      case 'name':
        return this.named(node);
      case 'member':
        return this.member(node);
      case 'method':
        return this.method(node, this.value(node.base));
      case 'index':
      case 'slice':
        return this.selected(node);
      default: {
        const typed = this.typed(node);
        return { kind: 'word', type: integerType(typed.width, typed.signed), value: alone(typed) };
      }
    }
  }

  /** How often the body of one more loop is lowered. */
  protected turnsOf(loop: Span, length: number): number {
    const turns = length * (this.locals.at(-1)?.turns ?? 1);
    if (turns > MOST_TURNS) throw this.error(loop, `these loops make ${turns} turns, and the limit is ${MOST_TURNS}`);
    return turns;
  }

  protected isDeclared(name: string): boolean {
    return (
      this.locals.some((local) => local.name === name) || !!this.self?.type.fields.has(name) || !!this.scope.value(name)
    );
  }

  protected override castType(name: string): readonly [number, boolean] | undefined {
    const type = this.scope.type(name);
    return type?.kind === 'integer' ? [type.width, type.signed] : super.castType(name);
  }

  /** An array in the set stands for its elements. */
  protected override inside(operand: Typed, items: readonly Range[]): Typed {
    return items
      .flatMap((item): Typed[] => {
        const isReference =
          item.low === item.high && item.low && ['name', 'member', 'index', 'slice'].includes(item.low.kind);
        if (!isReference) return [super.inside(operand, [item])];
        return this.words(item.low!).map(({ word, when }) =>
          binary('&&', closed(x.known(when)), binary('==', operand, typedOf(word))),
        );
      })
      .reduce((a, b) => binary('||', a, b), closed(x.known(t.FALSE)));
  }

  /** A value, or the elements of an array. */
  protected words(node: Node): ReturnType<typeof wordsIn> {
    const value = this.value(node);
    let type: DataType = value.type;
    while (type.kind === 'array') type = type.element;
    if (type.kind === 'class') throw this.error(node, 'a comparison of whole objects is not supported');
    return wordsIn(value);
  }

  private word(node: Node, value: Value): Word {
    if (value.kind === 'word') return value;
    const [what, hint] = value.kind === 'list' ? ['array', 'use foreach or an index'] : ['object', 'name a member'];
    throw this.error(node, `a whole ${what} as an operand is not supported; ${hint}`);
  }

  private named(node: Of<'name'>): Value {
    const { name } = node;
    const { self, scope } = this;
    const local = this.locals.findLast((each) => each.name === name);
    if (local) return local.value;
    if (self && (name === 'this' || name === 'super')) return self;
    if (self?.type.fields.has(name)) return self.member(name);
    // The constructor of a derived class may have made an inherited field unusable.
    const unusable = self?.type.scope.value(name);
    if (unusable instanceof Diagnostic) throw unusable;
    return this.fromScope(node, scope, [...(self?.type.fields.keys() ?? []), ...this.locals.map((each) => each.name)]);
  }

  private fromScope(node: Of<'name' | 'member'>, scope: Scope, others: readonly string[]): Value {
    const found = scope.value(node.name);
    if (found instanceof Diagnostic) throw found;
    if (found) return found;
    if (scope.explain) throw this.error(node, scope.explain(node.name));
    const hint = didYouMean(node.name, [...others, ...scope.names()]);
    throw this.error(node, `there is no field, parameter or enum member '${node.name}'${hint}`);
  }

  private member(node: Of<'member'>): Value {
    const { name } = node;
    const base = this.value(node.base);
    if (base.kind === 'bundle' && base.type.fields.has(name)) return base.member(name);
    const part = base.kind === 'word' ? base.type.parts?.get(name) : undefined;
    if (part)
      return {
        kind: 'word',
        type: part.type,
        value: x.move((base as Word).value, (term) => t.extract(term, part.low, part.type.width)),
      };
    if (base.kind === 'bundle' && name !== 'index')
      return this.fromScope(node, base.type.scope, [...base.type.fields.keys()]);
    return this.method({ ...node, kind: 'method', iterator: 'item', body: undefined }, base);
  }

  private method(node: Of<'method'>, base: Value): Value {
    const { name, base: target } = node;
    const index =
      target.kind === 'name' ? this.locals.findLast((local) => local.name === target.name)?.index : undefined;
    if (name === 'index' && index !== undefined) return constantWord(INT, index);
    if (base.kind === 'word' && base.type.parts)
      throw this.error(node, `the struct has no member '${name}'${didYouMean(name, base.type.parts.keys())}`);
    if (base.kind !== 'list') throw this.error(node, `'${name}' is not supported here: only an array has methods`);
    if (name === 'size' && !node.body) return { kind: 'word', type: INT, value: x.known(base.size()) };
    if (!reductions.has(name))
      throw this.error(
        node,
        `the array method ${name} is not supported${didYouMean(name, ['size', ...reductions.keys()])}`,
      );

    const turns = this.turnsOf(node, Math.max(1, base.capacity()));
    const operandAt = (position: number, value: Value): Typed => {
      this.locals.push({ name: node.iterator, value, turns, index: base.type.first + base.type.step * position });
      this.reached.push({ list: base, position });
      const operand = node.body ? this.typed(node.body) : typedOf(this.word(node, value));
      this.locals.pop();
      this.reached.pop();
      return operand;
    };
    const operands = positions(base).map((i) => operandAt(i, base.at(i)));
    // The result has the type of one operand, so an empty array needs a stand-in.
    const { width, signed } =
      operands[0] ??
      operandAt(
        0,
        elementAt(base, x.known(t.constant(-1, 32)), false, () => false),
      );
    const [operator, empty] = reductions.get(name)!;
    const none = x.known(t.constant(empty, width));
    const value = operands.reduce(
      (so, operand, i) =>
        alone(binary(operator, closed(so), closed(x.choose(x.known(base.has(i)), alone(operand), none)))),
      none,
    );
    return { kind: 'word', type: integerType(width, signed), value };
  }

  private selected(node: Of<'index' | 'slice'>): Value {
    const base = this.value(node.base);
    if (base.kind === 'bundle' && base.type.scope.explain && node.kind === 'index') {
      const name = String(this.constant(node.index, 'the index of a scope or an array'));
      return this.fromScope({ ...node, kind: 'name', name }, base.type.scope, []);
    }
    if (base.kind === 'bundle') throw this.error(node, 'an object has no elements');
    if (base.kind === 'word') {
      const { element } = base.type;
      const value = this.select(node, base.value, base.type, element?.width);
      return { kind: 'word', type: (node.kind === 'index' && element) || integerType(value.bits.width), value };
    }
    const { first, step, least, most } = base.type;
    const isOutside = (index: number): boolean =>
      (index - first) * step < 0 || (least === most && (index - first) * step >= most);
    if (node.kind === 'index') {
      const index = this.typed(node.index);
      const { bits } = alone(index);
      const constant = index.signed ? BigInt.asIntN(bits.width, bits.value) : bits.value;
      if (bits.op === 'const' && least === most && isOutside(Number(constant)))
        this.outside = this.error(node, `the index ${constant} lies outside the array; guard it with if`) as Diagnostic;
      const isThere = (i: number): boolean => this.reached.some(({ list, position }) => list === base && i <= position);
      return elementAt(base, alone(index), index.signed, isThere);
    }
    const [left, right] = [node.left, node.right].map((bound) => this.constant(bound, 'the bound of an array slice'));
    const ends = node.form === ':' ? [left, right] : [left, node.form === '+:' ? left + right - 1 : left - right + 1];
    if (ends.some(isOutside)) throw this.error(node, 'the slice lies outside the array');
    const [from, to] = ends.map((index) => (index - first) * step).sort((a, b) => a - b);
    const capacity = (): number => Math.max(0, Math.min(to + 1, base.capacity()) - from);
    const has = (i: number): ReturnType<List['has']> => base.has(from + i);
    return {
      kind: 'list',
      type: { ...base.type, first: first + step * from, least: least === most ? capacity() : 0, most: to - from + 1 },
      size: () => Array.from({ length: capacity() }, (_, i) => t.resize(has(i), 32)).reduce(t.add, t.constant(0, 32)),
      capacity,
      has,
      at: (i) => base.at(from + i),
    };
  }

  /** The system functions that ask about a type or an array. */
  private query(node: Of<'call'>): Typed | undefined {
    const { name, args } = node;
    if (sampledFunctions.includes(name) && !this.scope.explain)
      throw this.error(node, `${name} is not supported here: an item has no clock`);
    if (args.length !== 1) return undefined;
    const type = args[0].kind === 'name' ? this.castType(args[0].name) : undefined;
    if (name === '$bits' && type) return typedOf(constantWord(INT, type[0]));
    if (!rangeFunctions.includes(name)) return undefined;
    const value = this.value(args[0]);
    if (value.kind === 'bundle') throw this.error(node, `${name} needs an array or a vector`);
    const { first, step } =
      value.kind === 'list'
        ? value.type
        : { first: value.type.left, step: value.type.left > value.type.right ? -1 : 1 };
    const size = value.kind === 'list' ? value.size() : t.constant(Math.abs(first - value.type.right) + 1, 32);
    const left = t.constant(first, 32);
    const right = (step > 0 ? t.add : t.sub)(left, t.sub(size, t.constant(1, 32)));
    const results = [size, left, right, ...(step > 0 ? [left, right] : [right, left])];
    return closed(x.known(results[rangeFunctions.indexOf(name)]), true);
  }
}
