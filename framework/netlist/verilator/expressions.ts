/** Reads and writes the variables of one process, as Verilator's XML spells that. */
import { lengthOf, sizeOf, type Range } from '../../../bridges/simulation.ts';
import type { Element } from '../../../bridges/verilator/declarations.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import { Frame } from './frame.ts';
import type { Memories } from './memories.ts';
import { equalBesides, literalOf, operate } from './operators.ts';
import type { Hierarchy, Scope, Variable } from './scopes.ts';

export interface Context {
  readonly hierarchy: Hierarchy;
  readonly memories: Memories;
  unknown(width: number): Term;
}

/** A word of a variable, or a part of an array. Each index counts from 0, and `skip` is added to the next. */
interface Place {
  readonly variable: Variable;
  readonly indices: readonly Term[];
  readonly skip: number;
}

export type ProcessKind = 'initial' | 'clocked' | 'combinational';

export abstract class Expressions {
  frame = new Frame();
  protected readonly hierarchy: Hierarchy;

  constructor(
    protected readonly context: Context,
    protected readonly kind: ProcessKind,
  ) {
    this.hierarchy = context.hierarchy;
  }

  protected abstract call(element: Element, scope: Scope): Term[];

  value(element: Element, scope: Scope): Term {
    const { tag, children, attributes } = element;
    const { width } = this.hierarchy.typeOf(element);
    const { unknown } = this.context;
    const operand = (index: number): Term => this.value(children[index], scope);
    if (/^(varx?ref|arraysel|funcref|cond)$/.test(tag)) return this.words(element, scope)[0];
    const literal = tag === 'const' && literalOf(attributes.name!, width);
    if (literal) {
      const open = t.or(literal.x, literal.z);
      return t.isZero(open) ? literal.bits : t.or(literal.bits, t.and(open, unknown(width)));
    }
    if (tag === 'sel' && width > 0) {
      const [whole, low] = [operand(0), operand(1)];
      const highest = low.op === 'const' ? Number(low.value) : 2 ** low.width - 1;
      if (highest + width > whole.width) return t.window(whole, positionOf(low), width, unknown(width));
      return low.op === 'const' ? t.extract(whole, highest, width) : t.resize(t.lshr(whole, low), width);
    }
    if (/^n?eq(case|wild)?$/.test(tag)) {
      const same = this.matches(
        children[0],
        children[1],
        scope,
        tag.endsWith('wild') ? 'xz' : tag.endsWith('case') ? '' : undefined,
      );
      return tag[0] === 'n' ? t.not(same) : same;
    }
    const result =
      width > 0 &&
      children.length > 0 &&
      operate(
        tag,
        children.map((_, i) => operand(i)),
        width,
        unknown,
      );
    if (result) return result;
    throw this.hierarchy.refusal(
      element,
      `${width > 0 ? `the operation '${tag}'` : 'a value that is no vector'} is not supported`,
    );
  }

  /** `wild` has the digits of a constant that match anything. The others among X and Z then match nothing. */
  protected matches(left: Element | Term, right: Element, scope: Scope, wild: string | undefined): Term {
    const values = 'tag' in left ? this.words(left, scope) : [left];
    const literal = right.tag === 'const' && literalOf(right.attributes.name!, this.hierarchy.typeOf(right).width);
    if (literal && wild !== undefined) {
      if ((['x', 'z'] as const).some((digit) => !wild.includes(digit) && !t.isZero(literal[digit]))) return t.FALSE;
      return equalBesides(values[0], literal.bits, t.or(literal.x, literal.z));
    }
    const others = 'tag' in left ? this.wordsFor(left, right, scope) : this.words(right, scope);
    return t.all(values.map((value, i) => equalBesides(value, others[i], t.FALSE)));
  }

