/**
 * The order in which variables are drawn: `randc`, then each `dist` as early as what it reads allows,
 * then `solve before`, then the sizes of arrays. Whatever is left is drawn last, together.
 */
import type { Term } from '../logic/term.ts';

export interface Precedence {
  readonly before: readonly Term[];
  readonly after: readonly Term[];
}

/** A `dist`, as a step of the draw. */
export interface Choice {
  /** What it draws. */
  readonly stage: readonly Term[];
  /** The variables of its expression. */
  readonly about: readonly Term[];
  /** What its guard, weights and ranges read. */
  readonly needs: readonly Term[];
  /** The same for those that one statement puts on the elements of an array. */
  readonly family: string;
  /** A later `dist` on the same expression, which has the say. */
  yieldsTo?: Choice;
}

export interface Ordering {
  readonly cyclic: readonly Term[];
  readonly choices: readonly Choice[];
  /** From `solve before`. */
  readonly written: readonly Precedence[];
  /** The size of each array before its elements. */
  readonly sizes: readonly Precedence[];
}

/** The length of the longest chain after each variable, or the precedence that closes a circle. */
export function heightsOf<Edge extends Precedence>(edges: readonly Edge[]): Map<Term, number> | Edge {
  const heights = new Map<Term, number>();
  for (let round = 0; ; round++) {
    const raised = edges.filter(({ before, after }) => {
      const height = 1 + after.reduce((most, variable) => Math.max(most, heights.get(variable) ?? 0), 0);
      const lower = before.filter((variable) => (heights.get(variable) ?? 0) < height);
      for (const variable of lower) heights.set(variable, height);
      return lower.length > 0;
    });
    if (raised.length === 0) return heights;
    if (round > edges.length) return raised[0];
  }
}

export function stagesOf({ cyclic, choices, written, sizes }: Ordering, heights: ReadonlyMap<Term, number>): Term[][] {
  const stages = cyclic.map((variable) => [variable]);
  const placed = new Set(cyclic);
  const started = new Set<Choice>();
  const incoming = indexed([...written, ...sizes], ({ after }) => after);
  const choicesAbout = indexed(choices, ({ about }) => about);
  const families = indexed(choices, ({ family }) => [family]);
  const earlier = (variable: Term): Term[] => (incoming.get(variable) ?? []).flatMap(({ before }) => before);
  const needsOf = ({ needs, about }: Choice): Term[] =>
    [...needs, ...about.flatMap(earlier)].filter((each) => !about.includes(each));
  const push = (variables: readonly Term[]): void => {
    const stage = variables.filter((variable) => !placed.has(variable));
    for (const variable of stage) placed.add(variable);
    if (stage.length > 0) stages.push(stage);
  };
  const choose = (choice: Choice): void => {
    if (started.has(choice)) return;
    started.add(choice);
    if (choice.yieldsTo) choose(choice.yieldsTo);
    place(needsOf(choice));
    // The elements of an array are drawn together, so that none comes before the others.
    const siblings = families
      .get(choice.family)!
      .filter((other) => !started.has(other) && !other.yieldsTo && isReady(other));
    for (const sibling of siblings) started.add(sibling);
    push([choice, ...siblings].flatMap(({ stage }) => stage));
  };
  const place = (variables: readonly Term[]): void => {
    const wanted = new Set(variables.filter((variable) => !placed.has(variable)));
    for (const variable of wanted) for (const other of earlier(variable)) if (!placed.has(other)) wanted.add(other);
    const levels = indexed([...wanted], (variable) => [heights.get(variable) ?? 0]);
    for (const [, level] of [...levels].sort(([a], [b]) => b - a)) {
      for (const variable of level) choicesAbout.get(variable)?.forEach(choose);
      push(level);
    }
  };

  const isReady = (choice: Choice): boolean =>
    needsOf(choice).every((variable) => placed.has(variable)) && (!choice.yieldsTo || isReady(choice.yieldsTo));
  for (const choice of choices) if (isReady(choice)) choose(choice);
  choices.forEach(choose);
  place(written.flatMap(({ before }) => before));
  place(sizes.flatMap(({ before }) => before));
  return stages;
}

function indexed<Key, Item>(items: readonly Item[], keysOf: (item: Item) => readonly Key[]): Map<Key, Item[]> {
  const index = new Map<Key, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      if (!index.has(key)) index.set(key, []);
      index.get(key)!.push(item);
    }
  }
  return index;
}
