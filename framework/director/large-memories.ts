/** How a search takes the memories that are too large to turn into gates: by the few words of `withKeptWords`. */
import { coneOf, type System } from '../formal/from-system.ts';
import { withKeptWords, type Contents, type Kept } from '../formal/words/kept-words.ts';
import { bitsIn } from '../formal/words/ports.ts';
import { initialRuns, runsOf } from '../formal/words/table.ts';
import { evaluate } from '../logic/evaluate.ts';
import { initialWord, type Memory } from '../logic/system.ts';
import { subterms, type Term } from '../logic/term.ts';

export interface Present {
  /** Of the design, or of a rule's machine. */
  register(current: Term): bigint;
  word(memory: string, index: number): bigint;
}

const LARGE = { bits: 1 << 12, words: 64 };
/** The most bits of varied contents that the search is told: of what has been written, and of a program or a table. */
const MOST_KNOWN = { written: 1 << 13, image: 1 << 18 };
/** Of contents that vary more, it is told so many words at the start, and from each address that is being read. */
const NEAR_WORDS = 32;

export function isLarge(memory: Memory): boolean {
  return bitsIn(memory) >= LARGE.bits && memory.size > LARGE.words;
}

export function powerUpOf({ registers, memories }: System): Present {
  const initial = new Map(registers.map(({ current, init }) => [current, init]));
  const memoryOf = new Map(memories.map((memory) => [memory.name, memory]));
  const isZero = new Set(memories.filter(({ init }) => !init.includes('1')).map(({ name }) => name));
  return {
    register: (current) => initial.get(current)!,
    word: (name, index) => (isZero.has(name) ? 0n : initialWord(memoryOf.get(name)!, index).init),
  };
}

/** A function that cuts down the large memories under some roots. It reads each memory once. */
export function keeper(system: System, present: Present): (roots: readonly Term[]) => Kept {
  const known = new Map<string, Contents>();
  return (roots) => {
    const large = coneOf(system, roots).memories.filter(isLarge);
    for (const memory of large)
      if (!known.has(memory.name)) known.set(memory.name, contentsOf(memory, system, present));
    return withKeptWords(system, roots, new Map(large.map(({ name }) => [name, known.get(name)!])));
  };
}

function contentsOf(memory: Memory, { registers }: System, present: Present): Contents {
  const { name, size, width } = memory;
  const runs = runsOf(size, (index) => present.word(name, index));
  const image = initialRuns(memory).length * width;
  if (runs.length * width <= MOST_KNOWN.written + Math.min(image, MOST_KNOWN.image)) return runs;
  const stored = new Set(registers.map(({ current }) => current));
  const isState = (term: Term): boolean => term.op !== 'read' && (term.op !== 'var' || stored.has(term));
  const starts = [...subterms(registers.map(({ next }) => next)), ...stored]
    .flatMap((term) => (term.op === 'read' && term.name === name ? term.args : []))
    .filter((index) => [...subterms([index])].every(isState))
    .map((index) => Number(evaluate(index, (current) => present.register(current))));
  return runsOf(size, (index) =>
    [0, ...starts].some((start) => index >= start && index < start + NEAR_WORDS)
      ? present.word(name, index)
      : undefined,
  );
}
