/** The typed builder's sequences and properties. */
import { Diagnostic, show } from '../../bridges/host/diagnostic.ts';
import { FALSE, TRUE } from './operators.ts';
import { LONGEST_WINDOW, type Property, type Sequence } from './property.ts';

/** A number of cycles, or a range of them whose end may be `Infinity`. */
export type Cycles = number | readonly [min: number, max: number];

/** A property: a sequence, or an implication. */
export class Prop {
  /** @internal */
  constructor(private readonly make: () => Property) {}

  /** @internal */
  get property(): Property {
    return this.make();
  }
}

/** Something that takes one cycle or more. */
export class Seq extends Prop {
  /** `this ##cycles next`; one cycle by default. */
  followedBy(next: Seq | boolean, cycles: Cycles = 1): Seq {
    const [min, max] = range('followedBy', cycles, 0);
    const second = sequenceOf(next);
    return new Seq(() => ({ kind: 'delay', first: sequenceOf(this), min, max, second }));
  }

  /** `##cycles this`. */
  after(cycles: Cycles): Seq {
    return new Seq(() => sequenceOf(true)).followedBy(this, cycles);
  }

  /** `this[*times]`. */
  repeat(times: Cycles): Seq {
    const [min, max] = range('repeat', times, 1);
    return new Seq(() => ({ kind: 'repeat', body: sequenceOf(this), min, max }));
  }

  /** `this |-> consequent`. */
  implies(consequent: Prop | boolean): Prop {
    return implication(this, 0, consequent);
  }

  /** `this |=> consequent`. */
  impliesNext(consequent: Prop | boolean): Prop {
    return implication(this, 1, consequent);
  }
}

/** @internal */
export function range(method: string, cycles: Cycles, least: number): [number, number] {
  const [min, max] = Array.isArray(cycles) ? (cycles as [number, number]) : [cycles as number, cycles as number];
  const fits = (count: number): boolean => Number.isInteger(count) && count >= least && count <= LONGEST_WINDOW;
  if (fits(min) && (fits(max) || max === Infinity) && max >= min) return [min, max];
  throw new Diagnostic(`${method} takes whole numbers from ${least} to ${LONGEST_WINDOW}, not ${show(cycles)}`);
}

function sequenceOf(value: Seq | boolean): Sequence {
  if (typeof value === 'boolean') return { kind: 'boolean', conjuncts: [{ holds: value ? TRUE : FALSE }] };
  if (value instanceof Seq) return value.property as Sequence;
  throw new Diagnostic(`expected an expression or a sequence, not ${show(value)}`);
}

function implication(antecedent: Seq, delay: 0 | 1, then: Prop | boolean): Prop {
  const consequent = then instanceof Prop ? then.property : sequenceOf(then);
  return new Prop(() => ({ kind: 'implication', antecedent: sequenceOf(antecedent), delay, consequent }));
}
