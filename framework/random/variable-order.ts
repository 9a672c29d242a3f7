/** Orders for the bits of a part's BDD, read from the structure of its terms. */
import { postorder, subterms, support, type Term } from '../logic/term.ts';
import type { Part } from './problem.ts';

export interface Level {
  readonly word: Term;
  readonly bit: number;
}

/** Bit 0 of `word` lies at this position of a term. */
interface Anchor {
  readonly word: Term;
  readonly offset: number;
}

const MOST_HOISTED_BITS = 14;
const MOST_ROOTS_TO_ARRANGE = 2000;
const MOST_HOISTED_AMOUNTS = 4;
const MOST_HOISTED_STATE_BITS = 6;

/** Orders to try, the most promising first. With `stateFirst`, the state is on top however wide it is. */
export function* ordersFor(part: Part, stateFirst = false): Generator<Level[]> {
  const roots = [...part.conjuncts, ...part.softs];
  const words = arranged(roots, part.inputs);
  const isSelector = (word: Term): boolean =>
    part.biases.get(word)?.some((chance) => typeof chance !== 'number' && chance.selects) ?? false;
  // A selector is a priority code whose first item is bit 0.
  const bitsOf = (word: Term): Level[] =>
    Array.from({ length: word.width }, (_, i) => ({ word, bit: isSelector(word) ? i : word.width - 1 - i }));
  const amounts = [...subterms(roots)].filter(({ op }) => op === 'shl' || op === 'lshr' || op === 'ashr');
  const shifting = support(amounts.map(({ args }) => args[1]));
  // Many amounts on top would multiply the cases of everything below them.
  const control = shifting.length <= MOST_HOISTED_AMOUNTS ? shifting : [];
  const groups = aligned(words, roots);
  const interleaved = (top: readonly Term[]): Level[] => {
    const hoisted = new Set(top);
    return [
      ...[...hoisted].flatMap(bitsOf),
      ...groups.flatMap((group) => {
        const rest = [...group].filter(([word]) => !hoisted.has(word));
        const levels = rest.flatMap(([word]) => bitsOf(word));
        return rest.length < 2
          ? levels
          : levels.sort((a, b) => b.bit + group.get(b.word)! - a.bit - group.get(a.word)!);
      }),
    ];
  };

  // What is known before a draw goes on top where it is narrow, since the weights below it then never change.
  const states = words.filter((word) => part.states.includes(word));
  const known =
    stateFirst || states.reduce((sum, { width }) => sum + width, 0) <= MOST_HOISTED_STATE_BITS ? states : [];
  let room = stateFirst ? Infinity : MOST_HOISTED_BITS;
  const early = [...known, ...part.stages.flat()].filter((word) => {
    const cost = isSelector(word) ? 1 : word.width;
    return cost <= room && (room -= cost) >= 0;
  });

  const sequential = (list: readonly Term[]): Level[] => [...new Set([...early, ...control, ...list])].flatMap(bitsOf);
  const mixed = [() => interleaved([...early, ...control]), ...(stateFirst ? [] : [() => interleaved(control)])];
  const apart = [() => sequential(words.toReversed())];
  // Interleaving keeps some state for each word, so many narrow words are better one after another.
  const crowded = groups.some(
    (group) => group.size > 4 && [...group.keys()].filter(({ width }) => width > 10).length < 2,
  );
  const tried: Level[][] = [];
  for (const make of crowded ? [...apart, ...mixed] : [...mixed, ...apart]) {
    const order = make();
    if (tried.some((other) => other.every(({ word, bit }, i) => word === order[i].word && bit === order[i].bit)))
      continue;
    tried.push(order);
    yield order;
  }
}

/** The words in the order of their first use, unless another keeps those that meet much nearer. */
function arranged(roots: readonly Term[], inputs: readonly Term[]): Term[] {
  const written = [...new Set([...support(roots), ...inputs])];
  if (roots.length > MOST_ROOTS_TO_ARRANGE) return written;
  const meetings = roots.map((root) => support([root])).filter(({ length }) => length > 1);
  const near = [...new Set([...byNearness(meetings), ...written])];
  const spread = (order: readonly Term[]): number => {
    const places = new Map(order.map((word, i) => [word, i]));
    const reaches = [...order.keys()];
    for (const meeting of meetings) {
      const spots = meeting.map((word) => places.get(word)!);
      const last = spots.reduce((a, b) => Math.max(a, b));
      for (const spot of spots) reaches[spot] = Math.max(reaches[spot], last);
    }
    return reaches.reduce((sum, reach, i) => sum + reach - i, 0);
  };
  return spread(near) < spread(written) / 2 ? near : written;
}

/** A new word goes right after the word that it first meets. */
function byNearness(meetings: readonly (readonly Term[])[]): Term[] {
  const next = new Map<Term | undefined, Term | undefined>();
  let last: Term | undefined;
  for (const words of meetings) {
    let previous = words.find((word) => next.has(word)) ?? last;
    for (const word of words) {
      if (!next.has(word)) {
        next.set(word, next.get(previous)).set(previous, word);
        if (previous === last) last = word;
      }
      previous = word;
    }
  }
  const order: Term[] = [];
  for (let word = next.get(undefined); word; word = next.get(word)) order.push(word);
  return order;
}

/** Groups the words that meet in arithmetic or a comparison, each with the offset that lines up the bits that meet. */
function aligned(words: readonly Term[], roots: readonly Term[]): Map<Term, number>[] {
  const groups = new Map(words.map((word) => [word, new Map([[word, 0]])]));
  const meet = (a: Anchor | undefined, b: Anchor | undefined): Anchor | undefined => {
    if (!a || !b) return a ?? b;
    const [into, from] = [groups.get(a.word)!, groups.get(b.word)!];
    if (into === from) return a;
    if (into.size < from.size) return meet(b, a);
    const shift = into.get(a.word)! - a.offset + b.offset - from.get(b.word)!;
    for (const [word, offset] of from) groups.set(word, into.set(word, offset + shift));
    return a;
  };
  const anchors = new Map<Term, Anchor | undefined>();
  const moved = (term: Term, by: number): Anchor | undefined => {
    const anchor = anchors.get(term);
    return anchor && { word: anchor.word, offset: anchor.offset + by };
  };
  const anchorOf = (term: Term): Anchor | undefined => {
    const [a, b, c] = term.args.map((arg) => anchors.get(arg));
    if (term.op === 'eq' || term.op === 'ult') meet(a, b);
    if (term.width === 1) return undefined;
    switch (term.op) {
      case 'var':
        return { word: term, offset: 0 };
      case 'extract':
        return moved(term.args[0], -term.low);
      case 'concat': {
        let start = 0;
        return term.args.map((arg) => moved(arg, (start += arg.width) - arg.width)).reduce(meet);
      }
      case 'ite':
        return meet(b, c);
      case 'shl':
      case 'lshr':
      case 'ashr':
        return a;
      default:
        return meet(a, b);
    }
  };
  postorder(
    roots,
    (term) => anchors.has(term),
    (term) => anchors.set(term, anchorOf(term)),
  );
  return [...new Set(groups.values())];
}
