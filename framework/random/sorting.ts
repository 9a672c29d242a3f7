/**
 * Draws a chain of inputs, each some step above the one before. With the steps taken out, the chains are
 * the sets of that many different numbers, so a set is drawn and sorted.
 */
import { lowMask } from '../logic/program.ts';
import type { Term } from '../logic/term.ts';
import type { Frame } from './frame.ts';
import type { Linear } from './linear.ts';
import type { Proposer } from './problem.ts';
import type { Stream } from './stream.ts';

const FEWEST_MEMBERS = 3;

export function sortedChain({ bounds, inequalities }: Linear, frame: Frame, stream: Stream): Proposer | undefined {
  const above = new Map([...bounds.keys()].map((input) => [input, new Map<Term, number>()]));
  for (const { factors, range } of inequalities) {
    const [[a, first], [b, second]] = factors;
    if (factors.size > 2 || first !== 1 || second !== -1) continue;
    if (range[0] >= 0) above.get(b)!.set(a, range[0]);
    else if (range[1] <= 0) above.get(a)!.set(b, -range[1]);
  }
  const chain = longestPath(above);
  if (chain.length < FEWEST_MEMBERS) return undefined;
  const low = bounds.get(chain[0])![0];
  let shift = low;
  const links = chain.map((input, i) => ({
    word: frame.slot(input).word,
    mask: lowMask(input.width),
    range: bounds.get(input)!,
    shift: (shift += i > 0 ? above.get(chain[i - 1])!.get(input)! - 1 : 0),
  }));
  const count = bounds.get(chain.at(-1)!)![1] - shift + 1;
  if (count < chain.length) return undefined;
  const { words } = frame;
  const picks = new Float64Array(chain.length);
  const seen = new Set<number>();
  return {
    members: chain,
    propose() {
      seen.clear();
      // Floyd's way to draw a set: a number that was already taken gives way to the newest that is allowed.
      for (let i = 0, top = count - picks.length; i < picks.length; i++, top++) {
        const pick = wideBelow(stream, top + 1);
        seen.add((picks[i] = seen.has(pick) ? top : pick));
      }
      picks.sort();
      for (let i = 0; i < links.length; i++) {
        const value = picks[i] + links[i].shift;
        if (value < links[i].range[0] || value > links[i].range[1]) return false;
        words[links[i].word] = value & links[i].mask;
      }
      return true;
    },
  };
}

function wideBelow(stream: Stream, limit: number): number {
  for (;;) {
    const value = (stream.int32() >>> 11) * 2 ** 32 + (stream.int32() >>> 0);
    if (value < 2 ** 53 - (2 ** 53 % limit)) return value % limit;
  }
}

/** Inputs on a cycle are left out. */
function longestPath(above: ReadonlyMap<Term, ReadonlyMap<Term, number>>): Term[] {
  const waiting = new Map([...above.keys()].map((input) => [input, 0]));
  for (const next of above.values()) for (const input of next.keys()) waiting.set(input, waiting.get(input)! + 1);
  const ready = [...above.keys()].filter((input) => waiting.get(input) === 0);
  const previous = new Map<Term, Term>();
  // In this order, the last input that lets another go is at the end of its longest path.
  for (const input of ready) {
    for (const next of above.get(input)!.keys()) {
      if (waiting.set(next, waiting.get(next)! - 1).get(next)! > 0) continue;
      previous.set(next, input);
      ready.push(next);
    }
  }
  const path: Term[] = [];
  for (let input = ready.at(-1); input; input = previous.get(input)) path.push(input);
  return path.reverse();
}
