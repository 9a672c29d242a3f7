/** The statements of a constraint block to demands. */
import { withinStack } from '../../bridges/host/stack.ts';
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import * as x from '../logic/tristate.ts';
import type { Statement, Weighted } from './constraint-syntax.ts';
import {
  constantWord,
  INT,
  positions,
  UnknownCapacity,
  wordsIn,
  type Bundle,
  type DataType,
  type Scope,
  type Value,
} from './data-type.ts';
import type { Constraint, Demand, DistItem } from './demand.ts';
import { FieldLowering, typedOf } from './lower-fields.ts';
import { binary } from './lower-operators.ts';
import { locate, type Source } from './source.ts';
import type { Node } from './syntax.ts';
import { alone, common, type Typed } from './typed.ts';

/** With no `scope`, names are those of the item that it is applied to. */
export function constraintOf(statements: readonly Statement[], source: Source, scope?: Scope): Constraint {
  return {
    ...source,
    lower: (self) =>
      withinStack(statements[0] && locate(source, statements[0]), () =>
        new ConstraintLowering(source, scope ?? self.type.scope, self).run(statements),
      ),
  };
}

/** For each two of the values that both exist, that they differ. */
export function allDifferent<Item>(
  items: readonly { word: Item; when: Term }[],
  differ: (a: Item, b: Item) => Term,
): Term {
  return t.all(
    items.flatMap((b, i) => items.slice(0, i).map((a) => t.implies(bothExist(a.when, b.when), differ(a.word, b.word)))),
  );
}

/** Of two elements of one array, the later exists only if the earlier does. */
function bothExist(a: Term, b: Term): Term {
  const isLater =
    a.op === 'ult' &&
    b.op === 'ult' &&
    a.args[1] === b.args[1] &&
    a.args[0].op === 'const' &&
    b.args[0].value > a.args[0].value;
  return isLater ? b : t.and(a, b);
}

/** The most values in one `unique`, which compares each pair. */
export const MOST_UNIQUE = 1024;
/** Two operands, their guards, and what joins them. */
const STEPS_A_PAIR = 8;

/** The variables that a field, or all that it holds, stands for. */
export function variablesIn(value: Value): Term[] {
  return support([
    ...(value.kind === 'list' ? [value.size()] : []),
    ...wordsIn(value).map(({ word }) => word.value.bits),
  ]);
}

export class ConstraintLowering extends FieldLowering {
  private readonly demands: Demand[] = [];

  constructor(source: Source, scope: Scope, self?: Bundle) {
    super(source, scope, self);
  }

  run(statements: readonly Statement[]): Demand[] {
    this.statements(statements, t.TRUE);
    return this.demands;
  }

  private statements(statements: readonly Statement[], when: Term): void {
    if (when === t.FALSE) return;
    for (const statement of statements) this.unlessOpen(() => this.statement(statement, when));
  }

  private unlessOpen(lower: () => void): void {
    const [locals, reached] = [this.locals.length, this.reached.length];
    try {
      lower();
    } catch (error) {
      if (!(error instanceof UnknownCapacity)) throw error;
      [this.locals.length, this.reached.length] = [locals, reached];
    }
  }

  private statement(statement: Statement, when: Term): void {
    const { demands } = this;
    this.step(statement);
    const at = { when, span: { start: statement.start, end: statement.end } };
    switch (statement.kind) {
      case 'expression': {
        const { expression, soft, dist } = statement;
        if (dist) {
          const operand = this.typed(expression);
          demands.push({ kind: 'dist', value: alone(operand).bits, items: this.items(operand, dist), soft, ...at });
          return;
        }
        for (const node of soft ? [expression] : conjunctsOf(expression)) {
          let holds = t.TRUE;
          this.outside = undefined;
          this.unlessOpen(() => (holds = this.holds(node)));
          if (this.outside && holds === t.FALSE && when === t.TRUE) throw this.outside;
          demands.push({ kind: 'holds', holds, soft, ...at });
          if (holds === t.FALSE) return;
        }
        return;
      }
      case 'if': {
        // Under a condition that is X, both branches must hold.
        const condition = x.truth(alone(this.typed(statement.condition)));
        this.statements(statement.then, t.and(when, t.not(x.zeros(condition))));
        return this.statements(statement.otherwise, t.and(when, t.not(x.ones(condition))));
      }
      case 'foreach': {
        let { array, variables } = statement;
        // Simulators also take `a[i][j]` for `a[i, j]`.
        while (array.kind === 'index' && array.index.kind === 'name' && !this.isDeclared(array.index.name))
          [array, variables] = [array.base, [array.index.name, ...variables]];
        const value = this.value(array);
        return this.loop({ ...statement, variables }, 0, value.type, value, when);
      }
      case 'unique': {
        const members = statement.members.flatMap((node) => this.words(node));
        if (members.length > MOST_UNIQUE)
          throw this.error(
            statement,
            `unique over ${members.length} values is not supported; the most is ${MOST_UNIQUE}`,
          );
        this.step(statement, (STEPS_A_PAIR * members.length * (members.length - 1)) / 2);
        const holds = allDifferent(members, (a, b) => x.holds(alone(binary('!=', typedOf(a), typedOf(b)))));
        return void demands.push({ kind: 'holds', holds, soft: false, ...at });
      }
      case 'solve': {
        const [before, after] = [statement.before, statement.after].map((nodes) =>
          nodes.flatMap((node) => variablesIn(this.value(node))),
        );
        return void demands.push({ kind: 'order', before, after, ...at });
      }
      case 'disableSoft':
        if (when !== t.TRUE) throw this.error(statement, 'disable soft under a condition is not supported');
        demands.push({ kind: 'disableSoft', variables: variablesIn(this.value(statement.target)), ...at });
    }
  }

