/** Runs the statements of one process on terms. Loops are unrolled, calls are inlined, and both sides of a branch are joined. */
import { resolve } from 'node:path';
import { readImage } from '../../../bridges/memory-image.ts';
import { sizeOf } from '../../../bridges/simulation.ts';
import type { Element } from '../../../bridges/verilator/declarations.ts';
import { STOP_MARK } from '../../../bridges/yosys/system-tasks.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import type { Effect } from '../netlist.ts';
import { Expressions } from './expressions.ts';
import { Frame } from './frame.ts';
import { Scope } from './scopes.ts';

const MOST_TURNS = 1 << 22;
const MOST_OPEN_TURNS = 512;
const MOST_CALL_DEPTH = 64;
const statementTags =
  /^(assign\w*|begin|if|case|while|jump\w+|taskref|stmtexpr|display|stop|finish|coverinc|readmem|comment)$/;

type Jump = 'return' | 'break' | 'continue';

export class Process extends Expressions {
  readonly effects: Omit<Effect, 'trigger'>[] = [];
  /** The frames that have left by each kind of jump, for the innermost function or loop. */
  private readonly exits: Record<Jump, Frame[]> = { return: [], break: [], continue: [] };
  private depth = 0;
  /** The assertion whose text is being read, and the label just before it. */
  private check: Element | undefined;
  private label: Element | undefined;

  run(elements: readonly Element[], scope: Scope): void {
    for (const element of elements) if (this.frame.when !== t.FALSE) this.statement(element, scope);
  }

  private statement(element: Element, scope: Scope): void {
    const { tag, children } = element;
    const { hierarchy } = this;
    switch (tag) {
      case 'assign':
      case 'assigndly':
      case 'contassign':
        if (children.length > 2) break;
        return this.assign(
          children[1],
          scope,
          this.wordsFor(children[1], children[0], scope),
          tag === 'assigndly' && this.kind === 'clocked',
        );
      case 'var':
        return void (scope.variables.has(element.attributes.name!) || hierarchy.declare(scope, element));
      case 'begin':
        return this.block(element, scope);
      case 'if':
        return this.conditional(element, scope);
      case 'case':
        return this.choose(element, scope);
      case 'while':
        return this.loop(element, scope);
      case 'jumpgo':
        return this.jump(element);
      case 'funcref':
      case 'taskref':
        return void this.call(element, scope);
      case 'readmem':
        return this.load(element, scope);
      case 'display':
      case 'stop':
      case 'finish':
      case 'coverinc':
        return this.effect(element, scope);
      case 'initialstatic':
        // Outside a function it runs once, so only an initial process may hold it.
        if (!scope.isCall && this.kind !== 'initial') return void hierarchy.items.push({ element, scope });
        return this.run(children, scope);
      case 'initialautomatic':
      case 'jumpblock':
      case 'stmtexpr':
        return this.run(children, scope);
      case 'jumplabel':
      case 'comment':
      case 'typedef':
      case 'pragma':
      case 'sentree':
      case 'coverdecl':
        return;
    }
    const what = tag === 'delay' || children.length > 2 ? 'a delay' : `the statement '${tag}'`;
    throw hierarchy.refusal(element, `${what} is not supported`);
  }

  private block(element: Element, outer: Scope): void {
    const { name } = element.attributes;
    if (name && !outer.blocks.has(element)) {
      const scope = new Scope([...outer.segments, name], outer, undefined);
      outer.blocks.set(element, scope);
      outer.scopes.set(name, () => scope);
    }
    if (name) this.label = element;
    this.run(element.children, outer.blocks.get(element) ?? outer);
  }

  private branch(condition: Term, then: () => void, otherwise: () => void): void {
    if (condition.op === 'const') return condition === t.TRUE ? then() : otherwise();
    const start = this.frame;
    let jumped = false;
    const [first, second] = [then, otherwise].map((side, i) => {
      const { when } = (this.frame = start.branch(i === 0 ? condition : t.not(condition)));
      side();
      jumped ||= this.frame.when !== when;
      return this.frame;
    });
    this.frame = Frame.joined(condition, first, second);
    if (!jumped) this.frame.when = start.when;
  }

  /** Verilator wraps each assertion in a test of whether assertions are on. */
  private conditional(element: Element, scope: Scope): void {
    const [test, then, otherwise] = element.children;
    const hasSwitch = ({ tag, children }: Element): boolean =>
      tag === 'cexpr' || (/and$/.test(tag) && children.some(hasSwitch));
    const condition = (part: Element): Term =>
      part.tag === 'cexpr'
        ? t.TRUE
        : hasSwitch(part)
          ? t.all(part.children.map(condition))
          : t.nonzero(this.value(part, scope));
    const outer = this.check;
    if (hasSwitch(test)) this.check ??= element;
    const side = (part: Element | undefined) => (): void => this.run(part?.children ?? [], scope);
    this.branch(condition(test), side(then), side(otherwise));
    this.check = outer;
  }

