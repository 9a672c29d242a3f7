/**
 * One attempt at a target by way of lighthouses.
 *
 * Before each move it follows the latch graph back from the target, until it comes to a lighthouse
 * that SAT can bring nearer within the window. The lighthouses on the way there are its chain, and
 * the move spares them and their neighbours where it can. A loop that must be gone round many times
 * needs nothing more: the outer counter's lighthouse keeps asking for the inner ones.
 */
import type { Literal } from '../../logic/blast.ts';
import type { Stream } from '../../random/stream.ts';
import { backOut } from './back-out.ts';
import type { Chart, Word } from './chart.ts';
import type { Course } from './course.ts';
import type { Effort } from './effort.ts';
import { LatchGraph } from './latch-graph.ts';
import type { Lighthouse, Measure } from './lighthouse.ts';
import type { Logbook } from './logbook.ts';
import { Pilot, type Wish } from './pilot.ts';
import { repeat } from './repeat.ts';
import { Window } from './window.ts';

/** What varies from one voyage to the next. */
export interface Temper {
  readonly window: number;
  readonly conflicts: number;
  /** How far chance may upset the order of choices, from 0 up. */
  readonly noise: number;
  /** Whether words that bound counters are loaded small (0), large (1), or as they come. */
  readonly bounds: 0 | 1 | undefined;
}

/** A step on the chain: the lighthouse that is followed, and those that the same goal needs beside it. */
interface Link extends Wish {
  readonly beside: readonly Lighthouse[];
}

const LONGEST_CHAIN = 300;
const MOST_QUESTIONS = 400;
const MOST_ALTERNATIVES = 8;
const MOST_SETBACKS = 8;
/** A counter that would need more cycles than this is taken to be going the wrong way. */
const HORIZON = 200_000;
const reluctanceOfKind = { counter: 0, control: 1, data: 2, memory: 3 };
const urgencyOfKind = { control: 3, data: 2, memory: 1, counter: 0 };

export class Voyage {
  private graph: LatchGraph;
  private pilot!: Pilot;
  private window!: Window;
  private readonly luck = new Map<Word, number>();
  /** Lighthouses, each with a measure, that led in a circle. */
  private readonly shunned = new Set<string>();
  private readonly situations = new Set<string>();
  /** The length of the course when each word last came nearer. */
  private readonly lastProgress = new Map<Word, number>();
  private readonly backedOut = new Set<string>();
  /** Lighthouses that nothing brings nearer from the present state. */
  private blocked = new Set<string>();
  private questions = 0;
  private setbacks = 0;

  constructor(
    private readonly chart: Chart,
    private readonly course: Course,
    private readonly temper: Temper,
    private readonly logbook: Logbook,
    private readonly stream: Stream,
    private readonly effort: Effort,
  ) {
    this.graph = new LatchGraph(chart, course.start, effort);
  }

  /** Yields after each move. Returns whether the goal, a literal of the model, came to hold. */
  *sail(goal: Literal): Generator<undefined, boolean> {
    const { chart, course, temper, effort } = this;
    try {
      while (!course.hit && this.setbacks < MOST_SETBACKS && course.rows.length < HORIZON) {
        if (this.graph.size > 20_000 + 3 * chart.model.aig.size) {
          this.graph.close();
          this.graph = new LatchGraph(chart, course.start, effort);
        }
        const free = (): number => (temper.noise > 1 ? this.stream.int32() & 1 : 0);
        this.window = new Window(chart.model, course.state, temper.window, temper.conflicts, effort, free);
        try {
          const ending = this.window.solve(this.window.during(goal));
          if (ending) return course.follow(ending.rows) || course.hit;
          this.pilot = new Pilot(chart, this.window, course.state);
          [this.blocked, this.questions] = [new Set(), 0];
          if (!this.approach(this.graph.literal(goal), [], [])) return false;
        } finally {
          this.window.close();
        }
        yield;
      }
      return course.hit;
    } finally {
      this.graph.close();
    }
  }

