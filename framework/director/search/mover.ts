/** The ways to bring a chain's last lighthouse nearer. Each returns whether it has changed the course. */
import type { Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import { backOut } from './back-out.ts';
import { HORIZON, type Chain, type Lore, type Temper } from './chain.ts';
import { isChoice, type Word } from './chart.ts';
import { climb } from './climb.ts';
import type { Course } from './course.ts';
import type { Effort, Row } from './effort.ts';
import type { Headway } from './headway.ts';
import type { Lighthouse } from './lighthouse.ts';
import { isMet, Pilot, type Wish } from './pilot.ts';
import { repeat } from './repeat.ts';
import { Window } from './window.ts';

const LONGEST_LEAP = 600;
const WORK_PER_CONFLICT = 4000;
const MOST_BACK_OUTS = 4;

export class Mover {
  /** Lighthouses, each with a measure, that led in a circle. */
  readonly shunned = new Set<string>();
  /** While this is set, a move that breaks a firm wish or enters a trap is taken back. */
  careful = true;
  /** What care has cost since this was last cleared. */
  refusal: 'harm' | 'trap' | undefined;
  /** The length of the course when each word came nearer, the latest last. */
  private readonly gains = new Map<Word, number[]>();
  /** For each word, the attempts to back out that have failed lately. */
  private readonly backOuts = new Map<Word, number>();

  constructor(
    private readonly lore: Lore,
    private readonly course: Course,
    private readonly temper: Temper,
    private readonly headway: Headway,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {}

  /** The caller closes its window. */
  newPilot(conflicts = 0): Pilot {
    const { course, temper } = this;
    const { chart, traps } = this.lore;
    const free = (): number => (temper.noise > 1 ? this.stream.int32() & 1 : 0);
    const window = new Window(
      chart.model,
      course.state,
      temper.window,
      Math.max(temper.conflicts, conflicts),
      this.effort,
      free,
    );
    return new Pilot(chart, window, course.state, traps);
  }

  /** By SAT, within the pilot's window, and then by doing the same again for as long as it helps. */
  move(chain: Chain, pilot: Pilot): boolean {
    const { course, temper, headway, lore } = this;
    const { state } = course;
    const aim = chain.at(-1)!;
    const wishes = this.wishesOf(chain);
    const outermost = chain[0].lighthouse.word;
    const move = pilot.move(aim, wishes, (word) =>
      word !== outermost && word.bounds.includes(outermost) && temper.noise < 2 ? 1 : temper.bounds,
    );
    if (!move) return false;

    const [back, from] = [course.mark(), course.rows.length];
    course.follow(move.rows);
    if (course.hit) return true;
    const distance = (): bigint => aim.lighthouse.distance(aim.measure, course.state);
    const harm = wishes.some((wish) => wish.firm && !isMet(wish, course.state));
    if (this.careful && (harm || move.trapped)) {
      back();
      this.refusal = move.trapped ? 'trap' : (this.refusal ?? 'harm');
      return false;
    }
    const hopeless = (Number(distance()) / Number(aim.bound + 1n - distance())) * move.rows.length > HORIZON;
    if (hopeless || !headway.isNew(this.situationOf(chain))) {
      back();
      this.shunned.add(aim.lighthouse.key + aim.measure);
      if (!hopeless) headway.setbacks++;
      if (!hopeless) lore.logbook.noteBlocked(aim.lighthouse, from);
      return false;
    }

    const [moved, earlier] = [distance(), this.gains.get(aim.lighthouse.word) ?? []];
    if (moved > 0n) {
      const kept = move.granted.filter((wish) => isMet(wish, state));
      const loops: (readonly Row[])[] = [
        ...[...new Set([1, 2, 3, 4, move.rows.length])]
          .filter((length) => length <= move.rows.length)
          .map((length) => move.rows.slice(-length)),
        ...earlier.filter((since) => since < from).map((since) => course.rows.slice(since)),
      ];
      repeat(
        course,
        loops,
        distance,
        () => kept.every((wish) => isMet(wish, course.state)),
        temper.window >>> 1,
        this.effort,
      );
      if (moved > 3n && distance() + 2n > moved) this.climb(chain);
    }
    this.gains.set(aim.lighthouse.word, [...earlier.slice(-2), course.rows.length]);
    headway.note(chain, course.state);
    lore.order.learn(chain);
    for (const wish of wishes.filter(({ lighthouse }) => isChoice(lighthouse.word) && this.gains.has(lighthouse.word)))
      if (isMet(wish, state) && !isMet(wish, course.state)) lore.order.postpone(wish.lighthouse.word);
    lore.logbook.noteProgress(chain[0].lighthouse, course.state);
    return true;
  }

  hasLeapt(aim: Wish): boolean {
    return this.lore.leaps.succeeded(ventureKey(aim));
  }

  /** By a move that is longer than the window. It needs no insight, so it succeeds where the latch graph misleads. */
  leap(chain: Chain): boolean {
    const aim = chain.at(-1)!;
    if (this.shunned.has(aim.lighthouse.key + aim.measure) || this.refusal) return false;
    const found = this.lore.leaps.attempt(ventureKey(aim), (allowance) => {
      const pilot = this.newPilot(Math.floor(allowance / WORK_PER_CONFLICT));
      const { window } = pilot;
      while (window.length < LONGEST_LEAP && window.work < allowance && !this.effort.late) {
        window.lengthen();
        if (pilot.can(aim)) return { result: pilot, work: window.work };
      }
      window.close();
      return { work: window.work };
    });
    try {
      return found !== undefined && this.move(chain, found);
    } finally {
      found?.window.close();
    }
  }

  /** By simulation. */
  climb(chain: Chain): boolean {
    const { course, effort, lore } = this;
    const { lighthouse, measure } = chain.at(-1)!;
    const distance = lighthouse.distance(measure, course.state);
    const aim = { lighthouse, measure, bound: distance - 1n };
    const kept = this.wishesOf(chain).filter(({ firm }) => firm);
    const traps = lore.traps.filter((trap) => !trap.isLit(course.state));
    const acceptable = (state: Uint8Array): boolean =>
      kept.every((wish) => isMet(wish, state)) && !traps.some((trap) => trap.isLit(state));
    return !!lore.climbs.attempt(ventureKey(aim), (allowance) => {
      const [work, back] = [effort.work, course.mark()];
      const rows = climb(lore.burst, course, aim, acceptable, allowance, effort);
      course.follow(rows);
      const left = lighthouse.distance(measure, course.state);
      const pays = left < aim.bound && (Number(left) / Number(distance - left)) * rows.length < HORIZON / 8;
      if (pays) this.headway.renew();
      else back();
      // A success earns no larger allowance, since the allowance is only for the work after the last gain.
      return pays || course.hit ? { result: true, work: 0 } : { work: effort.work - work };
    });
  }

  /**
   * By solving the run so far again. If only choices are amiss, it first aims at what they are needed for, since other
   * values than the lighthouses' may do for that. `goal` is what the chain's first link is needed for.
   */
  backOut(chain: Chain, goal: Literal): boolean {
    const { course } = this;
    const { lighthouse, beside } = chain.at(-1)!;
    const tries = this.backOuts.get(lighthouse.word) ?? 0;
    if (!isChoice(lighthouse.word) || course.rows.length <= this.temper.window || tries >= MOST_BACK_OUTS) return false;
    const amiss = [lighthouse, ...beside.filter((other) => !other.isLit(course.state))].map(({ word }) => word);
    if ((tries > 0 && !amiss.every(isChoice)) || !this.lore.backOuts.affords(0)) return false;
    if (!this.headway.isNew(`back out at ${course.rows.length} for ${lighthouse.word.first}`)) return false;
    const kept = chain.flatMap((link) => link.beside).filter((other) => other.isLit(course.state));
    const [parent, work] = [chain.at(-2), this.effort.work];
    const rows = backOut(this.lore.chart, course, amiss.filter(isChoice), this.effort, (words, valueOf, step) => {
      const bitsOf = ({ word }: Lighthouse): Literal[] => word.bits.map(valueOf);
      const [wanted, ...others] = [lighthouse, ...kept].map((each) => each.lit(words, bitsOf(each)));
      const own = [[wanted, ...others], [wanted]];
      if (!amiss.every(isChoice)) return own;
      const [hit] = step([goal]);
      if (!parent) return [[hit], ...own];
      const nearer = [0n, parent.bound].map((bound) =>
        parent.lighthouse.within(parent.measure, bound, words, bitsOf(parent.lighthouse)),
      );
      return [...[...new Set(nearer)].map((literal) => [literal]), ...own];
    });
    this.backOuts.set(lighthouse.word, rows ? tries / 2 : tries + 1);
    if (rows) course.restart(rows);
    else this.lore.backOuts.wasted += this.effort.work - work;
    return rows !== undefined;
  }

  /**
   * Nothing on the chain or beside it should get further away, and what is beside it should be lit if it can be.
   * A wish is firm if what it guards has cost moves or is the target's own, and is not upstream of what is followed.
   */
  private wishesOf(chain: Chain): Wish[] {
    const { state } = this.course;
    const aim = chain.at(-1)!.lighthouse.word;
    const wishes = chain.flatMap(({ lighthouse, measure, beside }, depth): Wish[] => [
      ...(lighthouse.word !== aim && measure !== 'exact'
        ? [{ lighthouse, measure, bound: lighthouse.distance(measure, state), lasting: true, firm: true }]
        : []),
      ...beside
        .filter(({ word }) => word !== aim)
        .flatMap((other): Wish[] => {
          const [way] = other.measures(state);
          const gap = other.distance(way, state);
          const isDear = this.gains.has(other.word) || (depth === 0 && !isChoice(other.word));
          const guards =
            gap === 0n && isDear && other.word.holds && chain.every((link) => link.lighthouse.word !== other.word);
          const firm = guards && this.lore.order.compare(other.word, lighthouse.word) > (other.word.values ? 0 : -0.1);
          const stay = way !== 'exact' && gap > 0n ? [{ lighthouse: other, measure: way, bound: gap }] : [];
          return [{ lighthouse: other, measure: 'exact', bound: 0n, firm }, ...stay];
        }),
    ]);
    return [...wishes.filter(({ firm }) => firm), ...wishes.filter(({ firm }) => !firm)];
  }

  private situationOf(chain: Chain): string {
    const { state } = this.course;
    const standing = (each: Lighthouse, measure = each.measures(state)[0]): string =>
      `${each.key}:${each.distance(measure, state)}`;
    return chain
      .map(({ lighthouse, measure, beside }) => [standing(lighthouse, measure), beside.map((each) => standing(each))])
      .join(';');
  }
}

function ventureKey({ lighthouse: { word, value }, measure }: Wish): string {
  return `${word.first} ${word.kind === 'control' ? value : measure}`;
}
