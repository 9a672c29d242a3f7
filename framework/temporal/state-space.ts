/** Sets of a game's states and moves, as BDDs. Each method may throw `BddOverflow`. */
import { Bdd, BddOverflow } from '../logic/bdd.ts';
import { blaster, type Bits, type Literal } from '../logic/blast.ts';
import * as t from '../logic/operators.ts';
import { support, type Term } from '../logic/term.ts';
import type { Game } from './game.ts';

const MOST_NODES = 600_000;
const MOST_STEPS = 12_000_000;
const MOST_BITS = 1500;
/** Narrower words are usually control, and go on top. */
const DATA_WIDTH = 6;

export type Kind = 'input' | 'other' | 'state';

export interface Bit {
  readonly word: Term;
  readonly bit: number;
}

/** Values for some bits, by the number of the bit. */
export type Cube = Map<number, 0 | 1>;

export class StateSpace {
  readonly bdd = new Bdd(MOST_NODES, MOST_STEPS);
  /** Bit `i` is at level `2 * i`, and its next value just below. */
  readonly bits: readonly Bit[];
  readonly legal: Literal;
  readonly promised: Literal;
  private readonly kinds: readonly Kind[];
  private readonly blast: (term: Term) => Bits;
  private readonly nextOf: ReadonlyMap<Term, Term>;
  private relation: Literal | undefined;

  constructor(
    readonly game: Game,
    words: readonly Term[],
  ) {
    this.nextOf = new Map(game.registers.map(({ current, next }) => [current, next]));
    if (words.reduce((sum, { width }) => sum + width, 0) > MOST_BITS) throw new BddOverflow();
    const bitsOf = (word: Term): Bit[] =>
      Array.from({ length: word.width }, (_, i) => ({ word, bit: word.width - 1 - i }));
    const [control, data] = [true, false].map((narrow) =>
      words.filter(({ width }) => width < DATA_WIDTH === narrow).flatMap(bitsOf),
    );
    // Data words are compared and copied, which takes little room only when their bits are interleaved.
    this.bits = [...control, ...data.sort((a, b) => b.bit - a.bit)];
    this.kinds = this.bits.map(({ word }) =>
      this.nextOf.has(word) ? 'state' : game.inputs.includes(word) ? 'input' : 'other',
    );
    const literals = new Map<Term, Literal[]>(words.map((word) => [word, []]));
    for (const [i, { word, bit }] of this.bits.entries()) literals.get(word)![bit] = this.bdd.variable(2 * i);
    this.blast = blaster(this.bdd, { variable: (word) => literals.get(word)! });
    [this.legal, this.promised] = [game.legal, game.promised].map((term) => this.blast(term)[0]);
  }

  and(...sets: Literal[]): Literal {
    return sets.reduce((a, b) => this.bdd.and(a, b), 1);
  }

  or(a: Literal, b: Literal): Literal {
    return this.bdd.and(a ^ 1, b ^ 1) ^ 1;
  }

  exists(set: Literal, ...kinds: Kind[]): Literal {
    return this.bdd.exists(set, (level) => level % 2 === 0 && kinds.includes(this.kinds[level / 2]));
  }

  /** The states in which each register has the value that is given for it, if any is. */
  state(valueOf: (register: Game['registers'][number]) => bigint | undefined): Literal {
    const equations = this.game.registers.map((register) => {
      const [value, { current }] = [valueOf(register), register];
      return value === undefined ? 1 : this.blast(t.eq(current, t.constant(value, current.width)))[0];
    });
    return this.and(...equations.reverse());
  }

  /** The moves that lead into the states. */
  leadsTo(states: Literal): Literal {
    return this.substitute(states, (level) => this.next(level / 2));
  }

  /** The states to which the moves lead. */
  image(moves: Literal): Literal {
    const { bdd } = this;
    this.relation ??= this.kinds.reduceRight(
      (rest: Literal, kind, i) =>
        kind === 'state' ? bdd.and(rest, bdd.xor(bdd.variable(2 * i + 1), this.next(i)) ^ 1) : rest,
      1,
    );
    return this.substitute(this.exists(bdd.and(moves, this.relation), 'input', 'other', 'state'), (level) =>
      bdd.variable(level - 1),
    );
  }

  /** The states that are first reached after 0, 1, 2 and more of the moves. */
  *rings(start: Literal, moves: Literal): Generator<Literal> {
    for (let [ring, reached] = [start, start]; ring !== 0; reached = this.or(reached, ring)) {
      yield ring;
      ring = this.and(this.image(this.and(ring, moves)), reached ^ 1);
    }
  }

  /** One part of a set that is not empty, with 0 where there is a choice. */
  pick(set: Literal): Cube {
    const { bdd } = this;
    const cube: Cube = new Map();
    for (let f = set; f > 1; f = bdd.low(f) === 0 ? bdd.high(f) : bdd.low(f))
      cube.set(bdd.level(f) / 2, bdd.low(f) === 0 ? 1 : 0);
    return cube;
  }

  setOf(cube: Cube): Literal {
    return [...cube].reduceRight((rest, [i, value]) => this.bdd.and(this.bdd.variable(2 * i) ^ value ^ 1, rest), 1);
  }

  /** A word's value, taking 0 for the bits that the cube leaves free. */
  valueIn(cube: Cube, wanted: Term): bigint {
    return this.bits.reduce(
      (value, { word, bit }, i) => (word === wanted && cube.get(i) ? value | (1n << BigInt(bit)) : value),
      0n,
    );
  }

  /** Throws above `most` nodes. */
  term(set: Literal, most: number): Term {
    const { bdd } = this;
    const terms = new Map([
      [0, t.FALSE],
      [1, t.TRUE],
    ]);
    const visit = (f: Literal): Term => {
      if (!terms.has(f)) {
        if (terms.size > most) throw new BddOverflow();
        const { word, bit } = this.bits[bdd.level(f) / 2];
        terms.set(f, t.ite(t.extract(word, bit, 1), visit(bdd.high(f)), visit(bdd.low(f))));
      }
      return terms.get(f)!;
    };
    return visit(set);
  }

  private next(index: number): Literal {
    const { word, bit } = this.bits[index];
    return this.blast(this.nextOf.get(word)!)[bit];
  }

  private substitute(set: Literal, replacement: (level: number) => Literal): Literal {
    const { bdd } = this;
    const memo = new Map<Literal, Literal>();
    const visit = (f: Literal): Literal => {
      if (f < 2) return f;
      if (!memo.has(f)) memo.set(f, bdd.ite(replacement(bdd.level(f)), visit(bdd.high(f)), visit(bdd.low(f))));
      return memo.get(f)!;
    };
    return visit(set);
  }
}

/**
 * Does the work with the registers of each rule side by side, which suits windows. If that overflows, it puts
 * together the registers that are equally far from the verdict, which suits fixed delays.
 */
export function inStateSpace<T>(game: Game, work: (space: StateSpace) => T): T {
  const nextOf = new Map(game.registers.map(({ current, next }) => [current, next]));
  const words = new Set(support([game.legal, game.promised]));
  for (const word of words)
    for (const source of nextOf.has(word) ? support([nextOf.get(word)!]) : []) words.add(source);
  const signals = [...new Set([...words, ...game.inputs])].filter((word) => !nextOf.has(word));
  try {
    return work(new StateSpace(game, [...signals, ...nextOf.keys()]));
  } catch (error) {
    if (!(error instanceof BddOverflow) || nextOf.size === 0) throw error;
    return work(new StateSpace(game, [...signals, ...[...words].filter((word) => nextOf.has(word))]));
  }
}
