/**
 * One attempt at a target by way of lighthouses.
 *
 * Before each move it follows the latch graph back from the target, until it comes to a lighthouse
 * that can be brought nearer. The lighthouses on the way there are its chain, and the move spares
 * them and their neighbours where it can. A loop that must be gone round many times needs nothing
 * more: the outer counter's lighthouse keeps asking for the inner ones.
 */
import { constantBits, valueOfBits, type Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import { HORIZON, type Chain, type Link, type Lore, type Temper } from './chain.ts';
import { isChoice, type Way, type Word } from './chart.ts';
import type { Course } from './course.ts';
import type { Effort } from './effort.ts';
import { Headway } from './headway.ts';
import { LatchGraph } from './latch-graph.ts';
import { Lighthouse } from './lighthouse.ts';
import { Mover } from './mover.ts';
import type { Pilot } from './pilot.ts';

const LONGEST_CHAIN = 300;
const MOST_QUESTIONS = 400;
const MOST_ALTERNATIVES = 8;
/** From this distance on, a count is worth shortening by its limit. */
const LONG_COUNT = 24n;
const LARGEST_LIMIT = 0x1fffn;
const LONGEST_ADJUSTMENT = 2000;
/** Beyond this work in one window, simulation is tried beside SAT. */
const DEAR_WINDOW = 2e6;
/** After this many steps that could not be taken with care, the voyage takes none. */
const MOST_LAPSES = 3;
const reluctanceOfKind = { counter: 0, control: 1, data: 2, memory: 3 };

export class Voyage {
  private readonly headway: Headway;
  private readonly mover: Mover;
  private readonly luck = new Map<Word, number>();
  private graph: LatchGraph;
  private pilot!: Pilot;
  private goal: Literal = 0;
  /** Lighthouses that nothing brings nearer from the present state. */
  private blocked = new Set<string>();
  private questions = 0;

  constructor(
    private readonly lore: Lore,
    private readonly course: Course,
    private readonly temper: Temper,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {
    this.headway = new Headway(() => effort.work - lore.leaps.wasted);
    this.mover = new Mover(lore, course, temper, this.headway, stream, effort);
    this.graph = new LatchGraph(lore.chart, course.start, effort);
  }

  /** Works until the goal, a literal of the model, holds, or until it is stuck. Yields after each move. */
  sail(goal: Literal): Generator<undefined> {
    const { limits } = this.lore.logbook;
    const known = limits.size;
    this.goal = goal;
    let arrived = false;
    return this.steps(() => {
      const { window } = this.pilot;
      if (arrived || limits.size > known) return false;
      const ending = window.solve(window.during(goal));
      if (ending) this.course.follow(ending.rows);
      return (arrived = ending !== undefined) || this.approach(this.graph.literal(goal), [], []);
    });
  }

  /** Makes a limit as small or as large as one write to it can, or leaves the course as it was. */
  *adjust(word: Word, way: Way): Generator<undefined> {
    const { course } = this;
    const value = way === 'down' ? 0n : BigInt.asUintN(word.bits.length, LARGEST_LIMIT);
    const lighthouse = new Lighthouse(word, constantBits(value, word.bits.length), value);
    const [back, distance] = [course.mark(), lighthouse.distance(way, course.state)];
    const end = course.rows.length + LONGEST_ADJUSTMENT;
    const done = (): boolean => distance === 0n || lighthouse.distance(way, course.state) < distance;
    yield* this.steps(() => !done() && course.rows.length < end && this.pursue(lighthouse, [], [], [way]));
    if (!done()) back();
  }

  private *steps(step: () => boolean): Generator<undefined> {
    const { course, mover } = this;
    const { chart } = this.lore;
    const attempt = (careful: boolean): boolean => {
      [this.blocked, this.questions, mover.careful, mover.refusal] = [new Set(), 0, careful, undefined];
      return step();
    };
    try {
      for (let lapses = 0; !course.hit && !this.headway.isLost && course.rows.length < HORIZON;) {
        if (this.graph.size > 20_000 + 3 * chart.model.aig.size) {
          this.graph.close();
          this.graph = new LatchGraph(chart, course.start, this.effort);
        }
        this.pilot = mover.newPilot();
        try {
          if (!attempt(lapses < MOST_LAPSES) && !(mover.refusal && ++lapses && attempt(false))) return;
        } finally {
          this.pilot.window.close();
        }
        yield;
      }
    } finally {
      this.graph.close();
    }
  }

  /** Makes one move that brings the goal nearer, if there is one. */
  private approach(goal: Literal, given: readonly Literal[], chain: Chain): boolean {
    const { graph } = this;
    const { state } = this.course;
    const { logbook, order } = this.lore;
    const isOnChain = (word: Word): boolean => chain.some(({ lighthouse }) => lighthouse.word === word);
    // Rule RA: what waits for this goal has not happened while we work on it.
    const conditions = [
      ...given,
      ...chain.map(({ lighthouse }) => lighthouse.lit(graph.words, graph.now(lighthouse.word)) ^ 1),
    ];
    const reluctance = (word: Word): number =>
      reluctanceOfKind[word.kind] + (isOnChain(word) ? 10 : 0) + 2 * this.luckOf(word);
    const bias = (word: Word): number => 12 * logbook.blame(word) + 3 * this.luckOf(word);
    const isEasy = (lighthouse: Lighthouse): boolean =>
      logbook.blame(lighthouse.word) === 0 && this.pilot.can({ lighthouse, measure: 'exact', bound: 0n });
    for (let alternative = 0; alternative < MOST_ALTERNATIVES && this.questions++ < MOST_QUESTIONS; alternative++) {
      const { dark, lit } = graph.needs(goal, conditions, state, reluctance) ?? { dark: [], lit: [] };
      if (dark.length === 0) return false;
      logbook.noteEdges(chain.at(-1)?.lighthouse, dark, state);
      const first = dark.find(({ key }) => this.blocked.has(key)) ?? order.first(dark, bias, isEasy);
      const isCircle = isChoice(first.word) && isOnChain(first.word);
      if (!this.blocked.has(first.key) && !isCircle) {
        if (this.pursue(first, [...lit, ...dark.filter((other) => other !== first)], chain)) return true;
        if (this.mover.refusal === 'trap' && dark.length > 1 && order.defer(first.word)) return true;
      }
      this.blocked.add(first.key);
      const few = first.word.kind === 'control' || first.word.bits.length <= 3;
      conditions.push(
        few ? first.lit(graph.words, graph.now(first.word)) ^ 1 : graph.words.every(graph.isAsIn(state, first.word)),
      );
    }
    return false;
  }

  private pursue(
    lighthouse: Lighthouse,
    beside: readonly Lighthouse[],
    chain: Chain,
    measures = lighthouse.measures(this.course.state),
  ): boolean {
    const { graph, mover, pilot } = this;
    const { state } = this.course;
    const { word } = lighthouse;
    if (this.findsLimit(lighthouse, beside, chain.length === 0)) return true;
    const isOpen = ({ measure }: Link): boolean => !mover.shunned.has(lighthouse.key + measure);
    const links = measures
      .map((measure): Link => ({ lighthouse, measure, bound: lighthouse.distance(measure, state) - 1n, beside }))
      .filter(isOpen);
    const [best] = links;
    if (links.length > 1 && links.at(-1)!.measure === 'exact' && mover.move([...chain, links.at(-1)!], pilot))
      return true;
    const leapsFirst = best && (this.temper.leaps || isChoice(word) || mover.hasLeapt(best));
    for (const link of links) {
      const longer = [...chain, link];
      if (mover.move(longer, pilot)) return true;
      if (link === best) {
        if (mover.backOut(longer, this.goal) || (leapsFirst && mover.leap(longer))) return true;
        if (word.kind === 'counter' && link.bound > 2n && pilot.window.work > DEAR_WINDOW && mover.climb(longer))
          return true;
      }
      if (chain.length >= LONGEST_CHAIN || !isOpen(link)) continue;
      // A counter's exact predecessors are the same counter again, one step back.
      const own = link.measure === 'exact' && word.kind !== 'counter' ? [] : graph.isAsIn(state, word);
      if (this.approach(lighthouse.within(link.measure, link.bound, graph.words, graph.next(word)), own, longer))
        return true;
    }
    if (best && !leapsFirst && mover.leap([...chain, best])) return true;
    this.lore.logbook.noteBlocked(lighthouse, this.course.rows.length);
    return false;
  }

  /** Notes the words that set the length of a long count. Returns whether one of them is new. */
  private findsLimit(lighthouse: Lighthouse, beside: readonly Lighthouse[], isTarget: boolean): boolean {
    const { state } = this.course;
    const { limits } = this.lore.logbook;
    const [way] = lighthouse.measures(state);
    if (lighthouse.word.kind !== 'counter' || lighthouse.distance(way, state) < LONG_COUNT) return false;
    const known = limits.size;
    for (const word of this.lore.chart.words) {
      if (word === lighthouse.word || limits.has(word) || !word.bounds.includes(lighthouse.word)) continue;
      const value = valueOfBits(state.subarray(word.first, word.first + word.bits.length));
      if (way === 'down' || beside.some((other) => other.word === word)) limits.set(word, 'down');
      else if (isTarget && value < lighthouse.value) limits.set(word, 'up');
    }
    return limits.size > known;
  }

  private luckOf(word: Word): number {
    if (!this.luck.has(word)) this.luck.set(word, this.temper.noise * this.stream.quick());
    return this.luck.get(word)!;
  }
}
