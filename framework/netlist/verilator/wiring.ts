/** Puts what drives each net in place of its stand-in. */
import type { Element } from '../../../bridges/verilator/declarations.ts';
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import type { Hierarchy, Net } from './scopes.ts';

interface Driver {
  readonly low: number;
  readonly value: Term;
  readonly element: Element;
}

export class Wiring {
  private readonly drivers = new Map<Net, Driver[]>();
  private readonly done = new Map<Term, Term>();
  /** A vector that feeds its own other bits, as a carry chain does, is no loop once it is cut into bits. */
  private readonly cut = new Set<Net>();

  /** `undriven` gives the value of a net in the bits that nothing drives. */
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly undriven: (net: Net) => Term,
  ) {}

  drive(net: Net, low: number, value: Term, element: Element): void {
    const others = this.drivers.get(net) ?? this.drivers.set(net, []).get(net)!;
    if (others.some((other) => other.low < low + value.width && low < other.low + other.value.width))
      throw this.hierarchy.refusal(element, `${net.name} has more than one driver`);
    others.push({ low, value, element });
  }

  /** It keeps its own stack, since a path through the logic can be longer than JavaScript's. */
  readonly resolve = (root: Term): Term => {
    const { done } = this;
    const open = new Map<Term, readonly Term[]>();
    const stack = [root];
    while (stack.length > 0) {
      const term = stack.at(-1)!;
      const needs = done.has(term) ? [] : (open.get(term) ?? open.set(term, this.needsOf(term)).get(term)!);
      const next = needs.find((each) => !done.has(each));
      if (next && open.has(next)) {
        this.cutLoop(stack.slice(stack.indexOf(next)));
        stack.length = 1;
        open.clear();
      } else if (next) {
        stack.push(next);
      } else {
        const args = needs.map((each) => done.get(each)!);
        if (!done.has(term))
          done.set(term, this.netOf(term) ? t.concat(args) : args.length > 0 ? t.rebuild(term, args) : term);
        open.delete(stack.pop()!);
      }
    }
    return done.get(root)!;
  };

  private netOf(term: Term): Net | undefined {
    return this.hierarchy.nets.get(term.op === 'extract' ? term.args[0] : term);
  }

  private needsOf(term: Term): readonly Term[] {
    const net = this.netOf(term);
    if (!net) return term.args;
    const drivers = (this.drivers.get(net) ?? []).toSorted((a, b) => a.low - b.low);
    const parts: Term[] = [];
    const first = term.op === 'extract' ? term.low : 0;
    for (let low = first, end = first + term.width; low < end; low += parts.at(-1)!.width) {
      const driver = drivers.find((each) => each.low + each.value.width > low);
      if (!driver || driver.low > low)
        parts.push(t.extract(this.undriven(net), low, Math.min(end, driver?.low ?? end) - low));
      else if (this.cut.has(net)) parts.push(bitOf(driver.value, low - driver.low, new Map()));
      else parts.push(t.extract(driver.value, low - driver.low, Math.min(end, driver.low + driver.value.width) - low));
    }
    return parts;
  }

  private cutLoop(terms: readonly Term[]): void {
    const nets = terms.flatMap((term) => this.netOf(term) ?? []);
    if (nets.every((net) => this.cut.has(net)))
      throw this.hierarchy.refusal(
        this.drivers.get(nets[0])![0].element,
        `a combinational loop runs through ${nets[0].name}`,
      );
    for (const net of nets) this.cut.add(net);
  }
}

/** One bit of a term, which reads only the bits that it must of bitwise operands. */
function bitOf(whole: Term, index: number, known: Map<Term, Term>): Term {
  const bit = t.extract(whole, index, 1);
  if (known.has(bit)) return known.get(bit)!;
  const [source, at] = bit.op === 'extract' ? [bit.args[0], bit.low] : [bit, 0];
  const isBitwise = /^(not|and|or|xor|ite)$/.test(source.op);
  const args = source.args.map((arg, i) =>
    isBitwise ? bitOf(arg, source.op === 'ite' && i === 0 ? 0 : at, known) : arg,
  );
  const result = isBitwise ? t.rebuild(source, args) : bit;
  known.set(bit, result);
  return result;
}