  private choose(element: Element, scope: Scope): void {
    const { hierarchy } = this;
    const [subject, ...rest] = element.children;
    const value = this.value(subject, scope);
    const words = hierarchy.syntax.wordsAt(element);
    const isInside = hierarchy.syntax.wordsAt(element, 2).includes('inside');
    const wild = words.includes('casez') ? 'z' : words.includes('case') && !isInside ? '' : 'xz';
    const matches = (label: Element): Term => {
      if (label.tag !== 'insiderange') return this.matches(value, label, scope, wild);
      if (hierarchy.typeOf(subject).signed) throw hierarchy.refusal(label, 'a range in a signed case is not supported');
      const [least, most] = label.children.map((bound) => t.resize(this.value(bound, scope), value.width));
      return t.not(t.or(t.ult(value, least), t.ult(most, value)));
    };
    const items = rest
      .filter(({ tag }) => tag === 'caseitem')
      .map(({ children }) => {
        const labels = children.filter(({ tag }) => !statementTags.test(tag));
        return { labels, test: t.any(labels.map(matches)), body: children.slice(labels.length) };
      });
    const listed = items.filter(({ labels }) => labels.length > 0);
    // A case that lists every value needs no default, and makes no latch.
    const covers = (number: number): boolean =>
      listed.some(({ labels }) =>
        labels.some(
          (label) =>
            label.tag === 'const' && this.matches(t.constant(number, value.width), label, scope, wild) === t.TRUE,
        ),
      );
    const isFull = (): boolean =>
      value.width <= 8 && Array.from({ length: 2 ** value.width }).every((_, i) => covers(i));
    const last = items.find(({ labels }) => labels.length === 0) ?? (isFull() ? listed.pop() : undefined);
    const from = (i: number) => (): void =>
      i < listed.length
        ? this.branch(listed[i].test, () => this.run(listed[i].body, scope), from(i + 1))
        : this.run(last?.body ?? [], scope);
    from(0)();
  }

  /** Runs the body, and joins in the frames that leave it by a jump of this kind. */
  private catching(kind: Jump, body: () => void): void {
    const { exits } = this;
    const waiting = (): number => exits.return.length + exits.break.length + exits.continue.length;
    const [outer, { when }, before] = [exits[kind], this.frame, waiting()];
    exits[kind] = [];
    body();
    this.frame = exits[kind].reduceRight((rest, left) => Frame.joined(left.when, left, rest), this.frame);
    exits[kind] = outer;
    if (waiting() === before) this.frame.when = when;
  }

  private leave(kind: Jump): void {
    this.exits[kind].push(this.frame);
    this.frame = new Frame(t.FALSE);
  }

  /** The XML does not say where a jump goes, but the text does. */
  private jump(element: Element): void {
    const kinds = new Set(
      this.hierarchy.syntax.wordsAt(element).filter((word) => /^(return|break|continue|disable)$/.test(word)),
    );
    if (kinds.size === 1 && !kinds.has('disable')) return this.leave([...kinds][0] as Jump);
    const what = kinds.size > 1 ? 'two kinds of jump on one line are' : 'a disable statement is';
    throw this.hierarchy.refusal(element, `${what} not supported`);
  }

  private loop(element: Element, scope: Scope): void {
    const [before, test, body = [], step = []] = element.children.map(({ children }) => children);
    this.catching('break', () => {
      for (let [turns, open] = [0, 0]; this.frame.when !== t.FALSE; turns++) {
        this.run(before, scope);
        const goesOn = t.nonzero(this.value(test[0], scope));
        if (turns > MOST_TURNS || (goesOn.op !== 'const' && ++open > MOST_OPEN_TURNS))
          throw this.hierarchy.refusal(element, 'this loop has no constant bound');
        this.branch(
          goesOn,
          () => undefined,
          () => this.leave('break'),
        );
        this.catching('continue', () => this.run(body, scope));
        this.run(step, scope);
      }
    });
  }

