/** Expressions, by precedence climbing (IEEE 1800-2023, table 11-2). */
import type { Cursor } from './cursor.ts';
import { parseNumber } from './number.ts';
import { errorAt } from './source.ts';
import type { Node, Range } from './syntax.ts';

/** From the loosest to the tightest; all group to the left. */
const binaryLevels = [
  ['||'],
  ['&&'],
  ['|'],
  ['^', '~^', '^~'],
  ['&'],
  ['==', '!=', '===', '!==', '==?', '!=?'],
  ['<', '<=', '>', '>=', 'inside'],
  ['<<', '>>', '<<<', '>>>'],
  ['+', '-'],
  ['*', '/', '%'],
  ['**'],
];
const precedence = new Map(binaryLevels.flatMap((operators, level) => operators.map((operator) => [operator, level])));
const unaryOperators = ['+', '-', '!', '~', '&', '~&', '|', '~|', '^', '~^', '^~'];

export class ExpressionParser {
  constructor(protected readonly cursor: Cursor) {}

  expression(): Node {
    return this.cursor.nested(() => {
      const left = this.conditional();
      if (!this.cursor.at('->', '<->')) return left;
      const operator = this.cursor.next().text;
      return { kind: 'binary', operator, left, right: this.expression(), ...this.cursor.spanFrom(left) };
    });
  }

  /** What may stand between parentheses. */
  protected parenthesized(): Node {
    return this.expression();
  }

  /** What follows the dot after `base`. */
  protected member(base: Node): Node {
    return { kind: 'member', base, name: this.cursor.name(), ...this.cursor.spanFrom(base) };
  }

  protected conditional(): Node {
    const { cursor } = this;
    const condition = this.binary(0);
    if (!cursor.accept('?')) return condition;
    const then = this.expression();
    cursor.expect(':');
    const otherwise = cursor.nested(() => this.conditional());
    return { kind: 'conditional', condition, then, otherwise, ...cursor.spanFrom(condition) };
  }

  private binary(loosest: number): Node {
    const { cursor } = this;
    let left = this.unary();
    for (let level, links = 1; (level = precedence.get(cursor.token.text) ?? -1) >= loosest; links++) {
      cursor.checkChain(links);
      const operator = cursor.next().text;
      left =
        operator === 'inside'
          ? {
              kind: 'inside',
              operand: left,
              items: this.list('{', '}', () => this.valueRange()),
              ...cursor.spanFrom(left),
            }
          : { kind: 'binary', operator, left, right: this.binary(level + 1), ...cursor.spanFrom(left) };
    }
    return left;
  }

  private unary(): Node {
    const { cursor } = this;
    if (!cursor.at(...unaryOperators)) return this.postfix(this.primary());
    const token = cursor.next();
    return {
      kind: 'unary',
      operator: token.text,
      operand: cursor.nested(() => this.unary()),
      ...cursor.spanFrom(token),
    };
  }

  private postfix(primary: Node): Node {
    const { cursor } = this;
    for (let base = primary, links = 0; ; links++) {
      cursor.checkChain(links);
      if (cursor.accept('.')) {
        base = this.member(base);
      } else if (cursor.accept("'")) {
        cursor.expect('(');
        const operand = this.expression();
        cursor.expect(')');
        base = { kind: 'cast', to: base, operand, ...cursor.spanFrom(base) };
      } else if (cursor.accept('[')) {
        const left = this.expression();
        const form = cursor.at(':', '+:', '-:') ? (cursor.next().text as ':' | '+:' | '-:') : undefined;
        const right = form && this.expression();
        cursor.expect(']');
        const span = cursor.spanFrom(base);
        base = form
          ? { kind: 'slice', base, form, left, right: right!, ...span }
          : { kind: 'index', base, index: left, ...span };
      } else {
        return base;
      }
    }
  }

  protected primary(): Node {
    const { cursor } = this;
    const { token } = cursor;
    if (token.kind === 'number') return { ...parseNumber(cursor.source, cursor.next()), ...cursor.spanFrom(token) };
    if (token.kind === 'name' || token.kind === 'escaped')
      return { kind: 'name', name: cursor.name(), ...cursor.spanFrom(token) };
    if (token.kind === 'system') {
      const name = cursor.next().text;
      if (name === '$root') return { kind: 'name', name, ...cursor.spanFrom(token) };
      if (cursor.peek(1).text === ')' && cursor.accept('(')) cursor.next();
      const args = cursor.at('(') ? this.list('(', ')', () => this.expression()) : [];
      return { kind: 'call', name, args, ...cursor.spanFrom(token) };
    }
    if (cursor.accept('(')) {
      const inner = this.parenthesized();
      cursor.expect(')');
      return { ...inner, ...cursor.spanFrom(token) };
    }
    if (!cursor.accept('{')) throw cursor.unexpected('an expression');
    if (cursor.at('<<', '>>')) throw errorAt(cursor.source, cursor.token, 'streaming concatenation is not supported');
    const first = this.expression();
    const count = cursor.at('{') ? first : undefined;
    const parts = count ? this.list('{', '}', () => this.expression()) : [first];
    while (!count && cursor.accept(',')) parts.push(this.expression());
    cursor.expect('}');
    return { kind: 'concat', count, parts, ...cursor.spanFrom(token) };
  }

  protected valueRange(): Range {
    if (this.cursor.accept('[')) return this.rangeTail();
    const value = this.expression();
    return { low: value, high: value };
  }

  /** `low:high]`, or `value]` where `single` allows it. */
  protected rangeTail(single = false): Range {
    const bound = (): Node | undefined => (this.cursor.accept('$') ? undefined : this.expression());
    const low = bound();
    if (single && this.cursor.accept(']')) return { low, high: low };
    this.cursor.expect(':');
    const high = bound();
    this.cursor.expect(']');
    return { low, high };
  }

  protected list<T>(open: string, close: string, item: () => T): T[] {
    this.cursor.expect(open);
    const items = [item()];
    while (this.cursor.accept(',')) items.push(item());
    this.cursor.expect(close);
    return items;
  }
}