  /** Iterates dimension `depth` and those inside it. `value` is missing inside a packed or a skipped dimension. */
  private loop(
    statement: Extract<Statement, { kind: 'foreach' }>,
    depth: number,
    type: DataType | undefined,
    value: Value | undefined,
    when: Term,
  ): void {
    if (depth === statement.variables.length) return this.statements(statement.body, when);
    if (!type || type.kind === 'class')
      throw this.error(statement.array, 'this has fewer dimensions than foreach has variables');
    const name = statement.variables[depth];
    if (name === undefined) return this.loop(statement, depth + 1, type.element, undefined, when);
    const length =
      type.kind === 'integer'
        ? Math.abs(type.left - type.right) + 1
        : value?.kind === 'list'
          ? value.capacity()
          : type.least;
    const turns = this.turnsOf(statement.array, length);
    const visit = (index: number, element: Value | undefined, guard: Term): void => {
      this.locals.push({ name, value: constantWord(INT, index), turns });
      this.loop(statement, depth + 1, type.element, element, guard);
      this.locals.pop();
    };
    if (type.kind === 'integer') {
      const { left, right } = type;
      for (let i = 0; i <= Math.abs(left - right); i++) visit(left > right ? left - i : left + i, undefined, when);
    } else if (value?.kind === 'list') {
      for (const position of positions(value)) {
        this.reached.push({ list: value, position });
        visit(type.first + type.step * position, value.at(position), t.and(when, value.has(position)));
        this.reached.pop();
      }
    } else {
      if (type.least !== type.most)
        throw this.error(statement.array, 'a skipped dimension cannot hold one of variable size');
      for (let i = 0; i < type.least; i++) visit(type.first + type.step * i, undefined, when);
    }
  }

  private items(operand: Typed, list: readonly Weighted[]): DistItem[] {
    const listed = list.filter(({ range }) => range).map(({ range }) => x.holds(alone(this.inside(operand, [range!]))));
    const half = 1n << BigInt(operand.width - 1);
    const limits = operand.signed ? [-half, half - 1n] : [0n, 2n * half - 1n];
    const countOf = ({ low, high }: NonNullable<Weighted['range']>): Term => {
      const bounds = [low, high].map((node) => node && this.typed(node));
      const width = common(operand, ...bounds.filter((bound) => bound !== undefined)).width + 2;
      const [from, to] = bounds.map((bound, i) => {
        if (!bound) return t.constant(limits[i], width);
        const type = common(operand, bound);
        return t.resize(bound.at(type.width, type.signed).bits, width, type.signed);
      });
      return t.ite(t.slt(to, from), t.constant(0, width), t.add(t.sub(to, from), t.constant(1, width)));
    };
    let next = 0;
    return list.map(({ range, weight: node, shared }): DistItem => {
      const weight = node ? this.weight(node) : t.TRUE;
      if (range)
        return {
          matches: listed[next++],
          weight,
          count: shared && range.low !== range.high ? countOf(range) : undefined,
        };
      const matches = t.and(t.not(t.any(listed)), t.not(t.nonzero(alone(operand).x)));
      return { matches, weight, count: t.constant(this.unlisted(list, limits, node!), operand.width + 1) };
    });
  }

  /** How many values only `default` covers. */
  private unlisted(list: readonly Weighted[], limits: readonly bigint[], at: Node): bigint {
    const bound = (node: Node | undefined, i: number): bigint => {
      if (!node) return limits[i];
      const typed = this.typed(node);
      const { bits } = alone(typed);
      if (bits.op !== 'const') throw this.error(at, 'default beside a range that is not constant is not supported');
      return typed.signed ? BigInt.asIntN(bits.width, bits.value) : bits.value;
    };
    const ranges = list.flatMap(({ range }) => (range ? [[range.low, range.high].map(bound)] : []));
    let [count, next] = [0n, limits[0]];
    for (const [low, high] of ranges.sort(([a], [b]) => Number(a - b))) {
      if (low > high || high < next || low > limits[1]) continue;
      [count, next] = [count + (low > next ? low - next : 0n), high + 1n];
    }
    return count + (next <= limits[1] ? limits[1] - next + 1n : 0n);
  }

  private weight(node: Node): Term {
    const typed = this.typed(node);
    const bits = x.ones(alone(typed));
    const isNegative = typed.signed ? t.signBit(bits) : t.FALSE;
    if (isNegative === t.TRUE) throw this.error(node, 'a weight cannot be negative');
    return t.ite(isNegative, t.constant(0, bits.width), bits);
  }
}

function conjunctsOf(node: Node): Node[] {
  return node.kind === 'binary' && node.operator === '&&'
    ? [...conjunctsOf(node.left), ...conjunctsOf(node.right)]
    : [node];
}
