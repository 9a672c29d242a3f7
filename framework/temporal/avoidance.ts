/**
 * Strengthens a role's rules so that it meets no dead end (Cerny, Dsouza, Harer and Ho, "Temporal
 * Environmental Assumptions in Simulation, Formal and Hybrid Verification"). One fixpoint finds the
 * states from which a dead end is certain, and another those that can be reached at all.
 */
import type { Literal } from '../logic/blast.ts';
import type { Term } from '../logic/term.ts';
import type { Game } from './game.ts';
import { inStateSpace, type Bit, type Cube, type StateSpace } from './state-space.ts';

/** `strong` holds out whatever the other signals do within their rules. `weak` counts on their help. */
export type Form = 'strong' | 'weak';

export type Case = readonly (Bit & { readonly value: 0 | 1 })[];

export interface Avoidance {
  /** 1 for the moves that are now ruled out. */
  readonly forbidden: Term;
  /** The first few cases of that, for people. */
  readonly cases: readonly Case[];
  readonly more: boolean;
  /** Whether no dead end is left. */
  readonly complete: boolean;
}

const MOST_NODES_ADDED = 3000;
export const MOST_CASES = 6;

/** Throws `BddOverflow`. `present` gives the value that a register has now. */
export function avoidance(game: Game, form: Form, present: (register: Term) => bigint): Avoidance {
  return inStateSpace(game, (space) => strengthen(space, form, present));
}

function strengthen(space: StateSpace, form: Form, present: (register: Term) => bigint): Avoidance {
  const { legal, promised, bdd } = space;
  const moves = space.and(legal, promised);
  const shown = space.exists(promised, 'input');
  const survives = (kind: Form): Literal => {
    for (let alive: Literal = 1, before; ;) {
      const answered = space.exists(space.and(moves, space.leadsTo(alive)), 'input');
      before = alive;
      alive =
        kind === 'weak' ? space.exists(answered, 'other') : space.exists(space.and(shown, answered ^ 1), 'other') ^ 1;
      if (alive === before) return space.leadsTo(alive);
    }
  };
  // A move is ruled out only where a better one exists, so a dead end that cannot be avoided is still told in the user's rules.
  const worseThan = (good: Literal, otherwise: Literal): Literal =>
    bdd.ite(space.exists(space.and(moves, good), 'input'), good ^ 1, otherwise);
  const weakly = worseThan(survives('weak'), 0);
  const exact = space.and(promised, form === 'weak' ? weakly : worseThan(survives('strong'), weakly));

  const start = space.or(
    space.state(({ init, history }) => (history ? undefined : init)),
    space.state(({ current }) => present(current)),
  );
  const stuck = (forbidden: Literal): Literal => space.exists(space.and(legal, forbidden ^ 1), 'input') ^ 1;
  if (space.and(exact, legal) === 0 && space.and(shown, stuck(0)) === 0)
    return { forbidden: space.term(0, 2), cases: [], more: false, complete: true };
  const reachable = [...space.rings(start, space.and(moves, exact ^ 1))].reduce((a, b) => space.or(a, b));

  // What happens where another role breaks its rules does not matter, unless it would hide that behind a dead end.
  let care = space.and(reachable, moves);
  if (space.and(reachable, stuck(bdd.restrict(exact, care)), stuck(0) ^ 1) !== 0) care = space.and(reachable, legal);
  let left = space.and(exact, care);
  const forbidden = left === 0 ? 0 : bdd.restrict(exact, care);
  const cases: Case[] = [];
  while (left !== 0 && cases.length < MOST_CASES) {
    const cube = widened(space, space.pick(left), space.and(care, exact ^ 1));
    cases.push([...cube].map(([i, value]) => ({ ...space.bits[i], value })));
    left = space.and(left, space.setOf(cube) ^ 1);
  }
  const complete = space.and(reachable, shown, stuck(0)) === 0;
  return { forbidden: space.term(forbidden, MOST_NODES_ADDED), cases, more: left !== 0, complete };
}

/** Drops each bit that the cube does not need to stay clear of `allowed`. */
function widened(space: StateSpace, cube: Cube, allowed: Literal): Cube {
  const zerosFirst = [...cube].sort((a, b) => a[1] - b[1]);
  for (const [i, value] of zerosFirst) {
    cube.delete(i);
    if (space.and(space.setOf(cube), allowed) !== 0) cube.set(i, value);
  }
  return cube;
}

/** Over the other signals and the state: whether the role has a legal input. Throws `BddOverflow`. */
export function leavesChoice(game: Game): Term {
  return inStateSpace({ ...game, registers: [] }, (space) =>
    space.term(space.exists(space.legal, 'input'), MOST_NODES_ADDED),
  );
}
