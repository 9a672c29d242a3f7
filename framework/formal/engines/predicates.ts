/**
 * Looks for an invariant that is made of clauses over given predicates, by property-directed reachability in which a
 * state is known only by the predicates' values. "The slot is at the watched address, so it equals the shadow
 * register" is then one clause, where a prover on bits needs one for each address. It finds no traces.
 */
import { Words, type Literal } from '../../logic/blast.ts';
import { certify } from '../certify.ts';
import type { Budget, Model, Predicate } from '../model.ts';
import { Unrolling } from '../unrolling.ts';

/** Predicates or their negations, as literals of the model. */
type Cube = readonly Literal[];

/** `coarse` says that no such invariant exists. */
export type Finding = 'proved' | 'coarse' | 'undecided';

class OutOfBudget extends Error {}

export function proveOverPredicates(model: Model, predicates: readonly Predicate[], budget: Budget): Finding {
  const frames = new Frames(model, predicates, budget);
  try {
    const excluded = frames.invariant();
    if (!excluded) return 'coarse';
    const words = new Words(model.aig);
    certify(model, words.some(excluded.map((cube) => words.every(cube))) ^ 1, budget, 'predicates');
    return 'proved';
  } catch (error) {
    if (error instanceof OutOfBudget) return 'undecided';
    throw error;
  } finally {
    frames.cnf.dispose();
  }
}

class Frames extends Unrolling {
  /** Frame `k` has every state of the first `k` cycles: those outside the cubes of levels `k` and up. */
  private readonly levels: { readonly isOn: Literal; cubes: Cube[] }[] = [];
  private readonly first: Unrolling;
  /** Each predicate's value in the next cycle, by its even literal. */
  private readonly nextOf: ReadonlyMap<Literal, Literal>;

  constructor(
    model: Model,
    predicates: readonly Predicate[],
    private readonly budget: Budget,
  ) {
    super(model, () => undefined, true);
    this.nextOf = new Map(predicates.filter(({ now }) => now > 1).map(({ now, next }) => [now & ~1, next ^ (now & 1)]));
    this.first = new Unrolling(model, (latch) => model.latches[latch].init, true);
    const isInitial = new Words(this.aig).every(
      model.latches.flatMap(({ leaf, init }) => (init === undefined ? [] : this.at(0, leaf ^ init ^ 1))),
    );
    this.levels.push({ isOn: isInitial, cubes: [] });
    this.cnf.require(this.legalThrough(0));
  }

  /** The cubes that an invariant rules out. */
  invariant(): Cube[] | undefined {
    const { levels } = this;
    const hit = this.at(0, this.model.targets[0]);
    try {
      if (this.allows(0, [hit])) return undefined;
      for (let top = 1; ; top++) {
        levels.push({ isOn: this.aig.leaf(), cubes: [] });
        for (let level = 1; level < top; level++) {
          for (const cube of levels[level].cubes) if (!this.enters(cube, level + 1)) this.exclude(cube, level + 1);
          if (levels[level].cubes.length === 0) return levels.slice(level).flatMap(({ cubes }) => cubes);
        }
        while (this.allows(top, [hit])) if (!this.block(this.found(), top)) return undefined;
      }
    } finally {
      this.first.cnf.dispose();
    }
  }

  /** Rules the cube out of a frame. It fails if, as far as the predicates tell, a path from the start leads there. */
  private block(bad: Cube, top: number): boolean {
    for (const stack = [bad]; stack.length > 0;) {
      const cube = stack.at(-1)!;
      let level = top + 1 - stack.length;
      if (level === 0 || !this.apartFromStart(cube, cube)) return false;
      if (this.enters(cube, level)) {
        stack.push(this.found());
        continue;
      }
      let least = this.needed(cube);
      // The least telling predicates come last, and so are the first to go.
      for (const literal of least.toReversed()) {
        const smaller = least.filter((other) => other !== literal);
        if (smaller.length < least.length && this.apartFromStart(smaller, smaller) && !this.enters(smaller, level))
          least = this.needed(smaller);
      }
      while (level < top && !this.enters(least, level + 1)) level++;
      this.exclude(least, level);
      stack.pop();
    }
    return true;
  }

  /** Whether a state of the frame before, outside the cube, leads into it. */
  private enters(cube: Cube, level: number): boolean {
    const inside = new Words(this.aig).every(cube.map((literal) => this.at(0, literal)));
    return this.allows(level - 1, [inside ^ 1, ...cube.map((literal) => this.later(literal))]);
  }

  /** After `enters` has failed: the part of the cube that made it so, with enough more to keep clear of the start. */
  private needed(cube: Cube): Cube {
    const core = cube.filter((literal) => this.cnf.used(this.later(literal)));
    return this.apartFromStart(core, core) ?? this.apartFromStart(cube, core)!;
  }

  /** If no initial state is in the cube: a part of it that shows this, together with `kept`. */
  private apartFromStart(cube: Cube, kept: Cube): Cube | undefined {
    const { first } = this;
    const literals = cube.map((literal) => first.at(0, literal));
    if (this.solve(first, literals)) return undefined;
    return cube.filter((literal, i) => kept.includes(literal) || first.cnf.used(literals[i]));
  }

  private exclude(cube: Cube, level: number): void {
    for (const each of this.levels.slice(1, level + 1))
      each.cubes = each.cubes.filter((other) => !cube.every((literal) => other.includes(literal)));
    this.levels[level].cubes.push(cube);
    this.cnf.require(this.levels[level].isOn ^ 1, ...cube.map((literal) => this.at(0, literal) ^ 1));
  }

  private later(literal: Literal): Literal {
    return this.at(0, this.nextOf.get(literal & ~1)!) ^ (literal & 1);
  }

  private allows(level: number, literals: readonly Literal[]): boolean {
    const frame = level === 0 ? this.levels.slice(0, 1) : this.levels.slice(level);
    return this.solve(this, [...frame.map(({ isOn }) => isOn), ...literals]);
  }

  /** The predicates' values in the state that the solver has just found. */
  private found(): Cube {
    const valueOf = this.cnf.solution();
    return [...this.nextOf.keys()].map((predicate) => predicate ^ valueOf(this.at(0, predicate)) ^ 1);
  }

  private solve({ cnf }: Unrolling, literals: readonly Literal[]): boolean {
    const { deadline } = this.budget;
    const answer = performance.now() > deadline ? 'unknown' : cnf.solve(literals, { deadline });
    if (answer === 'unknown') throw new OutOfBudget();
    return answer === 'satisfiable';
  }
}
