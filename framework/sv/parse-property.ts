/** Sequences and properties, on top of expressions (IEEE 1800-2023, table 16-3). */
import { InstanceParser } from './parse-instance.ts';
import { integerNode } from './property-scope.ts';
import type { MatchItem } from './property-syntax.ts';
import type { Node, Range } from './syntax.ts';

/** From the loosest to the tightest. */
const levels = [
  { toRight: true, operators: ['|->', '|=>', '#-#', '#=#'] },
  { toRight: true, operators: ['until', 's_until', 'until_with', 's_until_with', 'implies'] },
  { toRight: true, operators: ['iff'] },
  { toRight: false, operators: ['or'] },
  { toRight: false, operators: ['and'] },
  { toRight: false, operators: ['intersect'] },
  { toRight: false, operators: ['within'] },
  { toRight: true, operators: ['throughout'] },
];
/** `not` and `nexttime` bind just looser than `intersect`, and `##` tighter than all. */
const [UNDER_NOT, UNDER_DELAY] = [5, levels.length];

export class PropertyParser extends InstanceParser {
  property(loosest = 0): Node {
    const { cursor } = this;
    let left = this.prefixed(loosest);
    for (
      let level, links = 1;
      (level = levels.findIndex(({ operators }) => cursor.at(...operators))) >= loosest;
      links++
    ) {
      cursor.checkChain(links);
      const at = cursor.next();
      const right = cursor.nested(() => this.property(levels[level].toRight ? level : level + 1));
      left = { kind: 'infix', operator: at.text, left, right, at, ...cursor.spanFrom(left) };
    }
    return left;
  }

  protected override parenthesized(): Node {
    const { cursor } = this;
    const body = cursor.nested(() => this.property());
    const items: MatchItem[] = [];
    while (cursor.accept(',')) items.push(this.matchItem());
    return items.length > 0 ? { kind: 'matchItems', body, items, ...cursor.spanFrom(body) } : body;
  }

  private prefixed(loosest: number): Node {
    const { cursor } = this;
    const start = cursor.token;
    const operand = (level: number): Node => cursor.nested(() => this.property(level));
    if (cursor.at('@'))
      return { kind: 'clocked', event: this.event(), body: operand(loosest), ...cursor.spanFrom(start) };
    if (cursor.accept('disable')) {
      cursor.expect('iff');
      return { kind: 'disabled', condition: this.condition(), body: operand(0), ...cursor.spanFrom(start) };
    }
    if (cursor.accept('if')) {
      const [condition, then] = [this.condition(), operand(0)];
      const otherwise = cursor.accept('else') ? operand(0) : undefined;
      return { kind: 'ifElse', condition, then, otherwise, ...cursor.spanFrom(start) };
    }
    if (cursor.at('case')) return this.cases();
    const tight = cursor.at('not', 'nexttime', 's_nexttime');
    if (!tight && !cursor.at('always', 's_always', 'eventually', 's_eventually')) return this.concatenation();
    const operator = cursor.next().text;
    const cycles = operator !== 'not' && cursor.accept('[') ? this.rangeTail(tight) : undefined;
    const at = cursor.spanFrom(start);
    return { kind: 'prefix', operator, cycles, at, body: operand(tight ? UNDER_NOT : 0), ...cursor.spanFrom(start) };
  }

  private condition(): Node {
    this.cursor.expect('(');
    const condition = this.expression();
    this.cursor.expect(')');
    return condition;
  }

  /** A chain of `if` and `else`. */
  private cases(): Node {
    const { cursor } = this;
    const start = cursor.next();
    const left = this.condition();
    const branches: [condition: Node | undefined, then: Node][] = [];
    let links = 0;
    do {
      let condition: Node | undefined;
      if (cursor.accept('default')) {
        cursor.accept(':');
      } else {
        do {
          cursor.checkChain(++links);
          const right = this.expression();
          const span = cursor.spanFrom(right);
          const same: Node = { kind: 'binary', operator: '==', left, right, ...span };
          condition = condition ? { kind: 'binary', operator: '||', left: condition, right: same, ...span } : same;
        } while (cursor.accept(','));
        cursor.expect(':');
      }
      branches.push([condition, cursor.nested(() => this.property())]);
      cursor.expect(';');
    } while (!cursor.accept('endcase'));
    const span = cursor.spanFrom(start);
    return branches.reduceRight(
      (otherwise, [condition, then]) =>
        condition ? { kind: 'ifElse', condition, then, otherwise, ...span } : otherwise,
      branches.find(([condition]) => !condition)?.[1],
    )!;
  }

  private concatenation(): Node {
    const { cursor } = this;
    const start = cursor.token;
    let first = cursor.at('##') ? undefined : this.repetition();
    for (let links = 1; cursor.at('##'); links++) {
      cursor.checkChain(links);
      const operator = cursor.next();
      const cycles = this.delay();
      const at = cursor.spanFrom(operator);
      const second = cursor.at('##', '@') ? cursor.nested(() => this.property(UNDER_DELAY)) : this.repetition();
      first = { kind: 'delay', first, cycles, second, at, ...cursor.spanFrom(start) };
    }
    return first!;
  }

  private delay(): Range {
    const { cursor } = this;
    if (cursor.accept('[')) return this.rangeTail(true);
    if (cursor.accept('[+]')) return this.atLeast(1);
    if (cursor.accept('[*')) {
      cursor.expect(']');
      return this.atLeast(0);
    }
    const count = this.lonePrimary();
    return { low: count, high: count };
  }

  private repetition(): Node {
    const { cursor } = this;
    const body = cursor.at('first_match', 'strong', 'weak') ? this.enclosed() : this.expression();
    if (!cursor.at('[*', '[+]', '[->', '[=')) return body;
    const operator = cursor.next();
    const form = operator.text;
    const times =
      form === '[+]' ? this.atLeast(1) : form === '[*' && cursor.accept(']') ? this.atLeast(0) : this.rangeTail(true);
    return { kind: 'repeat', form, body, times, at: cursor.spanFrom(operator), ...cursor.spanFrom(body) };
  }

  private enclosed(): Node {
    const { cursor } = this;
    const at = cursor.next();
    cursor.expect('(');
    const body = this.parenthesized();
    cursor.expect(')');
    return { kind: 'prefix', operator: at.text, body, at, ...cursor.spanFrom(at) };
  }

  private atLeast(count: number): Range {
    return { low: integerNode(count, this.cursor.token), high: undefined };
  }
}