  protected call(element: Element, scope: Scope): Term[] {
    const { hierarchy } = this;
    const { routine, home } = hierarchy.routine(element, scope);
    if (++this.depth > MOST_CALL_DEPTH) throw hierarchy.refusal(element, 'these calls have no constant depth');
    const inner = new Scope([...home.segments, routine.attributes.name!], home, undefined, true);
    const formals = routine.children.filter(({ tag, attributes }) => tag === 'var' && attributes.dir);
    for (const formal of formals) hierarchy.declare(inner, formal);
    const use = (formal: Element): Element => ({ ...formal, tag: 'varref' });
    const result =
      routine.tag === 'func' && formals[0]?.attributes.name === routine.attributes.name ? formals.shift() : undefined;
    const actuals = element.children.filter(({ tag }) => tag === 'arg').map(({ children }) => children[0]);
    if (formals.some((_, i) => !actuals[i])) throw hierarchy.refusal(element, 'this call lacks an argument');
    for (const [i, formal] of formals.entries())
      if (formal.attributes.dir !== 'output')
        this.assign(use(formal), inner, this.wordsFor(formal, actuals[i], scope), false);
    this.catching('return', () => this.run(routine.children, inner));
    for (const [i, formal] of formals.entries())
      if (formal.attributes.dir !== 'input')
        this.assign(actuals[i], scope, this.wordsFor(actuals[i], use(formal), inner), false);
    const words = result ? this.words(use(result), inner) : [];
    if (--this.depth === 0) for (const net of this.frame.now.keys()) if (net.isTemporary) this.frame.now.delete(net);
    return words;
  }

  private load(element: Element, scope: Scope): void {
    const { hierarchy } = this;
    const [name, target, ...bounds] = element.children;
    const [file, start] = [name, ...bounds].map((each) => this.value(each, scope));
    const { dimensions, width } = hierarchy.typeOf(target);
    if (this.kind !== 'initial' || file.op !== 'const' || dimensions.length !== 1)
      throw hierarchy.refusal(
        element,
        '$readmem needs a constant name and an array of one dimension, in an initial process',
      );
    const low = Math.min(dimensions[0].left, dimensions[0].right);
    const limits = { path: target.attributes.name!, width, low, high: low + sizeOf(dimensions) - 1 };
    const radix = hierarchy.syntax.wordsAt(element).includes('$readmemb') ? 2 : 16;
    const path = resolve(Buffer.from(file.value.toString(16), 'hex').toString());
    const variable = hierarchy.variable(target, scope);
    for (const run of readImage(path, radix, start ? Number(start.value) : low, limits))
      for (const [i, word] of run.words.entries())
        this.write(variable, [t.constant(run.start + i - low, 32)], 0, t.constant(word, width), false);
  }

  private effect(element: Element, scope: Scope): void {
    const { syntax } = this.hierarchy;
    const { tag, attributes, children } = element;
    const plain = { name: undefined, when: this.frame.when, holds: t.TRUE, format: '', values: t.FALSE };
    const origin = tag === 'display' ? element : (this.check ?? element);
    const location = syntax.locate(origin);
    const words = syntax.wordsAt(origin);
    const stated = tag === 'coverinc' ? 'cover' : (['assume', 'assert'] as const).find((word) => words.includes(word));
    if (stated && (tag === 'stop' || tag === 'coverinc')) {
      const label = this.label?.attributes.name;
      const isOwn = label !== undefined && words[words.indexOf(stated) - 2] === label;
      const name = isOwn ? [...scope.segments.filter((each) => each !== label), label].join('.') : undefined;
      this.effects.push({ ...plain, kind: stated, name, holds: stated === 'cover' ? t.TRUE : t.FALSE, location });
      return;
    }
    const [text] = children;
    const values: Term[] = [];
    const rest = (text?.children ?? []).filter((each) => each.tag !== 'scopename');
    const field = (_: string, least: string, base: string): string => {
      if (base === '%' || base === 'm') return base === 'm' ? scope.segments.join('.') : '%';
      const next = rest.shift();
      if (!next || /^time/.test(next.tag) || this.hierarchy.typeOf(next).width === 0)
        return base === 't' ? '{0:> 0t}' : '?';
      values.push(this.value(next, scope));
      const [{ width }, { signed }] = [values.at(-1)!, this.hierarchy.typeOf(next)];
      return `{${width}:> ${Number(least)}${{ x: 'h', s: 'c', '~': 'd' }[base] ?? base}${signed && /[d~]/.test(base) ? 's' : 'u'}}`;
    };
    const format = (text?.attributes.name ?? `$${tag}`)
      .replace(/[{}]/g, '$&$&')
      .replace(/^\[%0t\] %%(Error|Fatal): .*?Assertion failed in %m: /, () => (rest.shift(), STOP_MARK))
      .replace(/%-?(\d*)[.\d]*(.)/g, field);
    this.effects.push({
      ...plain,
      kind: 'print',
      format: (text ? '' : STOP_MARK) + format + (attributes.displaytype === '$display' ? '\n' : ''),
      values: values.length > 0 ? t.concat(values) : t.FALSE,
      location,
    });
  }
}
