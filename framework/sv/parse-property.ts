/** Sequences and properties (IEEE 1800-2023, clause 16), on top of expressions. */
import { Cursor } from './cursor.ts';
import { ExpressionParser } from './parse-expression.ts';
import type { Source } from './source.ts';
import type { Node, Range } from './syntax.ts';

export function parseProperty(source: Source): Node {
  const cursor = new Cursor(source);
  const node = new PropertyParser(cursor).property();
  cursor.accept(';');
  cursor.expectEnd();
  return node;
}

class PropertyParser extends ExpressionParser {
  property(): Node {
    const { cursor } = this;
    const antecedent = this.sequence();
    if (!cursor.at('|->', '|=>')) return antecedent;
    const delay = cursor.next().text === '|->' ? 0 : 1;
    const consequent = cursor.nested(() => this.property());
    return { kind: 'implication', antecedent, delay, consequent, ...cursor.spanFrom(antecedent) };
  }

  protected override parenthesized(): Node {
    return this.cursor.nested(() => this.property());
  }

  private sequence(): Node {
    const { cursor } = this;
    const start = cursor.token;
    let first = cursor.at('##') ? undefined : this.repetition();
    while (cursor.accept('##')) {
      const cycles = this.delay();
      const second = cursor.at('##') ? cursor.nested(() => this.sequence()) : this.repetition();
      first = { kind: 'delay', first, cycles, second, ...cursor.spanFrom(start) };
    }
    return first!;
  }

  private delay(): Range {
    const { cursor } = this;
    if (cursor.accept('[')) return this.rangeTail();
    if (cursor.accept('[+]')) return this.atLeast(1n);
    if (cursor.accept('[*')) {
      cursor.expect(']');
      return this.atLeast(0n);
    }
    const count = this.primary();
    return { low: count, high: count };
  }

  private repetition(): Node {
    const { cursor } = this;
    const body = this.expression();
    if (!cursor.at('[*', '[+]')) return body;
    const times =
      cursor.next().text === '[+]' ? this.atLeast(1n) : cursor.accept(']') ? this.atLeast(0n) : this.rangeTail(true);
    return { kind: 'repeat', body, times, ...cursor.spanFrom(body) };
  }

  private atLeast(value: bigint): Range {
    const { end } = this.cursor.spanFrom(this.cursor.token);
    const low = { kind: 'number', value, x: 0n, width: 32, signed: true, fills: false, start: end - 1, end } as const;
    return { low, high: undefined };
  }
}
