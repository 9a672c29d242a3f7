/** Predicates for a memory that is used as a ring: how far a slot lies past the read pointer, against the design's counts. */
import * as t from '../../logic/operators.ts';
import { support, type Term } from '../../logic/term.ts';
import type { Cone } from '../from-system.ts';
import type { Copy } from './slots.ts';

const MOST_COUNTS = 4;
/** Words on their way out, which have left the ring and still count. */
const IN_FLIGHT = [0, 1, 2];

/** `readers` and `writers` are the addresses of the ports, and `marks` others that the design keeps. All are over the state. */
export function ringPredicates(
  { memory: { size }, address }: Copy,
  readers: readonly Term[],
  writers: readonly Term[],
  marks: readonly Term[],
  cone: Cone,
): Term[] {
  const counters = cone.registers.filter(({ current, next }) => steps(current, next)).map(({ current }) => current);
  const pointerOf = (terms: readonly Term[]): Term | undefined =>
    counters.find((counter) => counter.width >= address.width && terms.includes(t.resize(counter, address.width)));
  const [reader, writer] = [pointerOf(readers), pointerOf(writers)];
  if (!reader || !writer || reader === writer) return [];

  const width = address.width + 1;
  const wide = (term: Term): Term => t.resize(term, width);
  const [head, tail] = [reader, writer].map((pointer) => t.resize(pointer, address.width));
  const limit = t.constant(size, width);
  const past = (place: Term): Term => {
    const apart = t.sub(wide(place), wide(head));
    return size === 2 ** address.width
      ? wide(t.sub(place, head))
      : t.ite(t.ult(place, head), t.add(apart, limit), apart);
  };
  const counts = counters
    .filter((counter) => counter !== reader && counter !== writer && counter.width >= address.width)
    .slice(0, MOST_COUNTS);
  // Pointers with a bit to spare tell a full ring from an empty one.
  const fill = reader.width > address.width && writer.width === reader.width ? t.sub(writer, reader) : past(tail);
  const less = (a: Term, b: Term): Term => t.ult(...aligned(a, b));
  const same = (a: Term, b: Term): Term => t.eq(...aligned(a, b));
  const offsets = IN_FLIGHT.map((more) => (term: Term) => t.add(wide(term), t.constant(more, width)));
  const distances = marks.filter((mark) => mark.width === address.width && mark !== head && mark !== tail).map(past);
  return [
    ...distances.flatMap((distance) => [fill, ...counts].map((count) => less(distance, count))),
    ...counts.flatMap((count) => offsets.flatMap((plus) => [past(address), fill].map((it) => same(plus(it), count)))),
    ...[fill, ...counts].flatMap((count, _, all) => [
      less(limit, count),
      same(limit, count),
      t.not(t.nonzero(count)),
      ...all.filter((other) => other !== count).map((other) => less(count, other)),
    ]),
    ...[head, tail, address].map((place) => less(place, limit)),
    t.eq(head, tail),
  ];
}

function aligned(a: Term, b: Term): [Term, Term] {
  const width = Math.max(a.width, b.width);
  return [t.resize(a, width), t.resize(b, width)];
}

/** Whether the register's next value can be a sum with its own. */
function steps(current: Term, next: Term): boolean {
  const path = new Set([next]);
  for (const term of path) {
    if ((term.op === 'add' || term.op === 'sub') && support([term]).includes(current)) return true;
    if (term.op === 'ite') path.add(term.args[1]).add(term.args[2]);
    else if (term.op === 'extract' || term.op === 'concat') for (const arg of term.args) path.add(arg);
  }
  return false;
}
