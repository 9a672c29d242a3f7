/** What a process has assigned so far, on one path through it or on several that have been joined. */
import * as t from '../../logic/operators.ts';
import type { Term } from '../../logic/term.ts';
import type { Net } from './scopes.ts';

/** Bits from `low` up, which have been given `value` if `when` is 1. */
export interface Piece {
  readonly low: number;
  readonly value: Term;
  readonly when: Term;
}

/** For each net, pieces that cover it from bit 0 up. */
export type Assigned = Map<Net, readonly Piece[]>;

const untouched = ({ stand }: Net): Piece[] => [{ low: 0, value: stand, when: t.FALSE }];
const endOf = ({ low, value }: Piece): number => low + value.width;

function within(pieces: readonly Piece[], from: number, to: number): Piece[] {
  return pieces.flatMap((piece) => {
    const [low, end] = [Math.max(from, piece.low), Math.min(to, endOf(piece))];
    return low < end ? { low, value: t.extract(piece.value, low - piece.low, end - low), when: piece.when } : [];
  });
}

/** Where two lists differ, the first counts when the condition is 1. */
function chosen(condition: Term, first: readonly Piece[], second: readonly Piece[]): readonly Piece[] {
  if (first === second) return first;
  return first.flatMap((whole) =>
    within(second, whole.low, endOf(whole)).map((b) => {
      const [a] = within([whole], b.low, endOf(b));
      const value = a.when === t.FALSE ? b.value : b.when === t.FALSE ? a.value : t.ite(condition, a.value, b.value);
      return { low: b.low, value, when: t.ite(condition, a.when, b.when) };
    }),
  );
}

/** The pieces of `top` laid over those of `bottom`. */
export function overlaid(top: readonly Piece[], bottom: readonly Piece[]): Piece[] {
  return top.flatMap((piece) =>
    chosen(piece.when, [{ ...piece, when: t.TRUE }], within(bottom, piece.low, endOf(piece))),
  );
}

export class Frame {
  /** `when` is 1 if the process comes this way. `now` has the blocking assignments, and `later` the others. */
  constructor(
    public when: Term = t.TRUE,
    readonly now: Assigned = new Map(),
    readonly later: Assigned = new Map(),
  ) {}

  /** `first` is the one that is taken when the condition is 1. */
  static joined(condition: Term, first: Frame, second: Frame): Frame {
    if (first.when === t.FALSE || second.when === t.FALSE) return first.when === t.FALSE ? second : first;
    const [now, later] = (['now', 'later'] as const).map((kind): Assigned => {
      const nets = new Set([...first[kind].keys(), ...second[kind].keys()]);
      const of = (frame: Frame, net: Net): readonly Piece[] => frame[kind].get(net) ?? untouched(net);
      return new Map([...nets].map((net) => [net, chosen(condition, of(first, net), of(second, net))]));
    });
    return new Frame(t.or(first.when, second.when), now, later);
  }

  branch(condition: Term): Frame {
    return new Frame(t.and(this.when, condition), new Map(this.now), new Map(this.later));
  }

  /** With `isLater`, as it will be once the non-blocking assignments so far have taken effect. */
  read(net: Net, isLater = false): Term {
    const now = this.now.get(net) ?? untouched(net);
    const pieces = isLater && this.later.has(net) ? overlaid(this.later.get(net)!, now) : now;
    return t.concat(pieces.map(({ low, value, when }) => t.ite(when, value, t.extract(net.stand, low, value.width))));
  }

  /** Bits that fall outside the net are dropped. */
  write(net: Net, low: number, value: Term, when: Term, isLater: boolean): void {
    const assigned = isLater ? this.later : this.now;
    const old = assigned.get(net) ?? untouched(net);
    const [piece] = within([{ low, value, when }], 0, net.stand.width);
    if (!piece || when === t.FALSE) return;
    assigned.set(net, [
      ...within(old, 0, piece.low),
      ...overlaid([piece], old),
      ...within(old, endOf(piece), Infinity),
    ]);
  }
}