  /** Every word of a value, which is one unless it is an unpacked array. */
  words(element: Element, scope: Scope): Term[] {
    const { tag, children } = element;
    const { dimensions, width } = this.hierarchy.typeOf(element);
    if (tag === 'funcref') return this.call(element, scope);
    if (tag === 'cond') {
      const condition = t.nonzero(this.value(children[0], scope));
      const side = (index: number): Term[] =>
        this.wordsFor(element, children[index], scope).map((word) => t.resize(word, width));
      if (condition.op === 'const') return side(condition === t.TRUE ? 1 : 2);
      const [then, otherwise] = [side(1), side(2)];
      return then.map((word, i) => t.ite(condition, word, otherwise[i]));
    }
    if (tag === 'arraysel' && !isPlace(children[0])) {
      const [array] = children;
      const whole = [{ left: 0, right: array.children.length - 1 }, ...dimensions];
      const all = array.tag === 'initarray' ? this.shaped(whole, array, scope) : this.words(array, scope);
      const size = sizeOf(dimensions);
      const index = this.value(children[1], scope);
      return Array.from({ length: size }, (_, k) => this.select(index, all.length / size, (i) => all[i * size + k]));
    }
    if (!isPlace(element)) return [this.value(element, scope)];
    const place = this.place(element, scope);
    return everyWord(place, dimensions).map((indices) => this.read(place.variable, indices, false));
  }

  /** The words of `source`, in the order of an array like `target`: arrays are matched from left to right. */
  wordsFor(target: Element, source: Element, scope: Scope): Term[] {
    return this.shaped(this.hierarchy.typeOf(target).dimensions, source, scope);
  }

  private shaped(to: readonly Range[], source: Element, scope: Scope): Term[] {
    if (source.tag === 'initarray') {
      const items = new Map(source.children.map((item) => [item.attributes.index, item.children[0]]));
      return Array.from({ length: lengthOf(to[0]) }, (_, i) => {
        if (!items.has(String(i))) throw this.hierarchy.refusal(source, 'this array pattern is not supported');
        return this.shaped(to.slice(1), items.get(String(i))!, scope);
      }).flat();
    }
    const from = this.hierarchy.typeOf(source).dimensions;
    const words = this.words(source, scope);
    if (words.length !== sizeOf(to)) throw this.hierarchy.refusal(source, 'these arrays differ in size');
    const turn = (part: Term[], level: number): Term[] => {
      if (level === to.length) return part;
      const size = sizeOf(to.slice(level + 1));
      const rows = Array.from({ length: part.length / size }, (_, i) =>
        turn(part.slice(i * size, (i + 1) * size), level + 1),
      );
      return (to[level].left > to[level].right === from[level].left > from[level].right ? rows : rows.reverse()).flat();
    };
    return turn(words, 0);
  }

  assign(target: Element, scope: Scope, words: readonly Term[], isLater: boolean): void {
    const { dimensions, width } = this.hierarchy.typeOf(target);
    if (dimensions.length === 0) return this.assignBits(target, scope, 0, t.resize(words[0], width), isLater);
    const place = this.place(target, scope);
    for (const [i, indices] of everyWord(place, dimensions).entries())
      this.write(place.variable, indices, 0, t.resize(words[i], width), isLater);
  }

  /** `low` is a term where the place of the bits is not constant. */
  private assignBits(target: Element, scope: Scope, low: number | Term, value: Term, isLater: boolean): void {
    const { tag, children } = target;
    if (tag === 'sel') {
      const own = this.value(children[1], scope);
      const sum = t.add(t.resize(positionOf(own), 34, true), typeof low === 'number' ? t.constant(low, 34) : low);
      return this.assignBits(
        children[0],
        scope,
        sum.op === 'const' ? Number(BigInt.asIntN(34, sum.value)) : sum,
        value,
        isLater,
      );
    }
    if (/^(concat|extends?)$/.test(tag) && low === 0) {
      let done = 0;
      for (const part of children.toReversed()) {
        const width = Math.min(this.hierarchy.typeOf(part).width, value.width - done);
        if (width > 0) this.assignBits(part, scope, 0, t.extract(value, done, width), isLater);
        done += width;
      }
      return;
    }
    const { variable, indices } = this.place(target, scope);
    this.write(variable, indices, low, value, isLater);
  }

