/**
 * Finds what must happen before a target can, after Yalagandula, Singhal and Aziz, "Automatic
 * Lighthouse Generation for Directed State Space Search", 2000.
 *
 * An edge is required when a vertex can come true only while another latch has a certain value.
 * The paper's vertices are single latches. Here the required latches of one register make one
 * vertex, so a state of a machine is a vertex, and its predecessor can be another.
 */
import { Cnf } from '../formal/cnf.ts';
import type { Circuit } from '../formal/from-system.ts';
import type { Budget } from '../formal/model.ts';
import { Words, type Bits, type Literal } from '../logic/blast.ts';
import type { Term } from '../logic/term.ts';

export interface Vertex {
  readonly register: Term;
  /** The value that each bit must have, lowest first, or `undefined`. */
  readonly pattern: readonly (number | undefined)[];
  /** Whether the register has the pattern. */
  readonly lit: Literal;
  /** The number of required edges between it and the target. */
  readonly depth: number;
}

const MOST_VERTICES = 500;

/**
 * The vertices that the target requires, directly or not, the nearest first. `present` gives the
 * value of a latch now. A vertex that is lit now, or that `isLeaf` picks, is not followed further.
 */
export function requiredVertices(
  { model, cone, bitsOf }: Circuit,
  target: Literal,
  present: (leaf: Literal) => number,
  isLeaf: (register: Term) => boolean,
  budget: Budget,
): Vertex[] {
  const { aig } = model;
  const words = new Words(aig);
  const cnf = new Cnf(aig);
  const nextOf = new Map(model.latches.map(({ leaf, next }) => [leaf, next]));
  const owners = new Map(cone.registers.flatMap(({ current }) => bitsOf(current).map((leaf) => [leaf, current])));
  const vertices = new Map<Literal, Vertex>();
  const queue = [{ goal: target, notYet: [] as Literal[], depth: 1 }];
  try {
    cnf.require(words.every(model.assumptions));
    for (const { goal, notYet, depth } of queue) {
      if (vertices.size >= MOST_VERTICES || performance.now() > budget.deadline) break;
      const latches = aig
        .cone([goal])
        .map((node) => 2 * node)
        .filter((leaf) => owners.has(leaf));
      const required = new Set(requiredLiterals(cnf, [goal, ...notYet], latches, budget));
      for (const register of new Set([...required].map((literal) => owners.get(literal & ~1)!))) {
        const literals = bitsOf(register).flatMap((leaf) =>
          [leaf, leaf ^ 1].filter((literal) => required.has(literal)),
        );
        const lit = words.every(literals);
        if (vertices.has(lit)) continue;
        const pattern = bitsOf(register).map((leaf) =>
          required.has(leaf) ? 1 : required.has(leaf ^ 1) ? 0 : undefined,
        );
        vertices.set(lit, { register, pattern, lit, depth });
        if (isLeaf(register) || literals.every((literal) => present(literal & ~1) !== (literal & 1))) continue;
        // Rule RA: whatever waits for this vertex has not happened while we work on it.
        const becomes = words.every(literals.map((literal) => nextOf.get(literal & ~1)! ^ (literal & 1)));
        queue.push({ goal: becomes, notYet: [...notYet, lit ^ 1], depth: depth + 1 });
      }
    }
  } finally {
    cnf.dispose();
  }
  return [...vertices.values()];
}

/** The literals of `latches` that every solution has. Each new witness rules out all in which it differs. */
function requiredLiterals(cnf: Cnf, conditions: Bits, latches: Bits, budget: Budget): Literal[] {
  if (cnf.solve(conditions, budget) !== 'satisfiable') return [];
  const first = cnf.solution();
  let candidates = latches.map((leaf) => leaf ^ 1 ^ first(leaf));
  const required: Literal[] = [];
  while (candidates.length > 0) {
    const candidate = candidates.pop()!;
    const answer = cnf.solve([...conditions, candidate ^ 1], budget);
    if (answer === 'unsatisfiable') required.push(candidate);
    if (answer === 'satisfiable') candidates = candidates.filter(cnf.solution());
  }
  return required;
}