  /** Makes one move that brings the goal nearer, if there is one. */
  private approach(goal: Literal, given: readonly Literal[], chain: readonly Link[]): boolean {
    const {
      graph,
      course: { state },
    } = this;
    // Rule RA: what waits for this goal has not happened while we work on it.
    const conditions = [
      ...given,
      ...chain.map(({ lighthouse }) => lighthouse.lit(graph.words, graph.now(lighthouse.word)) ^ 1),
    ];
    const reluctance = (word: Word): number =>
      reluctanceOfKind[word.kind] +
      (chain.some(({ lighthouse }) => lighthouse.word === word) ? 10 : 0) +
      2 * this.luckOf(word);
    for (let alternative = 0; alternative < MOST_ALTERNATIVES && this.questions++ < MOST_QUESTIONS; alternative++) {
      const needs = graph.needs(goal, conditions, state, reluctance);
      if (!needs || needs.dark.length === 0) return false;
      this.logbook.noteEdges(chain.at(-1)?.lighthouse, needs.dark, state);
      const urgency = ({ word }: Lighthouse): number =>
        urgencyOfKind[word.kind] + 4 * this.logbook.blame(word) + 2 * this.luckOf(word);
      const dark = needs.dark.toSorted((a, b) => urgency(b) - urgency(a));
      // What the window can light at will is left for last, since it may not stay lit.
      const isHard = (lighthouse: Lighthouse): boolean =>
        this.logbook.blame(lighthouse.word) > 0 || !this.pilot.can({ lighthouse, measure: 'exact', bound: 0n });
      const first =
        dark.find(({ key }) => this.blocked.has(key)) ?? (dark.length > 1 ? dark.find(isHard) : undefined) ?? dark[0];
      const beside = [...needs.lit, ...dark.filter((other) => other !== first)];
      if (!this.blocked.has(first.key) && this.pursue(first, beside, chain)) return true;
      this.blocked.add(first.key);
      const few = first.word.kind === 'control' || first.word.bits.length <= 3;
      conditions.push(
        few ? first.lit(graph.words, graph.now(first.word)) ^ 1 : graph.words.every(graph.isAsIn(state, first.word)),
      );
    }
    return false;
  }

  private pursue(lighthouse: Lighthouse, beside: readonly Lighthouse[], chain: readonly Link[]): boolean {
    const {
      graph,
      course: { state },
    } = this;
    const { word } = lighthouse;
    const links = lighthouse
      .measures(state)
      .filter((measure) => !this.shunned.has(lighthouse.key + measure))
      .map((measure): Link => ({ lighthouse, measure, bound: lighthouse.distance(measure, state) - 1n, beside }));
    const once = links.find(({ measure }) => measure === 'exact');
    if (once && links.length > 1 && this.move([...chain, once])) return true;
    for (const link of links) {
      if (this.move([...chain, link])) return true;
      if (link === links[0] && this.escape([...chain, link])) return true;
      if (chain.length >= LONGEST_CHAIN || this.shunned.has(lighthouse.key + link.measure)) continue;
      // A counter's exact predecessors are the same counter again, one step back.
      const own = link.measure === 'exact' && word.kind !== 'counter' ? [] : graph.isAsIn(state, word);
      const nearer = lighthouse.within(link.measure, link.bound, graph.words, graph.next(word));
      if (this.approach(nearer, own, [...chain, link])) return true;
    }
    this.logbook.noteBlocked([...chain.map((link) => link.lighthouse), lighthouse], this.course.rows.length);
    return false;
  }