  private place(element: Element, scope: Scope): Place {
    const { tag, children } = element;
    if (!isPlace(element)) throw this.hierarchy.refusal(element, `an assignment to '${tag}' is not supported`);
    if (/^varx?ref$/.test(tag)) return { variable: this.hierarchy.variable(element, scope), indices: [], skip: 0 };
    const { variable, indices, skip } = this.place(children[0], scope);
    if (tag === 'arraysel') {
      const index = this.value(children[1], scope);
      return {
        variable,
        indices: [...indices, skip ? t.add(t.resize(index, 32), t.constant(skip, 32)) : index],
        skip: 0,
      };
    }
    return { variable, indices, skip: skip + Number(this.value(children[1], scope).value) };
  }

  private select(index: Term, length: number, item: (position: number) => Term): Term {
    const tree = (bit: number, first: number): Term => {
      if (first >= length) return this.context.unknown(item(0).width);
      if (bit < 0) return item(first);
      const digit = t.extract(index, bit, 1);
      if (digit.op === 'const') return tree(bit - 1, first + Number(digit.value) * 2 ** bit);
      return t.ite(digit, tree(bit - 1, first + 2 ** bit), tree(bit - 1, first));
    };
    return tree(index.width - 1, 0);
  }

  private read(variable: Variable, indices: readonly Term[], isLater: boolean): Term {
    const { element, dimensions, scope } = variable;
    const { memories } = this.context;
    const isConstant = (element.attributes.param ?? element.attributes.localparam) !== undefined;
    if (!isConstant && memories.holds(variable)) return memories.read(variable, indices, this.kind);
    const constants = isConstant && this.wordsFor(element, element.children[0], scope);
    const from = (level: number, word: number): Term => {
      if (level === indices.length)
        return constants ? t.resize(constants[word], variable.width) : this.frame.read(variable.net(word), isLater);
      const length = lengthOf(dimensions[level]);
      return this.select(indices[level], length, (position) => from(level + 1, word * length + position));
    };
    return from(0, 0);
  }

  protected write(
    variable: Variable,
    indices: readonly Term[],
    low: number | Term,
    value: Term,
    isLater: boolean,
  ): void {
    const { frame, context, kind } = this;
    const { width, dimensions } = variable;
    const placed = (bits: Term): Term =>
      t.window(bits, t.negate(typeof low === 'number' ? t.constant(low, 34) : low), width, t.constant(0, width));
    const mask = (): Term => placed(t.constant(-1, value.width));
    if (context.memories.holds(variable)) {
      const isWhole = low === 0 && value.width === width;
      const write = {
        data: isWhole ? value : placed(value),
        mask: isWhole ? t.constant(-1, width) : mask(),
        when: frame.when,
      };
      return context.memories.write(variable, indices, write, kind === 'clocked' && !isLater ? 'combinational' : kind);
    }
    const into = (level: number, word: number, when: Term): void => {
      if (when === t.FALSE) return;
      if (level < indices.length) {
        const [index, length] = [indices[level], lengthOf(dimensions[level])];
        const first = index.op === 'const' ? Number(index.value) : 0;
        for (let i = first; i < Math.min(length, index.op === 'const' ? first + 1 : 2 ** index.width); i++)
          into(level + 1, word * length + i, t.and(when, t.eq(index, t.constant(i, index.width))));
      } else if (typeof low === 'number') {
        frame.write(variable.net(word), low, value, when, isLater);
      } else {
        const kept = t.and(frame.read(variable.net(word), isLater), t.not(mask()));
        frame.write(variable.net(word), 0, t.or(kept, placed(value)), when, isLater);
      }
    };
    into(0, 0, t.TRUE);
  }
}

function isPlace({ tag, children }: Element): boolean {
  return /^varx?ref$/.test(tag) || ((tag === 'arraysel' || tag === 'slicesel') && isPlace(children[0]));
}

/** As a signed position. One of 32 bits may have gone below 0. */
function positionOf(low: Term): Term {
  return low.width >= 32 ? low : t.resize(low, low.width + 1);
}

function everyWord({ indices, skip }: Place, dimensions: readonly Range[]): (readonly Term[])[] {
  return dimensions.reduce(
    (lists, range, level) =>
      lists.flatMap((list) =>
        Array.from({ length: lengthOf(range) }, (_, i) => [...list, t.constant(i + (level === 0 ? skip : 0), 32)]),
      ),
    [indices],
  );
}