  /** Moves towards the last lighthouse of the chain, if the window allows. */
  private move(chain: readonly Link[]): boolean {
    const { course, window } = this;
    const { state } = course;
    const aim = chain.at(-1)!;
    const { lighthouse, measure } = aim;
    const wishes = this.wishesOf(chain);
    const wanted = (word: Word): boolean =>
      chain.some(
        (link) => word.bounds.includes(link.lighthouse.word) && link.lighthouse.word !== word && link === chain[0],
      );
    const move = this.pilot.move(aim, wishes, (word) =>
      wanted(word) && this.temper.noise < 2 ? 1 : this.temper.bounds,
    );
    if (!move) return false;

    const back = course.mark();
    const from = course.rows.length;
    course.follow(move.rows);
    const distance = (): bigint => lighthouse.distance(measure, course.state);
    const situation = chain
      .map((link) =>
        [link.lighthouse, ...link.beside].map((each) =>
          this.standing(each, link === aim && each === lighthouse ? measure : undefined),
        ),
      )
      .join(';');
    const hopeless =
      measure !== 'exact' && (Number(distance()) / Number(aim.bound + 1n - distance())) * move.rows.length > HORIZON;
    if (!course.hit && (hopeless || this.situations.has(situation))) {
      back();
      this.shunned.add(lighthouse.key + measure);
      if (!hopeless) this.setback(chain);
      return false;
    }
    this.situations.add(situation);

    if (distance() > 0n) {
      const loops = [1, 2, 3, 4, move.rows.length]
        .filter((length) => length <= move.rows.length)
        .map((length) => move.rows.slice(-length));
      const keeps = (): boolean =>
        move.granted.every(
          (wish) =>
            wish.lighthouse.distance(wish.measure, course.state) <= wish.bound ||
            wish.lighthouse.distance(wish.measure, state) > wish.bound,
        );
      const since = this.lastProgress.get(lighthouse.word);
      repeat(
        course,
        since !== undefined && since < from ? [...loops, course.rows.slice(since)] : loops,
        distance,
        keeps,
        window.length >>> 1,
        this.effort,
      );
    }
    this.lastProgress.set(lighthouse.word, course.rows.length);
    this.logbook.noteProgress(
      chain.map((link) => link.lighthouse),
      course.state,
      course.rows.length,
    );
    return true;
  }

  /** Nothing on the chain or beside it should get further away, and what is beside it should be lit if it can be. */
  private wishesOf(chain: readonly Link[]): Wish[] {
    const { state } = this.course;
    const aim = chain.at(-1)!.lighthouse;
    return chain.flatMap(({ lighthouse, measure, bound, beside }): Wish[] => [
      ...(lighthouse.word !== aim.word && measure !== 'exact' ? [{ lighthouse, measure, bound: bound + 1n }] : []),
      ...beside
        .filter(({ word }) => word !== aim.word)
        .flatMap((other): Wish[] => {
          const [way] = other.measures(state);
          const gap = other.distance(way, state);
          const stay = way !== 'exact' && gap > 0n ? [{ lighthouse: other, measure: way, bound: gap }] : [];
          return [{ lighthouse: other, measure: 'exact', bound: 0n }, ...stay];
        }),
    ]);
  }

  private standing(lighthouse: Lighthouse, measure: Measure | undefined): string {
    const { state } = this.course;
    return `${lighthouse.key}:${lighthouse.distance(measure ?? lighthouse.measures(state)[0], state)}`;
  }

  /** Solves the run so far again, so that it ends with the chain's last lighthouse lit. */
  private escape(chain: readonly Link[]): boolean {
    const { course } = this;
    const { lighthouse } = chain.at(-1)!;
    const { kind, accumulates } = lighthouse.word;
    const isChoice = kind === 'data' || kind === 'memory' || accumulates;
    const tries = [...this.backedOut].filter((key) => key.startsWith(`${lighthouse.word.first}=`)).length;
    if (!isChoice || course.rows.length <= this.temper.window || tries >= 3 || this.backedOut.has(lighthouse.key))
      return false;
    this.backedOut.add(lighthouse.key);
    const kept = chain.flatMap(({ beside }) => beside).filter((other) => other.distance('exact', course.state) === 0n);
    const rows = backOut(this.chart, course, lighthouse, kept, this.effort);
    if (rows) course.restart(rows);
    return rows !== undefined;
  }

  private setback(chain: readonly Link[]): void {
    this.setbacks++;
    this.logbook.noteBlocked(
      chain.map((link) => link.lighthouse),
      this.course.rows.length,
    );
  }

  private luckOf(word: Word): number {
    if (!this.luck.has(word)) this.luck.set(word, this.temper.noise * this.stream.quick());
    return this.luck.get(word)!;
  }
}
